"""Holds and cool-downs over real HTTP, with the shipped model. `test_kills.py` explains the one SIGKILL."""

import asyncio
import os
import signal
import sys
from dataclasses import replace
from functools import partial

import pytest

from bot.databases import opened_database
from bot.settings import Settings
from cogs.incidents.views import HOLD_LABEL
from storage.tables import store_on
from tests.harness.processes import children_of
from tests.wire.people import click, nudge, open_form, saying, set_up, slash, until, write
from tests.wire.world import MODERATOR

INSULT = "Shut up, you stupid idiot. These words are never logged."
REVISION = "Thanks, I see it differently. These words are never logged."
ANALYSIS = {"analysis__enabled": True, "analysis__threads": 1, "analysis__key": "k" * 32}


def add_guild(wire):
    """Its quarrel is in a thread, and by someone whose name no webhook may have."""
    guild = wire.world.add_guild()
    guild.member["username"] = "discordfan"
    guild.thread = wire.world.add_thread(guild.general, name="talk", type=11)["id"]
    wire.world.channels[guild.general]["rate_limit_per_user"] = 5
    return guild


async def card_for(wire, guild, channel_id):
    await set_up(wire, guild)
    options = [{"name": "mode", "type": 1, "options": [{"name": "mode", "type": 3, "value": "suggest"}]}]
    await (await slash(wire, guild.general, "analysis", options)).text()
    await write(wire, channel_id, guild.member, INSULT, [("proof.txt", b"proof")])
    await until(lambda: wire.world.cards(guild))
    return wire.world.cards(guild)[0]


async def more_for(wire, guild, channel_id):
    answer = await click(wire, MODERATOR, await card_for(wire, guild, channel_id), "More")
    await answer.text()
    return answer.message


async def hold(wire, guild):
    more = await more_for(wire, guild, guild.thread)
    return lambda: click(wire, MODERATOR, more, HOLD_LABEL)


async def revise(wire, guild):
    assert "Held" in await (await (await hold(wire, guild))()).text()
    submit = await open_form(wire, guild.member, wire.world.received(guild)[0], "Revise")
    return lambda: submit(REVISION)


async def cool(wire, guild):
    more = await more_for(wire, guild, guild.general)
    data = {
        "custom_id": more["components"][2]["components"][0]["custom_id"],
        "component_type": 3,
        "values": ["10-30"],
    }
    return lambda: wire.interact(3, MODERATOR, guild.log, data, more)


async def stop_cooling(wire, guild):
    assert "Slowmode is 30" in await (await (await cool(wire, guild))()).text()
    queue = await slash(wire, guild.log, "queue")
    await queue.text()
    return lambda: click(wire, MODERATOR, queue.message, "Stop cooling #general")


# More than each takes; the test checks that.
MOST_CALLS = {hold: 21, revise: 13, cool: 11, stop_cooling: 9}


def in_thread(wire, guild):
    return list(wire.world.messages[guild.thread].values())


def is_whole(wire, message):
    files = [(file["filename"], wire.world.files[file["id"]]) for file in message["attachments"]]
    return message["content"] in (INSULT, REVISION) and files == [("proof.txt", b"proof")]


def is_settled(wire, guild, action):
    if action in (cool, stop_cooling):
        reports = saying(wire.world.cards(guild), "Cool-down over")
        was_slowed = any(
            r.guild_id == guild.id and "rate_limit_per_user" in (r.body or {}) for r in wire.requests
        )
        return (
            wire.world.channels[guild.general]["rate_limit_per_user"] == 5 and was_slowed <= len(reports) <= 1
        )
    letters = wire.world.received(guild)
    return (
        [is_whole(wire, message) for message in in_thread(wire, guild)] == [True]
        and not wire.world.messages[guild.general]
        and len(letters) <= 1
        and not any(letter["components"] for letter in letters)
    )


