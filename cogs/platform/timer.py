"""Sleeps until the next stored deadline, then does the work that records owe."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AbstractContextManager, asynccontextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import discord
import structlog
from cachetools import LRUCache

from cogs.platform.clock import now
from cogs.platform.failures import describe, is_temporary
from cogs.platform.locks import Lock, Locks
from nudges.errors import Refusal, StoreUnavailable
from nudges.tables import HEAD_START, S, Scheduled, Shards, Table, Until, Where

log = structlog.get_logger()

LONGEST_RETRY = timedelta(hours=1)
# Another process can leave work for our servers, and has no way to wake us.
_POLL_WHEN_SHARED = timedelta(seconds=2)
_POLL_WHEN_ALONE = timedelta(hours=12)
_BATCH = 20
_CATCH_UP_LIMIT = 2000


@dataclass(frozen=True)
class _Job:
    table: Table[Any]
    advance: Callable[[str], Awaitable[object]]


class Timer:
    """A record belongs to the process that holds its shard, and is claimed with a conditional write.

    The claim also books the next try, so work that fails or dies needs no further write to be retried.
    """

    def __init__(self, track: Callable[[], AbstractContextManager[None]]) -> None:
        self._track = track
        self._jobs: list[_Job] = []
        # `_shards` is None while stopped; `_held` outlasts a stop, for the handlers that are finishing.
        self._shards: Shards | None = None
        self._held: Shards | None = None
        self._locks = Locks()
        # By record: why its last try failed. Every start tries all unfinished work, which fills this again.
        self._failures: LRUCache[str, str] = LRUCache(_CATCH_UP_LIMIT)
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_at: datetime | None = None
        self._task: asyncio.Task[None] | None = None
        self._rang_during_pass = False
        self._catch_ups: list[Where] = []

    def add(self, table: Table[S], advance: Callable[[str], Awaitable[object]]) -> None:
        """`advance` must be safe to call at any time, and must set the record's next `due_at`."""
        self._jobs.append(_Job(table, advance))

    def start(self, shards: Shards) -> None:
        self.stop()
        self._shards = self._held = shards
        self.catch_up()

    def stop(self) -> None:
        self._shards = None
        if self._alarm is not None:
            self._alarm.cancel()
        self._alarm = self._alarm_at = None

    def owns(self, record: Scheduled) -> bool:
        return self._held is None or record.shard_key in self._held

    def catch_up(self, guild_id: int | None = None) -> None:
        """Tries unfinished work now, without waiting for its turn."""
        self._catch_ups.append({} if guild_id is None else {"guild_id": guild_id})
        self.expect(now())

    def expect(self, when: datetime | None) -> None:
        if self._shards is None or when is None or (self._alarm_at is not None and self._alarm_at <= when):
            return
        if self._alarm is not None:
            self._alarm.cancel()
        self._alarm_at = when
        delay = max(0.0, (when - now()).total_seconds())
        self._alarm = asyncio.get_running_loop().call_later(delay, self._ring)

    @asynccontextmanager
    async def working_on(self, key: str | int, kind: Lock | None = None) -> AsyncIterator[None]:
        """Keeps a handler and the timer from doing the same work at once, and retries what fails."""
        async with self._locks.hold(str(key), kind):
            try:
                yield
            except Exception as error:
                if not isinstance(error, Refusal):
                    self.note_failure(str(key), error)
                raise
            self._failures.pop(str(key), None)

    def note_failure(self, record_id: str, error: Exception) -> None:
        self._failures[record_id] = describe(error)
        self.expect(now() + HEAD_START)

    async def stuck(self, guild_id: int) -> list[tuple[Scheduled, str]]:
        """The server's records whose work is failing, each with the cause."""
        where: Where = {"guild_id": guild_id, "due_at": Until(now() + LONGEST_RETRY)}
        due = [record for job in self._jobs if self._failures for record in await job.table.find(where)]
        return [(record, self._failures[record.id]) for record in due if record.id in self._failures]

    def _ring(self) -> None:
        self._alarm = self._alarm_at = None
        # A pass under way may already have looked past this deadline, so another must follow it.
        self._rang_during_pass = self._task is not None and not self._task.done()
        if self._shards is not None and not self._rang_during_pass:
            self._task = asyncio.create_task(self._run(self._shards))

    async def _run(self, shards: Shards) -> None:
        next_at = now() + HEAD_START
        try:
            with self._track():
                next_at = await self._pass(shards)
        except StoreUnavailable as error:
            log.warning("database_unavailable", cause=str(error))
        finally:
            self.expect(now() if self._rang_during_pass else next_at)

    async def _pass(self, shards: Shards) -> datetime:
        while self._catch_ups:
            where = {**self._catch_ups[0], "shard_key": shards, "due_at": Until(now() + LONGEST_RETRY)}
            await self._work_through(where, _CATCH_UP_LIMIT)
            del self._catch_ups[0]
        await self._work_through({"shard_key": shards, "due_at": Until(now())}, _BATCH)
        next_at = now() + (_POLL_WHEN_ALONE if len(shards.ids) == shards.count else _POLL_WHEN_SHARED)
        for job in self._jobs:
            where = {"shard_key": shards, "due_at": Until(next_at)}
            for record in await job.table.find(where, order=["due_at"], limit=1):
                next_at = record.due_at
        return next_at

    async def _work_through(self, where: Where, limit: int) -> None:
        for job in self._jobs:
            records = await job.table.find(where, order=["due_at"], limit=limit)
            for start in range(0, len(records), _BATCH):
                if self._shards is None:
                    return
                claimed = [record for record in records[start : start + _BATCH] if await _claim(job, record)]
                await asyncio.gather(*(self._advance(job, record) for record in claimed))

    async def _advance(self, job: _Job, record: Scheduled) -> None:
        about = {"kind": type(record).__name__, "id": record.id, "guild": record.guild_id}
        try:
            await job.advance(record.id)
        except Exception as error:
            self._failures[record.id] = describe(error)
            if is_temporary(error) or isinstance(error, Refusal | discord.HTTPException):
                log.warning("work_postponed", cause=describe(error), **about)
            else:
                log.exception("work_failed", **about)
        else:
            self._failures.pop(record.id, None)


async def _claim(job: _Job, record: Scheduled) -> bool:
    wait = min(HEAD_START * 2 ** min(record.attempts, 10), LONGEST_RETRY)
    return (
        await job.table.swap(replace(record, due_at=now() + wait, attempts=record.attempts + 1)) is not None
    )
