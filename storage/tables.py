"""Typed tables over any `Database`."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, Generic, get_args, get_type_hints

from cachetools import LRUCache

from nudges.store import Store
from nudges.tables import After, R, Shards, Until, Where, is_hurried
from storage.database import Condition, Database, Row
from storage.rows import Codec, flat

_DECODED_IN_PLACE = 200
# The tables that forms and autocomplete read, and how many records of each stay in memory.
_REMEMBERED = {"servers": 10_000, "template_sets": 500, "cases": 1000, "holds": 200}
# An export must not push out what people are working on.
_LARGEST_FIND_KEPT = 100


@cache
def codecs() -> dict[str, Codec[Any]]:
    """By table name."""
    return {name: Codec(get_args(hint)[0]) for name, hint in get_type_hints(Store).items()}


def store_on(database: Database) -> Store:
    def table(name: str, codec: Codec[Any]) -> RecordTable[Any]:
        if name in _REMEMBERED:
            return RememberingTable(database, name, codec, _REMEMBERED[name])
        return RecordTable(database, name, codec)

    return Store(**{name: table(name, codec) for name, codec in codecs().items()})


def _condition(field: str, value: object) -> Condition:
    if isinstance(value, Until):
        return Condition(field, "<=", flat(value.value))
    if isinstance(value, After):
        return Condition(field, ">", flat(value.value))
    if isinstance(value, Shards):
        return Condition(field, "mod", (value.count, value.ids))
    return Condition(field, "=", flat(value))


def _conditions(where: Where) -> list[Condition]:
    return [_condition(field, value) for field, value in where.items()]


class RecordTable(Generic[R]):
    def __init__(self, database: Database, name: str, codec: Codec[R]) -> None:
        self._database = database
        self._name = name
        self._codec = codec

    async def insert(self, record: R) -> bool:
        return await self._database.insert(self._name, self._codec.to_row(record))

    async def get(self, record_id: str) -> R | None:
        found = await self.find({"id": record_id}, limit=1)
        return found[0] if found else None

    async def swap(self, record: R) -> R | None:
        newer = replace(record, version=record.version + 1)
        unchanged = _conditions({"id": record.id, "version": record.version})
        return newer if await self._database.update(self._name, unchanged, self._to_write(newer)) else None

    def _to_write(self, newer: R) -> Row:
        values = self._codec.to_row(newer)
        del values["id"]
        return values

    async def increment(self, record_id: str, field: str) -> int | None:
        return await self._database.increment(self._name, record_id, field)

    async def find(
        self, where: Where, *, order: Sequence[str] = (), limit: int | None = None, skip: int = 0
    ) -> list[R]:
        rows = await self._database.find(self._name, _conditions(where), order, limit, skip)
        records = map(self._codec.from_row, rows)
        # Decoding a big server's export on the event loop would make other interactions miss their deadline.
        return list(records) if len(rows) <= _DECODED_IN_PLACE else await asyncio.to_thread(list, records)

    async def count(self, where: Where) -> int:
        return await self._database.count(self._name, _conditions(where))

    async def delete(self, where: Where) -> int:
        return await self._database.delete(self._name, _conditions(where))

    async def purge(self) -> None:
        await self._database.purge()


class RememberingTable(RecordTable[R]):
    """Remembers what this process last saw. Only a `hurried` `get` is answered from that."""

    def __init__(self, database: Database, name: str, codec: Codec[R], size: int) -> None:
        super().__init__(database, name, codec)
        # None stands for a record known not to exist.
        self._seen: LRUCache[str, R | None] = LRUCache(size)
        self._deletions = 0

    async def get(self, record_id: str) -> R | None:
        if is_hurried() and record_id in self._seen:
            return self._seen[record_id]
        earlier = self._seen.get(record_id)
        found = await super().get(record_id)
        if found is None and self._seen.get(record_id) is earlier:
            self._seen[record_id] = None
        return found

    async def find(
        self, where: Where, *, order: Sequence[str] = (), limit: int | None = None, skip: int = 0
    ) -> list[R]:
        deletions = self._deletions
        found = await super().find(where, order=order, limit=limit, skip=skip)
        if deletions == self._deletions and len(found) <= _LARGEST_FIND_KEPT:
            for record in found:
                self._note(record)
        return found

    async def insert(self, record: R) -> bool:
        with self._writing(record):
            is_new = await super().insert(record)
        if is_new:
            self._seen[record.id] = record
        return is_new

    async def swap(self, record: R) -> R | None:
        with self._writing(record):
            stored = await super().swap(record)
        if stored is not None:
            self._note(stored)
        return stored

    async def delete(self, where: Where) -> int:
        deleted = None
        try:
            deleted = await super().delete(where)
        finally:
            if deleted != 0:
                self._forget(where)
        return deleted

    def _to_write(self, newer: R) -> Row:
        """Only what has changed, if we know: SQLite rewrites the index of every field that it is given."""
        stored = self._seen.get(newer.id)
        if stored is None or (stored.version + 1, stored.created_at) != (newer.version, newer.created_at):
            return super()._to_write(newer)
        return self._codec.changes(stored, newer)

    def _note(self, record: R) -> None:
        # Answers can arrive out of order.
        earlier = self._seen.get(record.id)
        if earlier is None or earlier.version <= record.version:
            self._seen[record.id] = record

    def _forget(self, where: Where) -> None:
        """Going by the exact values alone forgets too much, which is harmless."""
        self._deletions += 1
        exact = [(field, value) for field, value in where.items() if isinstance(value, int | str)]
        for record_id, record in list(self._seen.items()):
            if record is not None and all(getattr(record, field) == value for field, value in exact):
                del self._seen[record_id]

    @contextmanager
    def _writing(self, record: R) -> Iterator[None]:
        try:
            yield
        except BaseException:
            # It may have gone through.
            self._seen.pop(record.id, None)
            raise
