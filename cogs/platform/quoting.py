"""Puts any kind of message into words."""

from collections.abc import Iterable, Iterator

import discord

from cogs.platform.modlog import NO_QUOTE
from nudges.text import plain, shorten

_QUOTE_LIMIT = 1000


def is_written(message: discord.Message) -> bool:
    """False for Discord's own notices: joins, pins, boosts and the like."""
    return not message.is_system() and message.type is not discord.MessageType.thread_starter_message


def author_of(message: discord.Message) -> discord.User | discord.Member | None:
    """None for a webhook or a proxy. An app that a member installed for themselves posts for that member."""
    used = message.interaction_metadata
    if used is not None and not used.is_guild_integration():
        return used.user
    return None if message.webhook_id else message.author


def text_in(message: discord.Message | discord.MessageSnapshot) -> str:
    """Unescaped. A message in Components V2 has no content, and keeps its text in its layout."""
    shown = [part.content for part in _parts(message.components) if isinstance(part, discord.TextDisplay)]
    return "\n".join(filter(None, [message.content, *shown]))


def _parts(components: Iterable[object]) -> Iterator[object]:
    for part in components:
        yield part
        yield from _parts(getattr(part, "children", ()))
        yield from _parts([part.accessory] if isinstance(part, discord.SectionComponent) else ())


def in_words(message: discord.Message) -> str:
    """The escaped text, then what else the message holds. Empty if Discord withholds its content."""
    names = {user.id: user.display_name for user in message.mentions}
    names |= {role.id: role.name for role in message.role_mentions}
    return "\n".join(filter(None, [plain(text_in(message), names), *_extras(message)]))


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
        lines += [f"*Forwarded:* {plain(text_in(snapshot))}".strip(), *_contents(snapshot)]
    return lines


def _contents(message: discord.Message | discord.MessageSnapshot) -> list[str]:
    # Names only: a file's link expires within a day.
    lines = [f"*File:* {plain(attachment.filename)}" for attachment in message.attachments]
    lines += [f"*Sticker:* {plain(sticker.name)}" for sticker in message.stickers]
    for part in _parts(message.components):
        if isinstance(part, discord.MediaGalleryComponent | discord.ThumbnailComponent):
            lines.append("*A picture or video*")
        elif isinstance(part, discord.FileComponent):
            lines.append(f"*File:* {plain(part.name or 'no name')}")
    if not message.content:
        lines += [
            f"*Embed:* {plain(embed.title or embed.description or 'no text')}" for embed in message.embeds
        ]
    return lines
