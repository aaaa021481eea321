import asyncio

import pytest

from cogs.platform.locks import Lock, Locks


async def test_a_lock_taken_out_of_order_is_an_error():
    locks = Locks()
    async with locks.hold("a", Lock.CASE), locks.hold("a", Lock.MEMBER):
        with pytest.raises(RuntimeError, match="HOLD lock must not be taken inside a MEMBER"):
            async with locks.hold("b", Lock.HOLD):
                pass
    async with locks.hold("b", Lock.CLICK):
        pass


async def test_tasks_take_turns_on_one_key():
    locks, steps = Locks(), []

    async def work(name):
        async with locks.hold("a", Lock.CASE):
            steps.append(name)
            await asyncio.sleep(0)
            steps.append(name)

    await asyncio.gather(work(1), work(2))
    assert steps == [1, 1, 2, 2]
