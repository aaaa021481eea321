"""Every query must reach its records through an index. A new one needs no change here."""

import asyncio
import re
from pathlib import Path

import pytest
from pymongo import MongoClient

from storage.database import Condition
from storage.mongo import MongoDatabase
from storage.sqlite import SqliteDatabase
from storage.tables import store_on
from tests.harness.queries import ROOT, query_sites, record_queries
from tests.harness.records import fill, format_3_records

UNINDEXED = {
    "no index": ("count", ("cases", [Condition("note", "=", "x")])),
    "an index only for its order": ("find", ("cases", [Condition("note", "=", "x")], ["due_at"], 1, 0)),
}


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    async def record():
        database = SqliteDatabase(tmp_path_factory.mktemp("queries") / "store.sqlite3")
        await database.open()
        try:
            await database._run("PRAGMA synchronous = OFF")
            return await record_queries(database)
        finally:
            await database.close()

    loop = asyncio.new_event_loop()
    try:
        return loop.run_until_complete(record())
    finally:
        loop.close()


def test_no_query_in_the_source_goes_unexplained(recorded):
    missed = sorted(f"{Path(path).relative_to(ROOT)}:{line}" for path, line in query_sites() - recorded.sites)
    assert missed == [], (
        "Put the repository on Core, or give tests/harness/queries.py arguments that get here."
    )


async def test_sqlite_scans_no_table(recorded, tmp_path, monkeypatch):
    database, plans = SqliteDatabase(tmp_path / "store.sqlite3"), []
    await database.open()
    run = database._run

    async def explain(sql, *parameters):
        if not sql.startswith("PRAGMA"):
            plans.extend(step["detail"] for step in await run(f"EXPLAIN QUERY PLAN {sql}", *parameters))
        return await run(sql, *parameters)

    monkeypatch.setattr(database, "_run", explain)
    scans = []
    try:
        for name, (method, arguments) in (recorded.requests | UNINDEXED).items():
            plans.clear()
            await getattr(database, method)(*arguments)
            if not any(step.startswith("SEARCH") for step in plans):
                scans.append(name)
    finally:
        await database.close()
    assert scans == list(UNINDEXED)


async def test_mongodb_scans_no_collection(recorded, mongodb_uri):
    database = MongoDatabase(mongodb_uri)
    await database.open()
    await fill(store_on(database), format_3_records())
    requests = recorded.requests | UNINDEXED
    partial = {"a partial index": ("count", ("holds", [Condition("subject", "=", "1")]))}
    scans = []
    with MongoClient(mongodb_uri) as client:
        profiled = client.get_database()
        profiled.command("profile", 2)
        for name, (method, arguments) in (requests | partial).items():
            await getattr(database, method)(*arguments)
            entry = profiled.system.profile.find_one(
                {"ns": f"{profiled.name}.{arguments[0]}"}, sort=[("$natural", -1)]
            )
            asked = {"id"} if method == "increment" else {condition.field for condition in arguments[1]}
            if not _is_bounded(entry["planSummary"], asked):
                scans.append(name)
    await database.close()
    assert scans == [*UNINDEXED, *partial]


def _is_bounded(plan, asked):
    """An index whose first field is not asked about is read from end to end."""
    first_fields = {field.removeprefix("_") for field in re.findall(r"\{ (\w+):", plan)}
    return plan == "IDHACK" or (bool(first_fields) and first_fields <= asked and "COLLSCAN" not in plan)
