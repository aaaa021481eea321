from datetime import UTC, datetime, timedelta

import pytest

from bot.databases import opened_database
from bot.settings import Settings
from nudges import case_repository, outlines
from nudges.case_repository import CaseRepository
from nudges.cases import Event, State
from nudges.outlines import Outlines
from nudges.servers import ServerRepository
from nudges.stats import start_of_weeks, summarise, summarise_outlines
from storage.tables import store_on
from tests.harness.records import make_case

NOW, GUILD = datetime(2026, 6, 3, tzinfo=UTC), 7


def old_case(number):
    # Many share an instant, and pages end among them.
    at = NOW - timedelta(days=1 + number // 7 * 9)
    return make_case(
        number, GUILD, member_id=number % 5, created_at=at, active_at=at, state=State.OPEN, facts=()
    )


@pytest.fixture
async def database(either_store, monkeypatch):
    monkeypatch.setattr(outlines, "WORTH_KEEPING", 10)
    monkeypatch.setattr(case_repository, "_PAGE", 3)
    async with opened_database(Settings(**either_store)) as opened:
        for number in range(40):
            await store_on(opened).cases.insert(old_case(number))
        yield opened


def cases_on(database):
    store = store_on(database)
    return CaseRepository(store.cases, ServerRepository(store.servers))


async def test_what_is_kept_follows_whatever_another_process_does(database):
    kept, other, table = Outlines(cases_on(database)), cases_on(database), store_on(database).cases

    async def stats(hours, weeks=4):
        now = NOW + timedelta(hours=hours)
        start = start_of_weeks(weeks, now)
        found = summarise_outlines(await kept.since(GUILD, start, now), start, weeks)
        assert found == summarise(await other.since(GUILD, start - timedelta.resolution), start, weeks)
        return found

    assert (await stats(0)).total == 21
    await other.record(old_case(8).id, Event.MEMBER_REPLIED, NOW + timedelta(hours=1))
    assert (await stats(2)).by_ending["Replied"] == 1
    later = NOW + timedelta(hours=3)
    await table.insert(make_case(50, GUILD, created_at=later, active_at=later))
    await table.delete({"id": old_case(8).id})
    assert "Replied" not in (await stats(4)).by_ending
    assert (await stats(5, weeks=12)).total == 40
    assert (await stats(6, weeks=2)).total == 8


async def test_a_prepared_server_is_not_read_again(database, monkeypatch):
    kept, read, find = Outlines(cases_on(database)), [], database.find
    await kept.prepare([GUILD], NOW)

    async def counted(*arguments):
        read.extend(rows := await find(*arguments))
        return rows

    monkeypatch.setattr(database, "find", counted)
    assert len(await kept.since(GUILD, start_of_weeks(12, NOW), NOW)) == 40
    assert read == []
