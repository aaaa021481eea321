"""How many requests were made in the last hour, for each server and in all."""

from collections import Counter, deque
from datetime import datetime, timedelta
from typing import Literal


class HourlyBudget:
    def __init__(self, *, each_server: int, in_all: int) -> None:
        self.each_server = each_server
        self.in_all = in_all
        self._requests: deque[tuple[datetime, int]] = deque()
        self._used: Counter[int] = Counter()

    def used(self, server_id: int, now: datetime) -> int:
        while self._requests and self._requests[0][0] <= now - timedelta(hours=1):
            self._used -= Counter([self._requests.popleft()[1]])
        return self._used[server_id]

    def exhausted(self, server_id: int, now: datetime) -> Literal["server", "bot"] | None:
        """Whose budget leaves no room for another request."""
        if self.used(server_id, now) >= self.each_server:
            return "server"
        return "bot" if len(self._requests) >= self.in_all else None

    def spend(self, server_id: int, now: datetime) -> None:
        self._requests.append((now, server_id))
        self._used[server_id] += 1
