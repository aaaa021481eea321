"""What is erased must be gone from SQLite's files too: its free pages and its write-ahead log."""

import asyncio
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from nudges.holds import Event, HoldRepository, apply
from nudges.privacy import erase_person
from storage import sqlite
from storage.sqlite import SqliteDatabase
from tests.harness.records import MODERATOR, NOW, format_2_records, make_case

WORDS = "words to be erased "


@pytest.fixture
async def database(tmp_path):
    database = SqliteDatabase(tmp_path / "data" / "store.sqlite3")
    await database.open()
    yield database
    await database.close()


def on_disk(folder):
    return b"".join(path.read_bytes() for path in folder.iterdir())


async def stored_hold(store, repeats=1):
    hold = replace(format_2_records()["holds"], sealed=WORDS * repeats)
    await store.holds.insert(hold)
    return hold


async def withdraw(store, hold):
    await HoldRepository(store.holds).update(hold, lambda stored: apply(stored, Event.WITHDRAWN, NOW))


@pytest.mark.parametrize("repeats", [1, 2000], ids=["within a page", "on pages of its own"])
async def test_the_text_of_a_hold_that_ends(store, tmp_path, repeats):
    hold = await stored_hold(store, repeats)
    assert WORDS.encode() in on_disk(tmp_path / "data")
    await withdraw(store, hold)
    assert WORDS.encode() not in on_disk(tmp_path / "data")


async def test_an_id_taken_off_a_record(store, tmp_path):
    await store.cases.insert(make_case())
    assert MODERATOR.to_bytes(8) in on_disk(tmp_path / "data")
    await erase_person(store, MODERATOR, None)
    assert MODERATOR.to_bytes(8) not in on_disk(tmp_path / "data")


async def test_a_reader_only_delays_it(store, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "_PURGE_RETRY_SECONDS", 0.001)
    hold = await stored_hold(store)
    with closing(sqlite3.connect(tmp_path / "data" / "store.sqlite3", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM holds").fetchall()
        await withdraw(store, hold)
        assert (tmp_path / "data" / "store.sqlite3-wal").stat().st_size
    async with asyncio.timeout(30):
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})
    assert WORDS.encode() not in on_disk(tmp_path / "data")


async def test_a_crash_only_delays_it(store, tmp_path):
    await store.holds.swap(replace(await stored_hold(store), sealed=""))
    left_behind = shutil.copytree(tmp_path / "data", tmp_path / "crashed")
    assert WORDS.encode() in on_disk(left_behind)
    database = SqliteDatabase(left_behind / "store.sqlite3")
    await database.open()
    found = WORDS.encode() in on_disk(left_behind)
    await database.close()
    assert not found
