"""Writes the fixtures of the current format, once: python -m tests.storage.make_fixtures"""

import asyncio
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from bson import json_util

from bot.databases import opened_database, sqlite_path
from bot.settings import Settings
from migrations import FORMAT_VERSION
from storage.backup import write_backup
from storage.tables import store_on
from tests.harness.mongod import running_mongod
from tests.harness.records import fill, format_1_records, format_2_records, format_3_records

RECORDS_BY_FORMAT = {1: format_1_records, 2: format_2_records, 3: format_3_records}


def fixture(suffix):
    return Path(__file__).with_name("fixtures") / f"format-{FORMAT_VERSION}.{suffix}"


async def main(folder):
    with running_mongod(folder / "mongod") as mongod:
        sqlite, mongo = Settings(data_dir=folder), Settings(mongodb_uri=f"mongodb://{mongod.address}/fixture")
        for settings in (sqlite, mongo):
            async with opened_database(settings) as database:
                await fill(store_on(database), RECORDS_BY_FORMAT[FORMAT_VERSION]())
                await write_backup(database, fixture("backup.jsonl"))
        with closing(sqlite3.connect(sqlite_path(sqlite))) as connection:
            lines = [*connection.iterdump(), f"PRAGMA user_version = {FORMAT_VERSION};", ""]
        fixture("sql").write_text("\n".join(lines), encoding="utf-8")
        commands = []
        with mongod.client() as client:
            for name in sorted(client.fixture.list_collection_names()):
                commands.append({"insert": name, "documents": list(client.fixture[name].find())})
                commands.append({"createIndexes": name, "indexes": list(client.fixture[name].list_indexes())})
        fixture("mongo.json").write_text(
            "[\n" + ",\n".join(map(json_util.dumps, commands)) + "\n]\n", encoding="utf-8"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(main(Path(scratch)))
