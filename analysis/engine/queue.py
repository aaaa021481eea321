"""The emotion queue: holds a hostile message while it would tip the board, and never for ever."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import Enum, auto
from operator import mul

from analysis.engine.emotions import POSITIVE
from analysis.engine.entry import Entry
from analysis.engine.events import Hold, HoldState
from analysis.engine.graph import ReplyGraph
from analysis.engine.limits import Limits
from analysis.engine.settings import Settings


class Step(Enum):
    FITS = auto()
    TIME_UP = auto()
    GOOD_REVISION = auto()
    BAD_REVISION = auto()
    WITHDRAW = auto()
    RELEASE = auto()


# A step that is not listed does nothing, and no step leads out of an outcome.
_TRANSITIONS = {
    (HoldState.HELD, Step.FITS): HoldState.RELEASED,
    (HoldState.HELD, Step.TIME_UP): HoldState.REVISION_REQUESTED,
    (HoldState.HELD, Step.GOOD_REVISION): HoldState.REVISED,
    (HoldState.HELD, Step.BAD_REVISION): HoldState.SUSPENDED,
    (HoldState.HELD, Step.WITHDRAW): HoldState.WITHDRAWN,
    (HoldState.HELD, Step.RELEASE): HoldState.RELEASED,
    (HoldState.REVISION_REQUESTED, Step.TIME_UP): HoldState.SUSPENDED,
    (HoldState.REVISION_REQUESTED, Step.GOOD_REVISION): HoldState.REVISED,
    (HoldState.REVISION_REQUESTED, Step.BAD_REVISION): HoldState.SUSPENDED,
    (HoldState.REVISION_REQUESTED, Step.WITHDRAW): HoldState.WITHDRAWN,
    (HoldState.REVISION_REQUESTED, Step.RELEASE): HoldState.RELEASED,
}

_RECHECK_SECONDS = 5
# Taking a message away is a bigger step than calling it hostile, so it needs a surer score.
_SURELY_HOSTILE = 0.635
# A wholly positive message may take the board this far past a limit.
_POSITIVE_ALLOWANCE = 0.25


@dataclass(slots=True)
class _Waiting:
    entry: Entry
    since: float
    due: float
    state: HoldState = HoldState.HELD


class EmotionQueue:
    def __init__(self, graph: ReplyGraph, limits: Limits) -> None:
        self._graph = graph
        self._limits = limits
        self._waiting: dict[str, _Waiting] = {}
        self.next_due = math.inf

    def __contains__(self, message_id: str) -> bool:
        return message_id in self._waiting

    def get(self, message_id: str) -> Entry | None:
        return self._waiting[message_id].entry if message_id in self._waiting else None

    def holds(self, at: float) -> list[Hold]:
        return [_event(waiting, at) for waiting in self._waiting.values()]

    def fits(self, entry: Entry, settings: Settings, at: float) -> bool:
        # Any message is all of an empty board, so there a share means nothing.
        if not entry.is_hostile or entry.hostile < _SURELY_HOSTILE or not self._graph:
            return True
        anger, fear = self._graph.anger_and_fear_with(entry)
        anger_limit, fear_limit = self._limits.current(settings, at)
        allowance = _POSITIVE_ALLOWANCE * sum(entry.mix[POSITIVE])
        return anger <= anger_limit + allowance and fear <= fear_limit + allowance

    def add(self, entry: Entry, settings: Settings, since: float) -> Hold:
        waiting = _Waiting(entry, since, due=since + settings.shortest_hold_seconds)
        self._waiting[entry.message.id] = waiting
        self.next_due = min(self.next_due, waiting.due)
        return _event(waiting, since)

    def recheck(self, settings: Settings, at: float) -> list[Hold]:
        """Let out what fits now, and move on what is overdue."""
        events: list[Hold] = []
        rested = [
            waiting
            for waiting in self._waiting.values()
            if waiting.state is HoldState.HELD and at >= waiting.since + settings.shortest_hold_seconds
        ]
        if len(rested) > 1:
            # Each release uses up room, so the emotions that the board has least of go first.
            totals = self._graph.totals()
            rested.sort(key=lambda waiting: sum(map(mul, waiting.entry.mix, totals)))
        for waiting in rested:
            if self.fits(waiting.entry, settings, at):
                events += self.step(waiting.entry.message.id, Step.FITS, settings, at)
        if at >= self.next_due:
            for waiting in [waiting for waiting in self._waiting.values() if at >= waiting.due]:
                last_check = waiting.since + settings.longest_hold_seconds
                if waiting.state is HoldState.HELD and at < last_check:
                    waiting.due = min(at + _RECHECK_SECONDS, last_check)
                else:
                    events += self.step(waiting.entry.message.id, Step.TIME_UP, settings, at)
            self._find_next_due()
        return events

    def revise(self, revision: Entry, settings: Settings, at: float) -> list[Hold]:
        message_id = revision.message.id
        revision.take_place_of(self._waiting[message_id].entry)
        self._waiting[message_id].entry = revision
        step = Step.GOOD_REVISION if self.fits(revision, settings, at) else Step.BAD_REVISION
        return self.step(message_id, step, settings, at)

    def step(self, message_id: str, step: Step, settings: Settings, at: float) -> list[Hold]:
        waiting = self._waiting.get(message_id)
        if waiting is None or (waiting.state, step) not in _TRANSITIONS:
            return []
        waiting.state = _TRANSITIONS[waiting.state, step]
        if waiting.state.is_outcome:
            del self._waiting[message_id]
        else:
            waiting.due = at + settings.revision_seconds
        if waiting.state in (HoldState.RELEASED, HoldState.REVISED):
            waiting.entry.at = at
            self._graph.put(waiting.entry)
        self._find_next_due()
        return [_event(waiting, at)]

    def _find_next_due(self) -> None:
        self.next_due = min((waiting.due for waiting in self._waiting.values()), default=math.inf)


def _event(waiting: _Waiting, at: float) -> Hold:
    return Hold(waiting.entry.message, waiting.state, datetime.fromtimestamp(at, UTC), at - waiting.since)
