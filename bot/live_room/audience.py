"""Who is in the room, and the messages on their way to each of them."""

import asyncio
import json
from dataclasses import dataclass, field

from bot.filter_service.rate_limit import RateLimit

COMMENTS_A_MINUTE, COMMENTS_AT_ONCE = 30, 10
_MOST_UNSENT = 1000


def encoded(kind: str, **fields: object) -> str:
    return json.dumps({"type": kind, **fields}, ensure_ascii=False, separators=(",", ":"))


@dataclass(eq=False)
class Viewer:
    address: str
    is_moderator: bool = False
    rate: RateLimit = field(default_factory=lambda: RateLimit(COMMENTS_A_MINUTE, at_once=COMMENTS_AT_ONCE))
    outbox: asyncio.Queue[str] = field(default_factory=lambda: asyncio.Queue(_MOST_UNSENT))
    must_leave: asyncio.Event = field(default_factory=asyncio.Event)

    def send(self, message: str) -> None:
        """Never waits. One who falls far behind is dropped, and gets the whole room again on returning."""
        try:
            self.outbox.put_nowait(message)
        except asyncio.QueueFull:
            self.must_leave.set()


class Audience:
    def __init__(self, most_viewers: int) -> None:
        self._most_viewers = most_viewers
        self._viewers: set[Viewer] = set()

    @property
    def is_full(self) -> bool:
        return sum(not viewer.is_moderator for viewer in self._viewers) >= self._most_viewers

    def add(self, viewer: Viewer) -> None:
        self._viewers.add(viewer)
        self.tell("viewers", count=len(self._viewers))

    def remove(self, viewer: Viewer) -> None:
        self._viewers.discard(viewer)
        self.tell("viewers", count=len(self._viewers))

    def tell(self, kind: str, **fields: object) -> None:
        message = encoded(kind, **fields)
        for viewer in self._viewers:
            viewer.send(message)

    def dismiss(self) -> None:
        for viewer in self._viewers:
            viewer.must_leave.set()
