"""The one interface that a database must offer: tables of frozen records with conditional writes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from functools import cache
from typing import Generic, Protocol, TypeVar

from nudges.people import Person

# How long whoever creates a record has to finish its work before the timer steps in.
HEAD_START = timedelta(seconds=15)


@dataclass(frozen=True, kw_only=True, slots=True)
class Record:
    id: str
    guild_id: int
    created_at: datetime
    version: int = 0


@dataclass(frozen=True, kw_only=True, slots=True)
class Scheduled(Record):
    """A record that can owe work. Storing the debt with the record means no crash can part the two."""

    shard_key: int
    due_at: datetime | None = None
    attempts: int = 0


R = TypeVar("R", bound=Record)
S = TypeVar("S", bound=Scheduled)


def shard_key(guild_id: int) -> int:
    """Discord gives a server to shard `shard_key % shard_count`."""
    return guild_id >> 22


def rescheduled(record: S, due_at: datetime | None) -> S:
    return replace(record, due_at=due_at, attempts=0)


@dataclass(frozen=True)
class Until:
    """Matches values up to and including this one."""

    value: datetime


@dataclass(frozen=True)
class After:
    """Matches values greater than this one."""

    value: datetime | str


@dataclass(frozen=True)
class Shards:
    """Matches the shard keys that these shards own."""

    count: int
    ids: tuple[int, ...]

    def __contains__(self, key: int) -> bool:
        return key % self.count in self.ids


Where = Mapping[str, int | str | Until | After | Shards]


class Table(Protocol[R]):
    """Every method is one atomic request, and raises `StoreUnavailable` if the database fails."""

    async def insert(self, record: R) -> bool:
        """False if the id, or another unique field, is taken."""

    async def get(self, record_id: str) -> R | None: ...

    async def swap(self, record: R) -> R | None:
        """Writes the record if its version is still the stored one. Returns it with its new version."""

    async def increment(self, record_id: str, field: str) -> int | None:
        """Adds one to a field and returns the sum; None if the record is gone."""

    async def find(
        self, where: Where, *, order: Sequence[str] = (), limit: int | None = None, skip: int = 0
    ) -> list[R]:
        """`order` lists field names; a leading minus sorts downwards."""

    async def count(self, where: Where) -> int: ...

    async def delete(self, where: Where) -> int: ...

    async def purge(self) -> None:
        """Destroys old copies of what was overwritten, where it can. `delete` does so itself."""


@cache
def _private_fields(kind: type) -> list[str]:
    """Those that hold chat, or a person's id."""
    return [
        field.name
        for field in fields(kind)
        if field.name == "sealed"
        or any(isinstance(m, Person) for m in getattr(field.type, "__metadata__", ()))
    ]


def _erases(before: Record, after: Record) -> bool:
    kind: type = type(before)
    return any(getattr(before, name) and not getattr(after, name) for name in _private_fields(kind))


_hurried = ContextVar("hurried", default=False)


@contextmanager
def hurried() -> Iterator[None]:
    """Inside, `get` may give the copy that this process last saw. Never act on such a copy."""
    token = _hurried.set(True)
    try:
        yield
    finally:
        _hurried.reset(token)


def is_hurried() -> bool:
    return _hurried.get()


async def change(table: Table[R], start: R | str, edit: Callable[[R], R]) -> R | None:
    """Applies `edit`, again if another writer got in first. None if the record is gone.

    `start` is an id, or a copy already in hand, which saves a read.
    """
    record = await table.get(start) if isinstance(start, str) else start
    while record is not None:
        edited = edit(record)
        if edited == record:
            return record
        if (stored := await table.swap(edited)) is not None:
            if _erases(record, edited):
                await table.purge()
            return stored
        record = await table.get(record.id)
    return None


class Repository(Generic[R]):
    """One kind of record. A subclass holds every query about it."""

    def __init__(self, table: Table[R]) -> None:
        self._table = table

    async def get(self, record_id: str) -> R | None:
        return await self._table.get(record_id)

    async def add(self, record: R) -> bool:
        """False if it is there already."""
        return await self._table.insert(record)

    async def update(self, record: R | str, edit: Callable[[R], R]) -> R | None:
        return await change(self._table, record, edit)

    async def forget(self, record_id: str) -> None:
        await self._table.delete({"id": record_id})
