"""Chooses which chat a reviewer reads, and turns its answers into verdicts."""

import math
from collections import deque
from dataclasses import dataclass, field

from analysis.engine.decision import Decision
from analysis.engine.entry import Entry
from analysis.engine.events import Excerpt, Review, Suggestion
from analysis.engine.graph import ReplyGraph
from analysis.engine.hostility import is_sharp, margin
from analysis.engine.incidents import Incidents
from analysis.engine.settings import Sensitivity

# Each message earns this much of a request, and a channel can save up a few for a bad moment.
_EARNED_A_MESSAGE = 0.04
_MOST_SAVED = 8.0
# The last of them are kept for messages that would earn a card by themselves.
_KEPT_FOR_CARDS = 2.0

_LINES_BEFORE = 3
_MOST_LINES = 12
# How long an excerpt waits for the answers to its first line. A card that is due waits less.
_WAIT_SECONDS, _CARD_WAIT_SECONDS = 20, 5
# Soon after another excerpt it is the same burst, and waits this many times as long.
_BURST_SECONDS, _BURST_PATIENCE = 120, 3

_RATING_FOR_A_CARD = {Sensitivity.LOW: 3, Sensitivity.NORMAL: 2, Sensitivity.HIGH: 1}


@dataclass(slots=True)
class _Draft:
    lines: dict[str, Entry]
    doubtful_ids: set[str] = field(default_factory=set)


class Screening:
    """A doubtful message has no verdict until its excerpt is answered, so a spared card is never posted."""

    def __init__(self, graph: ReplyGraph, incidents: Incidents, decision: Decision) -> None:
        self.next_due = math.inf
        self._graph, self._incidents, self._decision = graph, incidents, decision
        self._recent: deque[Entry] = deque(maxlen=_LINES_BEFORE)
        self._draft: _Draft | None = None
        self._asked: dict[int, _Draft] = {}
        self._serial = 0
        self._asked_at = -math.inf
        self._saved = _MOST_SAVED

    @property
    def is_waiting(self) -> bool:
        return bool(self._draft or self._asked)

    def take(self, entry: Entry, sensitivity: Sensitivity, at: float) -> bool:
        """Whether the verdict on `entry` now waits for a review."""
        self._saved = min(_MOST_SAVED, self._saved + _EARNED_A_MESSAGE)
        if not entry.message.text.strip():
            return False
        past_card = margin(entry, sensitivity, self._decision)
        is_doubtful = self._is_doubtful(past_card, sensitivity)
        is_doubtful = is_doubtful and not self._incidents.continues(entry, sensitivity, at)
        if is_doubtful and self._draft is None:
            self._saved -= 1
            parent = self._graph.get(entry.parent_id or "") if entry.is_addressed else None
            before = [parent, *self._recent] if parent and parent.may_be_sent else self._recent
            self._draft = _Draft({other.message.id: other for other in before})
        if self._draft:
            self._draft.lines[entry.message.id] = entry
            if is_doubtful:
                self._draft.doubtful_ids.add(entry.message.id)
                wait = _CARD_WAIT_SECONDS if past_card >= 0 else _WAIT_SECONDS
                wait *= _BURST_PATIENCE if at - self._asked_at < _BURST_SECONDS else 1
                self.next_due = min(self.next_due, at + wait)
            if len(self._draft.lines) >= _MOST_LINES:
                self.next_due = at
        entry.may_be_sent = True
        if all(other.message.id != entry.message.id for other in self._recent):
            self._recent.append(entry)
        return is_doubtful

    def cut(self, at: float) -> Excerpt | None:
        """None when all that was doubtful has been deleted."""
        draft, self._draft, self.next_due = self._draft, None, math.inf
        if draft is None or not draft.doubtful_ids & draft.lines.keys():
            return None
        self._serial, self._asked_at = self._serial + 1, at
        self._asked[self._serial] = draft
        known = (*self._graph.newest_first(), *draft.lines.values())
        names = {entry.message.author: entry.message.author_name for entry in known}
        messages = sorted((entry.message for entry in draft.lines.values()), key=lambda message: message.time)
        return Excerpt(self._serial, tuple(messages), frozenset(draft.doubtful_ids), names)

    def answer(
        self, excerpt_id: int, review: Review | None, sensitivity: Sensitivity, at: float
    ) -> list[Suggestion]:
        if (draft := self._asked.pop(excerpt_id, None)) is None:
            return []
        doubtful = [entry for key, entry in draft.lines.items() if key in draft.doubtful_ids]
        needed = _RATING_FOR_A_CARD[sensitivity]
        if review is not None and review.rating >= needed:
            lines = self._hurtful(draft, doubtful, review, sensitivity)
            return self._incidents.add_reviewed(lines, review, at) if lines else []
        # One short of a card, the reviewer is in doubt too, and the local verdict decides.
        if review is None or 0 < review.rating == needed - 1:
            return [found for entry in doubtful for found in self._incidents.decide(entry, sensitivity, at)]
        for entry in doubtful:
            entry.is_excused = not self._incidents.names(entry.message.id)
        return []

    def replace(self, message_id: str, new: Entry | None) -> None:
        """Follow an edit, or with None a deletion. An answer about the old text says nothing of the new."""
        kept = [new if other.message.id == message_id else other for other in self._recent]
        self._recent = deque(filter(None, kept), maxlen=_LINES_BEFORE)
        for draft in self._asked.values():
            draft.lines.pop(message_id, None)
        if self._draft and message_id in self._draft.lines:
            self._draft.doubtful_ids.discard(message_id)
            if new:
                self._draft.lines[message_id] = new
            else:
                del self._draft.lines[message_id]

    def _is_doubtful(self, past_card: float, sensitivity: Sensitivity) -> bool:
        """The less a channel has saved, the nearer to a card a message must be, whatever the scorer."""
        widest = self._decision.doubtful - self._decision.thresholds[sensitivity].plain
        if self._draft:
            return past_card >= widest
        spare = max(0.0, self._saved - _KEPT_FOR_CARDS) / (_MOST_SAVED - _KEPT_FOR_CARDS)
        return self._saved >= 1 and past_card >= widest * math.sqrt(spare)

    def _hurtful(
        self, draft: _Draft, doubtful: list[Entry], review: Review, sensitivity: Sensitivity
    ) -> list[Entry]:
        if review.message_ids:
            return [entry for key, entry in draft.lines.items() if key in review.message_ids]
        sharp = [entry for entry in doubtful if is_sharp(entry, sensitivity, self._decision)]
        return sharp or sorted(doubtful, key=lambda entry: entry.hostile)[-1:]
