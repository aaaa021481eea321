import asyncio
from contextlib import nullcontext
from datetime import timedelta

import pytest

from bot.databases import opened_database
from cogs.platform.clock import now
from cogs.platform.timer import Timer
from nudges.tables import Shards, change, rescheduled
from storage.tables import store_on
from tests.harness.records import make_case
from tests.wire.people import until


@pytest.fixture
async def cases(settings):
    async with opened_database(settings) as database:
        yield store_on(database).cases


def timer_noting(cases, done):
    async def advance(case_id):
        await change(cases, case_id, lambda case: rescheduled(case, None))
        done.append(case_id)

    timer = Timer(nullcontext)
    timer.add(cases, advance)
    return timer


async def test_a_deadline_set_while_a_pass_is_looking_ahead_is_not_slept_through(cases):
    done, late = [], make_case(due_at=now())
    timer, find = timer_noting(cases, done), cases.find

    async def find_then_fall_behind(where, **options):
        found = await find(where, **options)
        if options.get("limit") == 1 and "due_at" in where and await cases.insert(late):
            timer.expect(late.due_at)
            await asyncio.sleep(0.01)
        return found

    cases.find = find_then_fall_behind
    timer.start(Shards(1, (0,)))
    await until(lambda: done, 10)
    timer.stop()
    assert done == [late.id]


async def test_only_records_of_its_own_shards_are_worked_on(cases):
    done = []
    for number in range(4):
        await cases.insert(make_case(number, shard_key=number, due_at=now() - timedelta(seconds=number)))
    timer = timer_noting(cases, done)
    timer.start(Shards(2, (1,)))
    await until(lambda: len(done) >= 2, 10)
    timer.stop()
    assert sorted(case_id[-1] for case_id in done) == ["1", "3"]
