"""Keeps a room's new comments and its settings in an SQLite file of their own."""

import hashlib
import sqlite3
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import aiosqlite

from analysis.danmaku.comments import NewComment
from bot.live_room.messages import Post, RoomSettings
from reading.errors import BadInput

_FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"BCrm")
_SCHEMA = f"""
BEGIN;
CREATE TABLE comments (
    number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, text TEXT NOT NULL, seconds REAL NOT NULL,
    sent_at INTEGER NOT NULL, placement TEXT NOT NULL, colour INTEGER NOT NULL
);
CREATE TABLE settings (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {_FORMAT};
COMMIT;
"""


def usual_place(data_dir: Path, comments_file: Path) -> Path:
    """By content: a renamed file keeps its room, and an export that is served gets no comment twice."""
    with comments_file.open("rb") as file:
        return data_dir / "rooms" / f"{hashlib.file_digest(file, 'sha256').hexdigest()[:16]}.sqlite"


class RoomStore:
    """Each change is on the disk when its call returns. Nothing says who sent a comment."""

    def __init__(self, database: aiosqlite.Connection) -> None:
        self._database = database

    async def comments(self) -> list[NewComment]:
        rows = await self._database.execute_fetchall(
            "SELECT text, seconds, sent_at, number, placement, colour FROM comments "
            "WHERE text != '' ORDER BY number"
        )
        return [NewComment(*row) for row in rows]

    async def has(self, key: str) -> bool:
        return bool(await self._database.execute_fetchall("SELECT 1 FROM comments WHERE key = ?", [key]))

    async def add(self, post: Post, sent_at: int) -> NewComment | None:
        """None if it is there already."""
        cursor = await self._database.execute(
            "INSERT OR IGNORE INTO comments VALUES (NULL, ?, ?, ?, ?, ?, ?)",
            [post.key, post.text, post.seconds, sent_at, post.placement, post.colour],
        )
        if not (cursor.rowcount and cursor.lastrowid):
            return None
        return NewComment(post.text, post.seconds, sent_at, cursor.lastrowid, post.placement, post.colour)

    async def remove(self, number: int) -> None:
        """The key stays, so that a late repeat does not bring the comment back."""
        await self._database.execute("UPDATE comments SET text = '' WHERE number = ?", [number])

    async def settings(self) -> RoomSettings | None:
        rows = await self._database.execute_fetchall("SELECT json FROM settings")
        return next((RoomSettings.model_validate_json(row[0]) for row in rows), None)

    async def save_settings(self, settings: RoomSettings) -> None:
        await self._database.execute("REPLACE INTO settings VALUES (1, ?)", [settings.model_dump_json()])


@asynccontextmanager
async def open_store(path: Path) -> AsyncIterator[RoomStore]:
    _prepare(path)
    async with aiosqlite.connect(path, isolation_level=None) as database:
        await database.executescript("PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;")
        yield RoomStore(database)


def _prepare(path: Path) -> None:
    database = None
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        database = sqlite3.connect(path, isolation_level=None)
        if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
            database.executescript(_SCHEMA)
        if database.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
            raise BadInput(f"{path} is not a live room's file: name another with --save.")
        if database.execute("PRAGMA user_version").fetchone() != (_FORMAT,):
            raise BadInput(f"{path} was saved by a newer Backchannel: upgrade, or name another with --save.")
    except (OSError, sqlite3.Error) as error:
        reason = getattr(error, "strerror", error)
        raise BadInput(f"{path} cannot hold the new comments ({reason}): name a file with --save.") from None
    finally:
        if database:
            database.close()
