"""Discord can refuse a post for the people's words in it. The team then gets it without them."""

from collections.abc import Awaitable, Callable, Iterator
from copy import deepcopy
from dataclasses import replace

import discord

from cogs.platform.failures import CONTENT_REFUSED, describe, ignoring
from cogs.platform.posting import Post
from nudges.text import ELLIPSIS

_LEFT_OUT = "*The text is left out."


async def post_what_is_allowed(
    post: Post, send: Callable[[Post], Awaitable[discord.Message]], *, posted: discord.Embed | None = None
) -> discord.Message:
    """For an edit, `posted` is the embed as it stands: Discord has accepted what is in it."""
    with ignoring(*CONTENT_REFUSED) as attempt:
        return await send(post)
    *earlier, barest = _plainer(post, describe(attempt.rejection) if attempt.rejection else "", posted)
    for plainer in earlier:
        with ignoring(*CONTENT_REFUSED):
            return await send(plainer)
    return await send(barest)


def left_out(cause: str) -> str:
    return f"{_LEFT_OUT} {cause}*"


def is_left_out(message: discord.Message) -> bool:
    return any((embed.description or "").startswith(_LEFT_OUT) for embed in message.embeds)


def without_block_quotes(embed: discord.Embed) -> discord.Embed:
    embed = deepcopy(embed)
    for index, field in enumerate(embed.fields):
        lines = [line for line in (field.value or "").splitlines() if not line.startswith("> ")]
        embed.set_field_at(index, name=field.name, value="\n".join(lines) or ELLIPSIS, inline=field.inline)
    return embed


def _plainer(post: Post, cause: str, posted: discord.Embed | None) -> Iterator[Post]:
    accepted = {posted.description, *(field.value for field in posted.fields)} if posted else set()
    embed = deepcopy(post.embed)
    if post.files:
        embed.add_field(name="Files", value=f"*The files are left out. {cause}*", inline=False)
        yield replace(post, embed=deepcopy(embed), files=())
    if embed.description and embed.description not in accepted:
        embed.description = left_out(cause)
    for index, field in enumerate(embed.fields):
        if field.name in post.quoting_fields and field.value not in accepted:
            embed.set_field_at(index, name=field.name, value=left_out(cause), inline=False)
    yield replace(post, embed=embed, files=())
