"""Posts a message once, however often we are cut off while trying.

Each post has a mark, which shows in a button's id, the footer or a link. A nonce made from the mark
covers repeats for a few minutes; after that only looking for the mark can tell.
"""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import discord

from cogs.platform.clock import now
from cogs.platform.core import Core
from nudges.cases import GIVE_UP_AFTER

# Our clock and Discord's need not agree.
_CLOCK_SLACK = timedelta(minutes=5)
_PAGE = 100
# Discord's 2,000 characters, less the mention that `ping_id` may put in front.
CONTENT_ROOM = 1970


@dataclass(frozen=True, kw_only=True)
class Post:
    mark: str
    # Someone with link previews off sees no embed, so all that a member must read goes here.
    content: str = ""
    embed: discord.Embed = field(default_factory=discord.Embed)
    view: discord.ui.View | None = None
    # The one person to notify. They are mentioned in front, unless the content mentions them.
    ping_id: int | None = None
    # The team's alert role, which only `alerts.with_ping` sets.
    ping_role_id: int | None = None
    files: Sequence[discord.File] = field(default=())
    # Posted first, for content that one message cannot hold.
    earlier_parts: Sequence["Post"] = ()
    # The fields that hold people's words, as the description does.
    quoting_fields: Collection[str] = ()


async def send(core: Core, channel_id: int, post: Post, *, replaces: int | None = None) -> discord.Message:
    """`replaces` is the id of an earlier copy that is gone, whose nonce Discord may still remember."""
    for part in post.earlier_parts:
        if await find(core, channel_id, part.mark, now() - GIVE_UP_AFTER) is None:
            await send(core, channel_id, part)
    options = _body(post)
    if post.view is not None:
        options["view"] = post.view
    if post.files:
        for file in post.files:
            file.reset()
        options["files"] = post.files
    nonce = hashlib.blake2b(f"{post.mark}:{channel_id}:{replaces}".encode(), digest_size=12).hexdigest()
    # A link in the content must not unfurl.
    return await core.channel(channel_id).send(nonce=nonce, suppress_embeds=not post.embed, **options)


async def edit(message: discord.Message, post: Post) -> None:
    """Makes a posted message show this instead. Its files stay, unless the post brings its own."""
    options: dict[str, Any] = _body(post) | ({"attachments": post.files} if post.files else {})
    await message.edit(view=post.view, suppress=not post.embed, **options)


def _body(post: Post) -> dict[str, Any]:
    content, mentions = post.content, discord.AllowedMentions.none()
    if post.ping_id is not None:
        mentions.users = [discord.Object(post.ping_id)]
        content = content if f"<@{post.ping_id}>" in content else f"<@{post.ping_id}>\n{content}".strip()
    if post.ping_role_id is not None:
        mentions.roles = [discord.Object(post.ping_role_id)]
        content = f"<@&{post.ping_role_id}> {content}".strip()
    return {"content": content or None, "embed": post.embed or None, "allowed_mentions": mentions}


async def find(core: Core, channel_id: int, mark: str, since: datetime) -> discord.Message | None:
    """Our own message with this mark, if one was posted there since then."""
    seen = 0
    try:
        async for message in core.channel(channel_id).history(limit=None):
            if message.author == core.bot.user and _bears(message, mark):
                return message
            seen += 1
            if seen >= _PAGE and message.created_at < since - _CLOCK_SLACK:
                break
    except discord.NotFound:
        pass
    return None


async def fetch(core: Core, channel_id: int, message_id: int) -> discord.Message | None:
    try:
        return await core.channel(channel_id).fetch_message(message_id)
    except discord.NotFound:
        return None


def custom_ids(message: discord.Message) -> list[str]:
    rows = (row for row in message.components if isinstance(row, discord.ActionRow))
    return [item.custom_id or "" for row in rows for item in row.children]


def _bears(message: discord.Message, mark: str) -> bool:
    footers = [embed.footer.text or "" for embed in message.embeds]
    is_linked = f"](<{mark}>)" in message.content
    return is_linked or any(label.endswith(mark) for label in (*custom_ids(message), *footers))
