"""The store for more than one process, through PyMongo's async client."""

import asyncio
import contextvars
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pymongo
from pymongo import AsyncMongoClient, ReturnDocument
from pymongo.asynchronous.collection import AsyncCollection
from pymongo.errors import DuplicateKeyError, PyMongoError

from migrations import STEPS
from nudges.errors import StoreUnavailable
from reading.errors import BadInput
from storage.database import Condition, Row, refuse_newer
from storage.mongo_advice import checked_uri, client_options, likely_cause

_DEFAULT_DATABASE = "backchannel"
_OPERATORS = {"=": "$eq", "<=": "$lte", ">": "$gt"}
_INDEX_BUILD_SECONDS = 3600


class MongoDatabase:
    def __init__(self, uri: str) -> None:
        self._uri = checked_uri(uri)
        self._client: AsyncMongoClient[Row] | None = None
        self._collections: dict[str, AsyncCollection[Row]] = {}
        self.description = "MongoDB"

    async def open(self) -> None:
        try:
            # The driver's monitor tasks outlive this call, so they must not inherit its context.
            await contextvars.Context().run(asyncio.ensure_future, self._connect_and_migrate())
        except (PyMongoError, ValueError, OSError) as error:
            await self.close()
            # Not chained: the driver's own message can quote the URI.
            raise BadInput(f"MONGODB_URI cannot be used: {likely_cause(error)}.") from None
        except BadInput:
            await self.close()
            raise

    async def _connect_and_migrate(self) -> None:
        self._client = AsyncMongoClient(self._uri, **client_options(self._uri))
        meta = self._collection("meta")
        self.description = f"MongoDB database '{meta.database.name}'"
        stored = await meta.find_one({"_id": "format"})
        version = stored["version"] if stored else 0
        refuse_newer(f"The {self.description}", version)
        # No lock: creating an index twice changes nothing, and the version only ever rises.
        for number, step in enumerate(STEPS[version:], version + 1):
            for index in step.indexes:
                only_set = {"partialFilterExpression": {index.fields[0]: {"$type": "string"}}}
                options: Row = {"unique": True, **only_set} if index.unique else {}
                with pymongo.timeout(_INDEX_BUILD_SECONDS):
                    await self._collection(index.table).create_index(index.fields, name=index.name, **options)
            await meta.update_one({"_id": "format"}, {"$max": {"version": number}}, upsert=True)

    async def close(self) -> None:
        client, self._client = self._client, None
        self._collections.clear()
        if client is not None:
            await client.close()

    async def ping(self) -> None:
        with _failures_named():
            await self._collection("meta").find_one({"_id": "format"})

    async def insert(self, table: str, row: Row) -> bool:
        with _failures_named():
            try:
                await self._collection(table).insert_one(_document(row))
            except DuplicateKeyError:
                return False
            return True

    async def insert_many(self, table: str, rows: Sequence[Row]) -> None:
        with _failures_named():
            await self._collection(table).insert_many([_document(row) for row in rows])

    async def update(self, table: str, where: Sequence[Condition], values: Mapping[str, Any]) -> bool:
        with _failures_named():
            result = await self._collection(table).update_one(_filter(where), {"$set": values})
            return result.matched_count == 1

    async def increment(self, table: str, row_id: str, field: str) -> int | None:
        with _failures_named():
            document = await self._collection(table).find_one_and_update(
                {"_id": row_id},
                {"$inc": {field: 1, "version": 1}},
                [field],
                return_document=ReturnDocument.AFTER,
            )
            return int(document[field]) if document else None

    async def find(
        self, table: str, where: Sequence[Condition], order: Sequence[str], limit: int | None, skip: int
    ) -> list[Row]:
        sort = [(_field(key.lstrip("-")), -1 if key[0] == "-" else 1) for key in order]
        with _failures_named():
            cursor = self._collection(table).find(
                _filter(where), sort=sort or None, limit=limit or 0, skip=skip
            )
            documents = await cursor.to_list()
        for document in documents:
            document["id"] = document.pop("_id")
        return documents

    async def count(self, table: str, where: Sequence[Condition]) -> int:
        with _failures_named():
            return await self._collection(table).count_documents(_filter(where))

    async def delete(self, table: str, where: Sequence[Condition]) -> int:
        with _failures_named():
            return (await self._collection(table).delete_many(_filter(where))).deleted_count

    async def purge(self) -> None:
        """MongoDB gives a client no way to: its journal and oplog are overwritten in their own time."""

    def _collection(self, name: str) -> AsyncCollection[Row]:
        if self._client is None:
            raise StoreUnavailable("the database is closed")
        if name not in self._collections:
            self._collections[name] = self._client.get_default_database(_DEFAULT_DATABASE)[name]
        return self._collections[name]


@contextmanager
def _failures_named() -> Iterator[None]:
    try:
        yield
    except PyMongoError as error:
        raise StoreUnavailable(likely_cause(error)) from None


def _field(name: str) -> str:
    return "_id" if name == "id" else name


def _document(row: Row) -> Row:
    return {_field(name): value for name, value in row.items()}


def _filter(conditions: Sequence[Condition]) -> Row:
    query: Row = {}
    for condition in conditions:
        if condition.operator == "mod":
            divisor, remainders = condition.value
            query["$or"] = [{condition.field: {"$mod": [divisor, remainder]}} for remainder in remainders]
        else:
            query[_field(condition.field)] = {_OPERATORS[condition.operator]: condition.value}
    return query
