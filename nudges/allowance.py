"""How many of AutoMod's blocks the bot acts on. It is in memory, so that a raid costs no query."""

from collections import deque
from collections.abc import Hashable, Sequence
from datetime import datetime, timedelta

from cachetools import LRUCache

Limits = Sequence[tuple[int, timedelta]]

_REMEMBERED = 10_000


class Allowance:
    """Each limit is so many turns in so long."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._turns: LRUCache[Hashable, deque[datetime]] = LRUCache(_REMEMBERED)

    def has_room(self, whose: Hashable, now: datetime) -> bool:
        turns = self._turns.get(whose, ())
        return not any(len(turns) >= most and now - turns[-most] < span for most, span in self._limits)

    def take(self, whose: Hashable, now: datetime) -> None:
        longest = max(most for most, _ in self._limits)
        self._turns.setdefault(whose, deque(maxlen=longest)).append(now)
