"""Decides whether a message could be put back whole. If not, it must not be deleted."""

import discord

from cogs.platform.channels import ChatChannel, home_of
from cogs.platform.permissions import HOLD_NEEDS, lack

CONTENT_LIMIT = 2000
# What any server lets a bot upload. It also bounds the memory that one hold takes.
_FILES_LIMIT = 10 * 1024 * 1024


def obstacle_to_holding(message: discord.Message) -> str:
    """Empty if there is none."""
    place = message.channel
    if not isinstance(place, ChatChannel):
        return "I cannot see the channel that it is in."
    reasons = {
        "A bot, a webhook or Discord itself posted it.": message.author.bot
        or message.webhook_id is not None
        or message.type not in (discord.MessageType.default, discord.MessageType.reply),
        "It is longer than a bot may post.": len(message.content) > CONTENT_LIMIT,
        "Its files are larger than a bot may upload.": sum(file.size for file in message.attachments)
        > _FILES_LIMIT,
        "I could not put its sticker back.": message.stickers,
        "I could not put its poll back.": message.poll is not None,
        "I could not put a forwarded message back.": message.message_snapshots,
        "I could not put a voice message back.": message.flags.voice,
        "I could not put its invitation back.": message.activity,
        "A thread starts from it.": message.flags.has_thread or message.id == place.id,
        "It is pinned or published.": message.pinned or message.flags.crossposted,
        "Its thread is locked.": isinstance(place, discord.Thread) and place.locked,
        "I cannot read it.": not (message.content or message.attachments),
    }
    found = next((reason for reason, applies in reasons.items() if applies), "")
    needs = HOLD_NEEDS | discord.Permissions(attach_files=bool(message.attachments))
    return found or lack(home_of(place), needs, "hold a message")
