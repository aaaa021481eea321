"""Things that go wrong while the process lives."""

import asyncio
import resource
import signal
import sys

import pytest

from tests.harness.mongod import running_mongod
from tests.wire.people import click, nudge, open_picker, saying, set_up, slash, until, write
from tests.wire.world import MODERATOR

SEND = ("POST", r"/channels/\d+/messages")


def arrived_once(wire, guild):
    return len(wire.world.received(guild)) == len(saying(wire.world.cards(guild), "Delivered")) == 1


async def test_a_nudge_arrives_exactly_once_through_faults_of_discords(wire, program, either_store):
    limited, failing, doubled, forbidden, resumed = guilds = [wire.world.add_guild() for _ in range(5)]
    await program(**either_store).start()
    for guild in guilds:
        await set_up(wire, guild)
    pickers = {guild.id: await open_picker(wire, guild) for guild in guilds}

    async def press(guild):
        return await (await click(wire, MODERATOR, pickers[guild.id], "Gentle reminder")).text()

    faults = [
        wire.fail(*SEND, limited.id, status=429),
        # The worst kind: Discord posts the message, and then reports a failure.
        wire.fail(*SEND, limited.id, status=502, applied=True),
        wire.fail("POST", ".*/callback", failing.id, status=502, applied=True),
        wire.fail(*SEND, failing.id, status=502, applied=True, skip=1),
        wire.fail(*SEND, forbidden.id, status=403),
    ]
    answers = await asyncio.gather(*map(press, (limited, failing, forbidden, doubled, doubled, doubled)))
    assert all(fault.hit.is_set() for fault in faults)
    assert (
        "private thread" in answers[0] and "private thread" in answers[1] and "direct message" in answers[2]
    )
    assert sum("already handled" in answer for answer in answers[3:]) == 2

    await wire.gateway.sessions[0].socket.close(code=4000)
    assert "Sent" in await press(resumed)
    assert (wire.gateway.identifies, wire.gateway.resumes) == (1, 1)
    assert all(arrived_once(wire, guild) for guild in guilds)


async def test_sigterm_finishes_the_nudge_in_flight_and_turns_new_ones_away(wire, program):
    guild = wire.world.add_guild()
    process = await program().start()
    await set_up(wire, guild)
    slow = wire.fail("POST", ".*/threads", applied=True)
    answer = await nudge(wire, guild)
    await slow.hit.wait()

    process.child.send_signal(signal.SIGTERM)
    await until(lambda: "stopping" in process.output)
    assert "restarting" in await (await slash(wire, guild.general, "help")).text()
    wire.heal()
    assert await process.finished() == 0
    assert "Sent" in await answer.text() and arrived_once(wire, guild)


@pytest.mark.skipif(
    sys.platform != "linux", reason="Only Linux can change another process's file size limit."
)
async def test_a_disk_that_fills_in_mid_nudge(wire, program):
    first, second = wire.world.add_guild(), wire.world.add_guild()
    process = await program().start()
    await set_up(wire, first)
    await set_up(wire, second)
    sending = wire.fail(*SEND, applied=True)
    answer = await nudge(wire, first)
    await sending.hit.wait()

    # Every write to a file now fails in the kernel, as it does with no space left.
    roomy = resource.prlimit(process.child.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    wire.heal()
    assert "disk is full" in await answer.text()
    assert "database is not available" in await (await nudge(wire, second)).text()
    assert wire.world.received(second) == []

    resource.prlimit(process.child.pid, resource.RLIMIT_FSIZE, roomy)
    assert "Sent" in await (await nudge(wire, second)).text()
    await until(lambda: arrived_once(wire, first))


async def test_a_database_that_goes_away_in_mid_nudge(wire, program, tmp_path):
    guild = wire.world.add_guild()
    with running_mongod(tmp_path / "mongod") as mongod:
        # As the manual advises: a lone mongod that is killed can otherwise lose its last writes.
        uri = f"mongodb://{mongod.address}/away?serverSelectionTimeoutMS=500&journal=true"
        await program(mongodb_uri=uri).start()
        await set_up(wire, guild)
        sending = wire.fail(*SEND, applied=True)
        answer = await nudge(wire, guild)
        await sending.hit.wait()

        mongod.kill()
        wire.heal()
        assert "keep trying" in await answer.text()
        refused = await slash(wire, guild.general, "stats")
        assert "database is not available" in await refused.text() and refused.callback["type"] == 5
        dm = wire.world.dm_with(guild.member["id"])["id"]
        await write(wire, dm, guild.member, "hello?")
        await until(lambda: "did not reach" in str(wire.world.from_bot(dm)))
        wire.world.messages[dm].clear()

        wire.nonces.clear()
        await asyncio.to_thread(mongod.start)
        await until(lambda: arrived_once(wire, guild))
