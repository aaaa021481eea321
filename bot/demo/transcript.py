"""The demo's story as terminal text."""

import re
import textwrap
from collections.abc import Iterator

import discord

from bot.demo.stage import Stage
from bot.demo.story import Story

_WIDTH = 96
_REFERENCE = re.compile(r"<(@|#)(\d+)>")
_LINK = re.compile(r"\[([^\]]+)\]\(<?https://[^)]+\)")
# Chat from a file must not steer the terminal.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def transcript(story: Story) -> Iterator[str]:
    for scene in story.scenes:
        yield f"\n== {scene.title}"
        for message in scene.messages:
            for line in _lines(message):
                indent = "  | " if line.startswith("|") else "  "
                for paragraph in _readable(story.stage, line.removeprefix("|")).splitlines():
                    yield from textwrap.wrap(
                        paragraph, _WIDTH, initial_indent=indent, subsequent_indent=indent
                    )


def _lines(message: discord.Message) -> Iterator[str]:
    if message.is_system():
        return
    yield f"{message.author.display_name}: {message.content}"
    for embed in message.embeds:
        fields = [f"{field.name}: {field.value}" for field in embed.fields]
        parts = [embed.author.name, embed.title, embed.description, *fields, embed.footer.text]
        yield from (f"|{part}" for part in parts if part)
    yield from (f"(file: {attachment.filename})" for attachment in message.attachments)
    rows = (row for row in message.components if isinstance(row, discord.ActionRow))
    labels = [item.label for row in rows for item in row.children if isinstance(item, discord.Button)]
    if labels:
        yield " ".join(f"[{label}]".replace(" ", "\N{NO-BREAK SPACE}") for label in labels if label)


def _readable(stage: Stage, text: str) -> str:
    def name(match: re.Match[str]) -> str:
        backend = stage.env.backend
        found = (backend.users if match[1] == "@" else backend.channels).get(int(match[2]))
        return f"{match[1]}{found.name}" if found else match[0]

    text = re.sub(r"<t:\d+:R>", "just now", _LINK.sub(r"\1", _REFERENCE.sub(name, text)))
    return _CONTROL.sub(" ", re.sub(r"\\(.)|\*\*", lambda match: match[1] or "", text))
