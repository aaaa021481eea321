"""The default store: one SQLite file in WAL mode."""

import asyncio
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import aiosqlite

from migrations import STEPS
from migrations.step import Index
from nudges.errors import StoreUnavailable
from reading.errors import BadInput
from storage.database import Condition, Row, refuse_newer

_BUSY_SECONDS = 5
_PURGE_RETRY_SECONDS = 5
# RETURNING makes each conditional write one statement.
_OLDEST_SQLITE = (3, 35)
_CAUSES = {
    "SQLITE_FULL": "the disk is full",
    "SQLITE_IOERR": "the disk is full or failing",
    "SQLITE_BUSY": "another program has the database locked",
    "SQLITE_READONLY": "the database file is read-only",
}


class SqliteDatabase:
    """Table and field names come from our own code; every value is a bound parameter."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._connection: aiosqlite.Connection | None = None
        self._late_purge: asyncio.Task[None] | None = None
        self.description = f"SQLite at {path}"

    async def open(self) -> None:
        try:
            await asyncio.to_thread(_prepare, self._path)
        except (OSError, sqlite3.OperationalError) as error:
            raise BadInput(
                f"{self._path} cannot be opened ({error}): make its folder writable and free some space, "
                "or point BACKCHANNEL_DATA_DIR at another."
            ) from error
        except sqlite3.DatabaseError as error:
            raise BadInput(
                f"{self._path} is damaged or not a database ({error}): move it away and restore a backup."
            ) from error
        self._connection = await aiosqlite.connect(self._path, isolation_level=None, timeout=_BUSY_SECONDS)
        self._connection.row_factory = sqlite3.Row
        await self._run("PRAGMA synchronous = FULL")
        # Erased means overwritten, not just unlinked.
        await self._run("PRAGMA secure_delete = ON")
        # The last process may have died between an erasure and its purge.
        await self.purge()

    async def close(self) -> None:
        if self._late_purge is not None:
            self._late_purge.cancel()
        connection, self._connection = self._connection, None
        if connection is not None:
            await connection.close()

    async def ping(self) -> None:
        await self._run("SELECT 1 FROM servers LIMIT 1")

    async def insert(self, table: str, row: Row) -> bool:
        sql = f"{_insert(table, list(row))} VALUES ({_marks(row)}) ON CONFLICT DO NOTHING RETURNING 1"
        return bool(await self._run(sql, *row.values()))

    async def insert_many(self, table: str, rows: Sequence[Row]) -> None:
        # One statement, and so one commit, for as many rows as SQLite's 32,766 parameters allow.
        columns = list(rows[0])
        step = 32_766 // len(columns)
        for start in range(0, len(rows), step):
            batch = rows[start : start + step]
            values = ", ".join([f"({_marks(columns)})"] * len(batch))
            parameters = (row[column] for row in batch for column in columns)
            await self._run(f"{_insert(table, columns)} VALUES {values}", *parameters)

    async def update(self, table: str, where: Sequence[Condition], values: Mapping[str, Any]) -> bool:
        clause, parameters = _where(where)
        settings = ", ".join(f"{column} = ?" for column in values)
        sql = f"UPDATE {table} SET {settings} {clause} RETURNING 1"
        return bool(await self._run(sql, *values.values(), *parameters))

    async def increment(self, table: str, row_id: str, field: str) -> int | None:
        sql = (
            f"UPDATE {table} SET {field} = {field} + 1, version = version + 1 WHERE id = ? RETURNING {field}"
        )
        rows = await self._run(sql, row_id)
        return int(rows[0][0]) if rows else None

    async def find(
        self, table: str, where: Sequence[Condition], order: Sequence[str], limit: int | None, skip: int
    ) -> list[Row]:
        clause, parameters = _where(where)
        if order:
            clause += " ORDER BY " + ", ".join(f"{key[1:]} DESC" if key[0] == "-" else key for key in order)
        sql = f"SELECT * FROM {table} {clause} LIMIT ? OFFSET ?"
        rows = await self._run(sql, *parameters, -1 if limit is None else limit, skip)
        columns = rows[0].keys() if rows else []
        return [dict(zip(columns, row, strict=True)) for row in rows]

    async def count(self, table: str, where: Sequence[Condition]) -> int:
        clause, parameters = _where(where)
        return int((await self._run(f"SELECT count(*) FROM {table} {clause}", *parameters))[0][0])

    async def delete(self, table: str, where: Sequence[Condition]) -> int:
        clause, parameters = _where(where)
        deleted = len(await self._run(f"DELETE FROM {table} {clause} RETURNING 1", *parameters))
        if deleted:
            await self.purge()
        return deleted

    async def purge(self) -> None:
        """Empties the write-ahead log, which keeps old copies of pages. If it cannot now, it does soon."""
        if not await self._empty_log() and (self._late_purge is None or self._late_purge.done()):
            self._late_purge = asyncio.create_task(self._purge_later())

    async def _purge_later(self) -> None:
        while self._connection is not None:
            await asyncio.sleep(_PURGE_RETRY_SECONDS)
            if await self._empty_log():
                return

    async def _empty_log(self) -> bool:
        """False while another program reads an older state, or the disk fails."""
        try:
            # PASSIVE first: TRUNCATE would wait for such a reader, and every other request with it.
            ((is_busy, pages, copied),) = await self._run("PRAGMA wal_checkpoint(PASSIVE)")
            if is_busy or copied < pages:
                return False
            return not (await self._run("PRAGMA wal_checkpoint(TRUNCATE)"))[0][0]
        except StoreUnavailable:
            return False

    async def _run(self, sql: str, *parameters: object) -> list[sqlite3.Row]:
        if self._connection is None:
            raise StoreUnavailable("the database is closed")
        with _failures_named():
            return list(await self._connection.execute_fetchall(sql, parameters))


@contextmanager
def _failures_named() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        kind = "_".join(error.sqlite_errorname.split("_")[:2])
        raise StoreUnavailable(_CAUSES.get(kind, str(error))) from error


def _marks(values: Sequence[object] | Row) -> str:
    return ", ".join("?" * len(values))


def _insert(table: str, columns: Sequence[str]) -> str:
    return f"INSERT INTO {table} ({', '.join(columns)})"


def _where(conditions: Sequence[Condition]) -> tuple[str, list[object]]:
    clauses: list[str] = []
    parameters: list[object] = []
    for condition in conditions:
        if condition.operator == "mod":
            divisor, remainders = condition.value
            clauses.append(f"{condition.field} % ? IN ({_marks(remainders)})")
            parameters += [divisor, *remainders]
        else:
            clauses.append(f"{condition.field} {condition.operator} ?")
            parameters.append(condition.value)
    return ("WHERE " + " AND ".join(clauses) if clauses else ""), parameters


def _create_index(index: Index) -> str:
    kind = "UNIQUE INDEX" if index.unique else "INDEX"
    return f"CREATE {kind} {index.name} ON {index.table} ({', '.join(index.fields)})"


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _prepare(path: Path) -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise BadInput(f"This Python has SQLite {sqlite3.sqlite_version}: use one with 3.35 or later.")
    if path.exists():
        # Read-only, since even switching to WAL would touch a store that we must refuse.
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as connection:
            refuse_newer(str(path), _version(connection))
    else:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
    with closing(sqlite3.connect(path, isolation_level=None, timeout=_BUSY_SECONDS)) as connection:
        # The version is read under the write lock, so two starting processes cannot both migrate.
        connection.execute("BEGIN IMMEDIATE")
        version = _version(connection)
        for number, step in enumerate(STEPS[version:], version + 1):
            for statement in (*step.sql, *map(_create_index, step.indexes)):
                connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {number}")
        connection.execute("COMMIT")
        connection.execute("PRAGMA journal_mode = WAL")
