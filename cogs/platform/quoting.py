"""Puts any kind of message into words."""

import discord

from cogs.platform.modlog import NO_QUOTE
from nudges.text import plain, shorten

_QUOTE_LIMIT = 1000


def is_written(message: discord.Message) -> bool:
    """False for Discord's own notices: joins, pins, boosts and the like."""
    return not message.is_system() and message.type is not discord.MessageType.thread_starter_message


def in_words(message: discord.Message) -> str:
    """The escaped text, then what else the message holds. Empty if Discord withholds its content."""
    names = {user.id: user.display_name for user in message.mentions}
    names |= {role.id: role.name for role in message.role_mentions}
    return "\n".join(filter(None, [plain(message.content, names), *_extras(message)]))


def quote(message: discord.Message) -> str:
    """The text gives way before the list of files does."""
    extras = shorten("\n".join(_extras(message)), _QUOTE_LIMIT)
    text = in_words(message).removesuffix("\n".join(_extras(message))).strip()
    return "\n".join(filter(None, [shorten(text, _QUOTE_LIMIT), extras])) or NO_QUOTE


def _extras(message: discord.Message) -> list[str]:
    lines = _contents(message)
    if message.poll is not None:
        answers = " / ".join(answer.text for answer in message.poll.answers)
        lines.append(f"*Poll:* {plain(message.poll.question)} ({plain(answers)})")
    for snapshot in message.message_snapshots:
        lines += [f"*Forwarded:* {plain(snapshot.content)}".strip(), *_contents(snapshot)]
    return lines


def _contents(message: discord.Message | discord.MessageSnapshot) -> list[str]:
    # Names only: a file's link expires within a day.
    lines = [f"*File:* {plain(attachment.filename)}" for attachment in message.attachments]
    lines += [f"*Sticker:* {plain(sticker.name)}" for sticker in message.stickers]
    if not message.content:
        lines += [
            f"*Embed:* {plain(embed.title or embed.description or 'no text')}" for embed in message.embeds
        ]
    return lines
