"""Cuts a channel into windows of time and sums the emotions in each."""

import math
from datetime import UTC, datetime
from operator import add, sub

from analysis.engine.emotions import leading_emotion, polarity
from analysis.engine.entry import Entry
from analysis.engine.events import Tone, Window
from analysis.scoring.scores import EMOTIONS

# A window lasts the paper's 12 seconds in a flood, and otherwise until it has enough messages to judge.
_NARROWEST_SECONDS = 12
_WIDEST_SECONDS = 600
_ENOUGH_MESSAGES = 8

WARM_MESSAGE = 0.5
_FEWEST_WARM = 4
_WARM_SHARE = 0.5
_FEWEST_HOSTILE = 2
_HOSTILE_SHARE = 0.2


class Windows:
    def __init__(self) -> None:
        self.serial = 0
        self.closes_at = math.inf
        self._reset()

    def _reset(self) -> None:
        self._start = 0.0
        self._sums = [0.0] * len(EMOTIONS)
        self._count = self._warm = self._hostile = 0
        self.has_incident = False

    def add(self, entry: Entry, fixed_seconds: float | None) -> None:
        if self.closes_at == math.inf:
            # Fixed windows keep to a grid, so that a video's captions fall on even marks.
            self._start = entry.at - entry.at % fixed_seconds if fixed_seconds else entry.at
            self.closes_at = self._start + (fixed_seconds or _WIDEST_SECONDS)
        entry.window = self.serial
        self._tally(entry, 1)
        if not fixed_seconds and self._count >= _ENOUGH_MESSAGES:
            self.closes_at = max(self._start + _NARROWEST_SECONDS, entry.at)

    def replace(self, old: Entry, new: Entry | None) -> None:
        if old.window == self.serial:
            self._tally(old, -1)
            if new:
                self._tally(new, 1)

    def close(self, *, drifting: bool) -> Window | None:
        """None when every message in it was deleted."""
        window = self._summary(drifting) if self._count else None
        self.serial += 1
        self.closes_at = math.inf
        self._reset()
        return window

    def _tally(self, entry: Entry, sign: int) -> None:
        self._sums = list(map(add if sign > 0 else sub, self._sums, entry.emotions))
        self._count += sign
        self._warm += sign * (entry.warmth >= WARM_MESSAGE)
        self._hostile += sign * entry.is_hostile

    def _summary(self, drifting: bool) -> Window:
        sums = dict(zip(EMOTIONS, self._sums, strict=True))
        tone = None
        if self.has_incident or self._hostile >= max(_FEWEST_HOSTILE, _HOSTILE_SHARE * self._count):
            tone = Tone.HEATED
        elif drifting:
            tone = Tone.DRIFTING
        elif self._warm >= max(_FEWEST_WARM, _WARM_SHARE * self._count) and not self._hostile:
            tone = Tone.WARM
        return Window(
            start=datetime.fromtimestamp(self._start, UTC),
            end=datetime.fromtimestamp(self.closes_at, UTC),
            message_count=self._count,
            emotions=sums,
            leading_emotion=leading_emotion(sums, self._count),
            polarity=polarity(sums),
            tone=tone,
        )
