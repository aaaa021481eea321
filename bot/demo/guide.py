"""Leads a visitor through steps. It learns that one is done by looking at the server, whoever did it."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass

import discord
import simcord

from bot.demo.markup import to_html
from bot.demo.stage import Stage
from bot.demo.visitor import Json, Visitor
from nudges.errors import Refusal


@dataclass(frozen=True, kw_only=True)
class Step:
    title: str
    person: simcord.MemberActor
    # Looked up late, since a thread may not exist until an earlier step is done.
    place: Callable[[], simcord.ChannelHandle | None]
    ask: str
    # The rest is for a step with something to do.
    outcome: str = ""
    is_done: Callable[[], object] = lambda: True
    do: Callable[[], Awaitable[object]] | None = None
    draft: str = ""
    message: Callable[[], discord.Message | None] = lambda: None
    # The labels of buttons and menu items to point at.
    controls: Sequence[str] = ()


class Tour:
    def __init__(self, stage: Stage, steps: Sequence[Step]) -> None:
        self.stage, self._steps, self._at = stage, steps, 0

    async def move(self, how: str) -> Json:
        """`do` does the step for them, and `next` leaves it. Returns who and where they should be."""
        step = self._steps[self._at]
        if how == "next":
            self._at = min(self._at + 1, len(self._steps) - 1)
        elif how == "do" and step.do and not step.is_done():
            await step.do()
            if not step.is_done():
                raise Refusal("This step cannot be done any more. Skip it, and go on.")
        return self._where()

    def for_page(self) -> Json:
        step = self._steps[self._at]
        is_done, message = bool(step.is_done()), step.message()
        text = step.outcome if is_done and step.do else step.ask
        return self._where() | {
            "number": self._at + 1,
            "of": len(self._steps),
            "title": step.title,
            "html": to_html(text, Visitor(self.stage, step.person).name),
            "isTask": step.do is not None,
            "isDone": is_done,
            "draft": step.draft,
            "message": str(message.id) if message else None,
            "controls": step.controls,
        }

    def _where(self) -> Json:
        step = self._steps[self._at]
        return {"person": str(step.person.id), "channel": str((step.place() or self.stage.general).id)}
