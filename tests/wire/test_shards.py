"""More than one shard, process and database node."""

import asyncio
from contextlib import ExitStack

from pymongo import MongoClient, WriteConcern

from tests.harness.mongod import running_mongod
from tests.wire.people import click, nudge, reply, saying, set_up, until, write
from tests.wire.world import MODERATOR

SEND = ("POST", r"/channels/\d+/messages")


def two_shards(wire):
    wire.gateway.shard_count = 2
    return [wire.world.add_guild(shard=shard, shard_count=2) for shard in (0, 1)]


async def test_one_process_runs_as_many_shards_as_discord_asks_for(wire, program):
    guilds = two_shards(wire)
    await program().start()
    for guild in guilds:
        await set_up(wire, guild)
        assert "Sent" in await (await nudge(wire, guild)).text()
    assert set(wire.gateway.sessions) == {0, 1}


async def test_two_processes_on_one_database(wire, program, mongodb_uri):
    near, far = two_shards(wire)
    processes = [program(mongodb_uri=mongodb_uri, shard_count=2, shard_ids=shard) for shard in (0, 1)]
    await asyncio.gather(*(process.start() for process in processes))
    await set_up(wire, near)
    await set_up(wire, far)
    assert (
        sum(request.method == "PUT" and request.path.endswith("/commands") for request in wire.requests) == 1
    )

    # A DM about the far server arrives at shard 0, whose process does not hold that server.
    wire.fail("POST", f"/channels/{far.general}/threads", status=403)
    assert "direct message" in await (await nudge(wire, far)).text()
    (letter,) = wire.world.received(far)
    await write(wire, letter["channel_id"], far.member, "typed in a DM")
    assert "have your reply" in await (await reply(wire, far.member, letter, "sent by the form")).text()
    await (await click(wire, far.member, letter, "Got it")).text()
    await until(lambda: saying(wire.world.cards(far), "Member replied → Acknowledged"))
    assert [len(saying(wire.world.under_cards(far), text)) for text in ("typed in", "the form")] == [1, 1]
    await (await reply(wire, MODERATOR, wire.world.cards(far)[0], "from the team")).text()
    assert len(saying(wire.world.received(far), "from the team")) == 1

    # Unfinished work is recovered by its own shard's process, and by no other.
    far.member = wire.world.add_user()
    stall = wire.fail(*SEND, far.id)
    await nudge(wire, far)
    await stall.hit.wait()
    await asyncio.gather(*(process.kill() for process in processes))
    wire.heal()
    await processes[0].start()
    assert "Sent" in await (await nudge(wire, near)).text()
    assert wire.world.received(far) == [] and "work_postponed" not in processes[0].output
    await processes[1].start()
    await until(lambda: len(wire.world.cards(far)) == 2)
    assert len(wire.world.received(far)) == 1


async def test_a_primary_steps_down_in_mid_nudge(wire, program, tmp_path):
    guilds = [wire.world.add_guild() for _ in range(6)]
    with ExitStack() as stack:
        nodes = [
            stack.enter_context(running_mongod(tmp_path / f"node{n}", "--replSet", "trio")) for n in range(3)
        ]
        members = [{"_id": n, "host": node.address} for n, node in enumerate(nodes)]
        timing = {"electionTimeoutMillis": 3000, "heartbeatIntervalMillis": 500}
        stack.enter_context(nodes[0].client()).admin.command(
            "replSetInitiate", {"_id": "trio", "members": members, "settings": timing}
        )
        uri = f"mongodb://{','.join(node.address for node in nodes)}/replicated?replicaSet=trio"
        observer = stack.enter_context(MongoClient(uri))
        await asyncio.to_thread(
            observer.probe.probe.with_options(write_concern=WriteConcern(w=3)).insert_one, {}
        )
        await program(mongodb_uri=uri).start()
        for guild in guilds:
            await set_up(wire, guild)

        first_primary = observer.admin.command("hello")["me"]
        stalls = [wire.fail(guild_id=guild.id, skip=2 + n, applied=True) for n, guild in enumerate(guilds)]
        answers = [await nudge(wire, guild) for guild in guilds]
        await asyncio.gather(*(stall.hit.wait() for stall in stalls))
        stepping_down = asyncio.create_task(asyncio.to_thread(observer.admin.command, "replSetStepDown", 60))
        await asyncio.sleep(0.02)
        wire.heal()
        await stepping_down
        await asyncio.gather(*(answer.text() for answer in answers))

        await until(lambda: all(saying(wire.world.cards(guild), "Delivered") for guild in guilds))
        assert observer.admin.command("hello")["me"] != first_primary
        assert [(len(wire.world.received(g)), len(wire.world.cards(g))) for g in guilds] == [(1, 1)] * 6
        assert "Case 2" in await (await nudge(wire, guilds[0])).text()
