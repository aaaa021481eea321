"""What every store must do. Runs on SQLite and on a real mongod."""

import asyncio
import dataclasses
from dataclasses import replace
from datetime import timedelta

import pytest

from nudges import privacy
from nudges.case_repository import AlreadyHandled, CaseRepository, Draft
from nudges.errors import StoreUnavailable
from nudges.servers import ServerRepository
from nudges.store import Store
from nudges.tables import After, Shards, Until, change
from tests.harness.records import GUILD, MEMBER, MODERATOR, NOW, contents, fill, format_1_records, make_case


async def test_every_kind_of_record_comes_back_whole_and_goes_in_once(store):
    for name, record in format_1_records().items():
        table = getattr(store, name)
        assert await table.get(record.id) is None
        assert [await table.insert(record), await table.insert(record)] == [True, False]
        assert await table.get(record.id) == record


async def test_a_subject_is_unique_until_it_is_given_up(store):
    first = make_case(1, subject="same")
    assert await store.cases.insert(first) and not await store.cases.insert(make_case(2, subject="same"))
    await store.cases.swap(replace(first, subject=None))
    assert await store.cases.insert(make_case(2, subject="same"))
    assert await store.cases.insert(make_case(3, subject=None))


async def test_a_stale_or_deleted_record_cannot_be_swapped(store):
    case = make_case()
    await store.cases.insert(case)
    newer = await store.cases.swap(replace(case, note="first"))
    assert await store.cases.swap(replace(case, note="second")) is None
    assert await store.cases.get(case.id) == newer
    assert await store.cases.delete({"id": case.id}) == 1
    assert await store.cases.swap(newer) is None and await store.cases.increment(case.id, "number") is None


async def test_changes_and_increments_at_once_lose_nothing(store):
    case = make_case(0)
    await store.cases.insert(case)
    changes = [change(store.cases, case, lambda c: replace(c, note=c.note + "x")) for _ in range(10)]
    results = await asyncio.gather(*changes, *(store.cases.increment(case.id, "number") for _ in range(10)))
    stored = await store.cases.get(case.id)
    assert (stored.note, stored.number, sorted(results[10:])) == ("x" * 10, 10, list(range(1, 11)))


async def test_conditions_order_and_pages(store):
    for number in range(6):
        due_at = NOW + timedelta(microseconds=number) if number else None
        await store.cases.insert(make_case(number, shard_key=2**40 + number, due_at=due_at))

    async def numbers(where, order=("number",), **options):
        return [case.number for case in await store.cases.find(where, order=order, **options)]

    edge = NOW + timedelta(microseconds=2)
    assert await numbers({"due_at": Until(edge)}) == [1, 2]
    assert await numbers({"due_at": After(edge)}) == [3, 4, 5]
    assert await numbers({"shard_key": Shards(4, (0, 3)), "due_at": After(NOW)}) == [3, 4]
    assert await numbers({"member_id": MEMBER}, ["created_at", "-number"], limit=2, skip=1) == [4, 3]
    assert await numbers({"member_id": MEMBER + 1}) == await numbers({"id": "' OR 1=1 --"}) == []
    assert (
        await store.cases.count({"due_at": After(edge)})
        == await store.cases.delete({"due_at": After(edge)})
        == 3
    )


async def test_of_many_tries_at_one_message_one_opens_a_case(store):
    servers = ServerRepository(store.servers)
    await asyncio.gather(*(servers.update(GUILD, lambda server: server, NOW) for _ in range(3)))
    case = make_case()
    fields = {name: getattr(case, name) for name in Draft.__dataclass_fields__ if name != "id"}
    results = await asyncio.gather(
        *(CaseRepository(store.cases, servers).open(Draft(**fields), NOW) for _ in range(8)),
        return_exceptions=True,
    )
    assert sum(isinstance(result, AlreadyHandled) for result in results) == 7
    assert await store.cases.count({}) == 1


async def test_a_closed_store_says_that_it_is_unavailable(database, store):
    await database.close()
    with pytest.raises(StoreUnavailable):
        await store.cases.get("any")


async def test_erasure_with_many_records_in_several_servers(store, monkeypatch):
    monkeypatch.setattr(privacy, "_BATCH", 16)
    guilds, other_member = [GUILD, GUILD + 2**22, GUILD + 2**23], MEMBER + 100
    for guild_id in guilds:
        for number in range(50):
            await fill(store, format_1_records(guild_id, number, MEMBER if number < 40 else other_member))
    kept = await privacy.dossier(store, other_member, None)

    await privacy.erase_person(store, MEMBER, guilds[0])
    assert [len((await privacy.dossier(store, MEMBER, guild_id)).nudges) for guild_id in guilds] == [
        0,
        40,
        40,
    ]
    await privacy.erase_person(store, MEMBER, None)
    assert str(MEMBER) not in repr(await contents(store))
    assert await store.relays.count({}) == await store.flag_votes.count({}) == 30

    await privacy.erase_person(store, MODERATOR, None)
    assert (await privacy.dossier(store, MODERATOR, None)).total == 0
    assert await privacy.dossier(store, other_member, None) == kept

    await privacy.erase_server(store, guilds[1])
    for records in (await contents(store)).values():
        assert {record.guild_id for record in records} == {guilds[0], guilds[2]}


async def test_expiry_takes_the_old_and_names_the_next_time(store):
    await fill(store, format_1_records(number=1, created_at=NOW - timedelta(days=31)))
    await fill(store, format_1_records(number=2, created_at=NOW - timedelta(days=29)))
    await fill(store, format_1_records(GUILD + 1, created_at=NOW - timedelta(days=31)))
    assert await privacy.expire(store, await store.servers.get(str(GUILD)), NOW) == NOW + timedelta(days=1)
    left = await contents(store)
    for table in ("cases", "relays", "flags", "flag_votes", "notices"):
        assert [record.id for record in left[table]] == [f"{GUILD}-2", f"{GUILD + 1}-1"]


async def test_a_store_made_with_only_the_released_tables_still_works(store):
    released = Store(
        *(getattr(store, field.name) for field in dataclasses.fields(Store) if not field.kw_only)
    )
    await fill(released, format_1_records())
    assert len((await privacy.dossier(released, MEMBER, None)).nudges) == 1
    await privacy.erase_server(released, GUILD)
    assert await contents(store) == {}
