"""Stores of every format must open whole. `fixtures/` is made by `make_fixtures.py` and never edited."""

import asyncio
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from bson import json_util
from pymongo import MongoClient

from bot.databases import opened_database
from bot.settings import Settings
from migrations import FORMAT_VERSION
from reading.errors import BadInput
from storage.backup import restore_backup
from storage.mongo import MongoDatabase
from storage.sqlite import SqliteDatabase
from storage.tables import store_on
from tests.harness.records import contents, make_case
from tests.storage.make_fixtures import RECORDS_BY_FORMAT

FIXTURES = Path(__file__).with_name("fixtures")
every_format = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


async def assert_whole_and_usable(database, version):
    store = store_on(database)
    records = RECORDS_BY_FORMAT[version]()
    assert await contents(store) == {table: [record] for table, record in records.items()}
    assert await store.cases.insert(make_case(2))
    assert not await store.cases.insert(make_case(3, subject=records["cases"].subject))


@every_format
async def test_a_sqlite_store_opens(version, tmp_path):
    with closing(sqlite3.connect(tmp_path / "backchannel.sqlite3")) as connection:
        connection.executescript((FIXTURES / f"format-{version}.sql").read_text(encoding="utf-8"))
    async with opened_database(Settings(data_dir=tmp_path)) as database:
        await assert_whole_and_usable(database, version)
    with closing(sqlite3.connect(tmp_path / "backchannel.sqlite3")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)


@every_format
async def test_a_mongodb_store_opens(version, mongodb_uri):
    with MongoClient(mongodb_uri) as client:
        for command in json_util.loads(
            (FIXTURES / f"format-{version}.mongo.json").read_text(encoding="utf-8")
        ):
            client.get_database().command(command)
    async with opened_database(Settings(mongodb_uri=mongodb_uri)) as database:
        await assert_whole_and_usable(database, version)


@every_format
async def test_a_backup_restores(version, database):
    await restore_backup(database, FIXTURES / f"format-{version}.backup.jsonl")
    await assert_whole_and_usable(database, version)


async def test_a_newer_sqlite_store_is_refused_untouched(tmp_path):
    path = tmp_path / "newer.sqlite3"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(f"CREATE TABLE future (x); PRAGMA user_version = {FORMAT_VERSION + 1};")
    before = path.read_bytes()
    with pytest.raises(BadInput, match="upgrade Backchannel"):
        await SqliteDatabase(path).open()
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


async def test_a_newer_mongodb_store_is_refused_untouched(mongodb_uri):
    with MongoClient(mongodb_uri) as client:
        client.get_database().meta.insert_one({"_id": "format", "version": FORMAT_VERSION + 1})
        with pytest.raises(BadInput, match="upgrade Backchannel"):
            await MongoDatabase(mongodb_uri).open()
        assert client.get_database().list_collection_names() == ["meta"]


async def test_a_file_that_is_no_database_is_named_and_kept(tmp_path):
    path = tmp_path / "notes.sqlite3"
    path.write_text("not a database " * 100)
    with pytest.raises(BadInput, match="restore a backup"):
        await SqliteDatabase(path).open()
    assert path.read_text().startswith("not a database")


async def test_several_may_start_at_once(either_store):
    async def start(number):
        async with opened_database(Settings(**either_store)) as database:
            return await store_on(database).cases.insert(make_case(number, subject="same"))

    assert sorted(await asyncio.gather(*map(start, range(4)))) == [False, False, False, True]
