"""What is posted stays as posted: a redrawn card still names those whose ids the store has erased."""

import re
from collections import defaultdict

import discord

from cogs.platform.names import ERASED

# A mention with its username, as `Names.get` writes it, or what stands for an erased one.
_PERSON = re.compile(rf"(<@\d+>(?: \((?:\\.|[^)\\\s])*\))?|{ERASED})")
# A card gains lines and steps over time, so each is matched by itself.
_BREAK = re.compile(r"(\n| → )")


def keep_names(drawn: discord.Embed, posted: discord.Embed) -> None:
    before = {field.name: field.value or "" for field in posted.fields}
    # A field's heading can change with the card's state.
    headings = {field.name for field in drawn.fields}
    renamed = "\n".join(value for heading, value in before.items() if heading not in headings)
    for index, field in enumerate(drawn.fields):
        value = _restored(field.value or "", before.get(field.name, renamed))
        drawn.set_field_at(index, name=field.name, value=value[:1024], inline=field.inline)
    if drawn.description and drawn.description != posted.description:
        drawn.description = _restored(drawn.description, posted.description or "")


def _restored(drawn: str, posted: str) -> str:
    by_wording: dict[str, list[str]] = defaultdict(list)
    for step in _BREAK.split(posted):
        by_wording[_PERSON.sub("@", step)].append(step)
    steps = _BREAK.split(drawn)
    for index, step in enumerate(steps):
        if same := by_wording[_PERSON.sub("@", step)]:
            pairs = zip(_PERSON.split(step), _PERSON.split(same.pop(0)), strict=False)
            steps[index] = "".join(old if new == ERASED else new for new, old in pairs)
        elif with_name := by_wording[f"{_PERSON.sub('@', step)} by @"]:
            # "Closed" is also how a step that nobody took is drawn.
            steps[index] = with_name.pop(0)
    return "".join(steps)
