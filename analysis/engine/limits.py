"""The moving thresholds: how much anger and fear the board may hold just now."""

import math
from collections import deque

from analysis.engine.entry import Entry
from analysis.engine.settings import Settings

# Heat is a running mean of hostility; it is rising while the quick mean is above the slow one.
_QUICK, _SLOW = 0.25, 0.05
_COOLING_SECONDS = 600
_MOST_TIGHTENING = 0.1
_MOST_RELAXING = 0.15
_QUIET_SECONDS = 60
_BUDGET_MESSAGES = 100
# Each message held in a hundred beyond the budget lifts the limits by this many points.
_RISE = 10


class Limits:
    def __init__(self) -> None:
        self._quick = self._slow = 0.0
        self._last_message_at = -math.inf
        self._held: deque[bool] = deque(maxlen=_BUDGET_MESSAGES)

    def record(self, entry: Entry, *, held: bool) -> None:
        cooled = self._cooled(entry.at)
        self._quick = self._quick * cooled * (1 - _QUICK) + entry.hostile * _QUICK
        self._slow = self._slow * cooled * (1 - _SLOW) + entry.hostile * _SLOW
        self._last_message_at = entry.at
        self._held.append(held)

    def heat(self, at: float) -> float:
        return self._quick * self._cooled(at)

    def current(self, settings: Settings, at: float) -> tuple[float, float]:
        """The limits for anger and for fear."""
        quiet = min(1.0, (at - self._last_message_at) / _QUIET_SECONDS)
        rising = min(1.0, 2 * max(0.0, self._quick - self._slow))
        overspent = max(0.0, sum(self._held) / _BUDGET_MESSAGES - settings.hold_budget)
        shift = _MOST_RELAXING * quiet - _MOST_TIGHTENING * rising * (1 - quiet) + _RISE * overspent
        return settings.anger_limit + shift, settings.fear_limit + shift

    def _cooled(self, at: float) -> float:
        return math.exp((self._last_message_at - at) / _COOLING_SECONDS)
