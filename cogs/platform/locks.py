"""Keeps two tasks from doing the same work at once."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from enum import IntEnum, auto
from weakref import WeakKeyDictionary, WeakValueDictionary


class Lock(IntEnum):
    """A task takes locks in this order, and one of each kind, so that no two can wait for each other."""

    CLICK = auto()
    CONVERSATION = auto()
    CASE = auto()
    HOLD = auto()
    FLAG = auto()
    INCIDENT = auto()
    COOLDOWN = auto()
    SERVER = auto()
    NOTICE = auto()
    MEMBER = auto()
    WEBHOOK = auto()
    NEW_CARD = auto()
    POLICIES = auto()


class Locks:
    """A server's events all reach one process, so locks in memory are enough."""

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[tuple[int, str], asyncio.Lock] = WeakValueDictionary()
        self._innermost: WeakKeyDictionary[object, int] = WeakKeyDictionary()

    @asynccontextmanager
    async def hold(self, key: str, kind: Lock | None) -> AsyncIterator[None]:
        """A lock of no kind stands outside the order."""
        task = asyncio.current_task()
        outer = self._innermost.get(task, 0)
        if kind and kind <= outer:
            raise RuntimeError(f"A {kind.name} lock must not be taken inside a {Lock(outer).name} lock.")
        async with self._locks.setdefault((kind or 0, key), asyncio.Lock()):
            self._innermost[task] = kind or outer
            try:
                yield
            finally:
                self._innermost[task] = outer
