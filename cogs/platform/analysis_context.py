"""What the parts of the analysis cog share."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import AbstractAsyncContextManager, nullcontext
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, Protocol, TypeVar

import discord
from cachetools import LRUCache

from cogs.platform.core import Core
from cogs.platform.router import Feature
from nudges.cooldowns import Cooldown
from nudges.hold_cipher import FileLabel, HoldCipher
from nudges.holds import HeldMessage, Stage

_LARGE_BYTES = 1 << 20
_LARGE_MOVES_AT_ONCE = 2
_BEGUN_REMEMBERED = 5000


@dataclass(frozen=True, kw_only=True)
class Line:
    message_id: int
    author_id: int
    # Escaped.
    text: str
    author_name: str = ""


@dataclass(frozen=True, kw_only=True)
class Proposal:
    text: str
    credit: str
    # The style and pace, as a button carries them.
    look: str


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What a card shows beyond its record. It comes from chat, so it is never stored."""

    reason: str
    # The action that suits it best: "nudge", "hold" or "caption".
    advice: str
    lines: tuple[Line, ...]
    topics: str
    caption: Proposal
    # What led up to `lines`, and what their people said next.
    context: tuple[Line, ...] = ()
    # Those on the receiving end.
    target_ids: tuple[int, ...] = ()
    # A language model's reason, not escaped.
    review: str = ""
    # What counted most, in a few words each.
    signs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Order:
    """Who asked for a hold or a cool-down, and on which card. It is stored before anything is done."""

    by: int | None = None
    incident_id: str | None = None


class HoldEvaluator(Protocol):
    """The engine, as cards and holds see it."""

    def evidence(self, channel_id: int, incident_id: str) -> Evidence | None: ...

    def verdict(self, hold: HeldMessage) -> Stage | None:
        """WAITING or ASKED; None once the engine has let it out, or has never heard of it."""

    async def accepts(self, hold: HeldMessage, text: str) -> bool:
        """Scores a revision."""

    async def screen(self, hold: HeldMessage, text: str) -> None:
        """Scores what AutoMod blocked. If it is to wait, `verdict` says so from then on."""

    def let_go(self, hold: HeldMessage) -> None:
        """The hold has left the queue, and its stage says how."""


class AnalysisContext:
    def __init__(self, core: Core, key: str | None) -> None:
        self.core = core
        self._begun_here: LRUCache[tuple[str, datetime], None] = LRUCache(_BEGUN_REMEMBERED)
        self.cipher = HoldCipher(core.store.held_pieces, key)
        self._large_moves = asyncio.Semaphore(_LARGE_MOVES_AT_ONCE)
        # None while analysis is switched off.
        self.evaluator: HoldEvaluator | None = None
        # By channel: every message asks, so it cannot wait for the store.
        self.cooling_until: dict[int, datetime] = {}
        # By server: our AutoMod rule, None if it has none; and the channels it covers while enabled.
        self.own_rule_ids: dict[int, int | None] = {}
        self.screened: dict[int, frozenset[int]] = {}
        # How a card hears of what was ordered on it. Called after every step, and again by recovery.
        self.after_order: list[Callable[[HeldMessage | Cooldown], Awaitable[None]]] = []

    def note_begun(self, record: HeldMessage | Cooldown) -> None:
        self._begun_here[record.id, record.created_at] = None

    def inherited(self, record: HeldMessage | Cooldown) -> bool:
        """Whether an earlier process began it, so that it may have come from a backup."""
        return (record.id, record.created_at) not in self._begun_here

    def room_for(self, files: Iterable[FileLabel | discord.Attachment]) -> AbstractAsyncContextManager[None]:
        """Files are in memory while they move, so large ones take turns. Nothing else waits for them."""
        return self._large_moves if sum(file.size for file in files) > _LARGE_BYTES else nullcontext()


class Pipeline(Protocol):
    """The reader of chat, as the features below it see it. Each asks for more in a protocol of its own."""

    context: AnalysisContext


PipelineT = TypeVar("PipelineT", bound=Pipeline)


class AnalysisFeature(Feature, Generic[PipelineT]):
    """The base of the cogs that exist only while analysis is on."""

    def __init__(self, pipeline: PipelineT) -> None:
        super().__init__(pipeline.context.core)
        self.pipeline = pipeline
        self.context = pipeline.context
