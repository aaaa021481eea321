"""Posts a message once, however often we are cut off while trying.

Each post has a mark, which shows in a button's id or the footer. A nonce made from the mark covers
repeats for a few minutes; after that only looking for the mark can tell.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import discord

from cogs.platform.core import Core

# Our clock and Discord's need not agree.
_CLOCK_SLACK = timedelta(minutes=5)
_PAGE = 100


@dataclass(frozen=True, kw_only=True)
class Post:
    mark: str
    embed: discord.Embed
    view: discord.ui.View | None = None
    ping_id: int | None = None
    files: Sequence[discord.File] = field(default=())


async def send(core: Core, channel_id: int, post: Post, *, replaces: int | None = None) -> discord.Message:
    """`replaces` is the id of an earlier copy that is gone, whose nonce Discord may still remember."""
    options: dict[str, Any] = {}
    if post.view is not None:
        options["view"] = post.view
    if post.files:
        for file in post.files:
            file.reset()
        options["files"] = post.files
    if post.ping_id is not None:
        options["content"] = f"<@{post.ping_id}>"
        options["allowed_mentions"] = discord.AllowedMentions(users=[discord.Object(post.ping_id)])
    nonce = hashlib.blake2b(f"{post.mark}:{channel_id}:{replaces}".encode(), digest_size=12).hexdigest()
    return await core.channel(channel_id).send(embed=post.embed, nonce=nonce, **options)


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
    return any(label.endswith(mark) for label in (*custom_ids(message), *footers))