async def test_sigkill_at_each_step(wire, program, either_store):
    steps = [
        (action, n, applied, add_guild(wire))
        for action, most in MOST_CALLS.items()
        for n in range(most)
        for applied in (False, True)
    ]
    process = await program(**either_store, **ANALYSIS).start()
    triggers = await asyncio.gather(*(action(wire, guild) for action, _, _, guild in steps))
    start = len(wire.requests)
    stalls = [wire.fail(guild_id=guild.id, skip=n, applied=applied) for _, n, applied, guild in steps]

    def is_stalled_or_done(stall, guild):
        return stall.hit.is_set() or any(
            r.guild_id == guild.id and "@original" in r.path for r in wire.requests[start:]
        )

    for trigger, stall, (*_, guild) in zip(triggers, stalls, steps, strict=True):
        await trigger()
        await until(partial(is_stalled_or_done, stall, guild), 20)
    await process.kill()
    assert not any(
        stall.hit.is_set() for stall, (a, n, *_) in zip(stalls, steps, strict=True) if n == MOST_CALLS[a] - 1
    )
    assert any(not in_thread(wire, guild) for action, *_, guild in steps if action is hold)

    # The outage outlasts every cool-down.
    async with opened_database(Settings(**either_store)) as database:
        cooldowns = store_on(database).cooldowns
        for cooldown in await cooldowns.find({}):
            await cooldowns.swap(replace(cooldown, ends_at=cooldown.created_at))
    wire.heal()
    wire.nonces.clear()
    await process.start()

    def unsettled():
        return [(a.__name__, n, applied) for a, n, applied, guild in steps if not is_settled(wire, guild, a)]

    for _ in range(240):
        before = len(wire.requests)
        await asyncio.sleep(0.5)
        if not unsettled() and len(wire.requests) == before:
            break
    assert unsettled() == []
    revised = [
        in_thread(wire, guild)[0]["content"] == REVISION for a, n, _, guild in steps if a is revise and n
    ]
    assert all(revised)
    async with opened_database(Settings(**either_store)) as database:
        store = store_on(database)
        assert {held.sealed for held in await store.holds.find({})} == {""}
        assert (await store.held_pieces.count({}), await store.cooldowns.count({})) == (0, 0)


async def test_no_race_repeated_request_or_restart_without_the_intent_doubles_anything(wire, program):
    raced, repeated, cut_off = add_guild(wire), add_guild(wire), add_guild(wire)
    process = await program(**ANALYSIS).start()

    more = await more_for(wire, raced, raced.thread)
    clicks = [await click(wire, MODERATOR, more, HOLD_LABEL) for _ in range(4)]
    assert sum(["already handled" in await answer.text() for answer in clicks]) == 3
    assert len(wire.world.received(raced)) == 1

    submit = await revise(wire, repeated)
    fault = wire.fail("POST", f"/webhooks/.*/{repeated.general}", status=502, applied=True)
    await (await submit()).text()
    assert fault.hit.is_set() and is_settled(wire, repeated, revise)
    (execution, *_) = [r for r in wire.requests if r.method == "POST" and r.path.endswith(repeated.general)]
    assert execution.body["allowed_mentions"] == {"parse": []}

    submit = await revise(wire, cut_off)
    stall = wire.fail("POST", f"/webhooks/.*/{cut_off.general}", applied=True)
    await submit()
    await until(stall.hit.is_set)
    await process.kill()
    wire.heal()
    wire.gateway.allows_privileged_intents, wire.world.withholds_content = False, True
    await program(**ANALYSIS | {"analysis__enabled": False}).start()
    await until(lambda: saying(wire.world.received(cut_off), "revised message is in"))
    assert is_settled(wire, cut_off, revise)


@pytest.mark.skipif(sys.platform != "linux", reason="It finds the scorer's process in /proc.")
async def test_a_scorer_that_hangs_or_dies_takes_no_nudge_with_it(wire, program):
    guild = add_guild(wire)
    process = await program(**ANALYSIS).start()
    await card_for(wire, guild, guild.thread)
    (scorer,) = children_of(process.child.pid)
    os.kill(scorer, signal.SIGSTOP)
    try:
        assert "Sent" in await (await nudge(wire, guild)).text()
    finally:
        os.kill(scorer, signal.SIGKILL)
    await until(lambda: "scorer_failed" in process.output)
    await write(wire, guild.general, guild.member, INSULT)
    await until(lambda: len(saying(wire.world.cards(guild), "stupid idiot")) == 2)
    assert "scorer_recovered" in process.output
