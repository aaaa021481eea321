"""Typed tables over any `Database`."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Generic, get_args, get_type_hints

from nudges.store import Store
from nudges.tables import After, R, Shards, Until, Where
from storage.database import Condition, Database
from storage.rows import Codec, flat

_DECODED_IN_PLACE = 200


@cache
def codecs() -> dict[str, Codec[Any]]:
    """By table name."""
    return {name: Codec(get_args(hint)[0]) for name, hint in get_type_hints(Store).items()}


def store_on(database: Database) -> Store:
    return Store(**{name: RecordTable(database, name, codec) for name, codec in codecs().items()})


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
        values = self._codec.to_row(newer)
        unchanged = _conditions({"id": values.pop("id"), "version": record.version})
        return newer if await self._database.update(self._name, unchanged, values) else None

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
