"""A token bucket for each caller. The libraries' buckets neither say how long to wait nor forget callers."""

import math
import time
from collections.abc import Callable

from cachetools import LRUCache

_CALLERS_REMEMBERED = 10_000


class RateLimit:
    def __init__(
        self, a_minute: int, *, at_once: int | None = None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        """A bucket holds `at_once`, or else a minute's worth, and refills evenly."""
        self.a_minute = a_minute
        self._size = at_once or a_minute
        self._clock = clock
        self._buckets: LRUCache[str, tuple[float, float]] = LRUCache(_CALLERS_REMEMBERED)

    def spend(self, caller: str = "") -> int:
        """0 if the caller may go on, or else the seconds to wait."""
        now = self._clock()
        left, then = self._buckets.pop(caller, (self._size, now))
        left = min(self._size, left + (now - then) * self.a_minute / 60)
        self._buckets[caller] = (left - 1 if left >= 1 else left), now
        return 0 if left >= 1 else math.ceil((1 - left) * 60 / self.a_minute)
