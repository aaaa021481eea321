"""Second chance and screening over real HTTP. `test_kills.py` explains the one SIGKILL."""

import asyncio
import signal
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pytest

from bot.databases import opened_database
from bot.settings import Settings
from storage.tables import store_on
from tests.wire.automod import BLOCK, PRESET, PRESET_WORD, add_rule, is_blocked, own_rules
from tests.wire.people import click, edit, nudge, saying, set_up, slash, until, write
from tests.wire.rest import Rejected
from tests.wire.test_holds import ANALYSIS, cool
from tests.wire.world import BOT, MODERATOR

QUESTION = "What the heck is this? These words are never logged."
ATTACK = "Nobody likes you, you pathetic moron. Words never logged."
HARMLESS = "Thanks, I loved reading The Idiot, a wonderful novel. Never logged."


def add_guild(wire):
    guild = wire.world.add_guild()
    guild.bot_manages_server = True
    guild.other = wire.world.add_channel(guild.id, name="other")["id"]
    guild.thread = wire.world.add_thread(guild.general, name="talk", type=11)["id"]
    guild.rule = add_rule(wire, guild, actions=[BLOCK, {"type": 2, "metadata": {"channel_id": guild.log}}])
    return guild


def copies(wire, channel_id):
    return [m["content"] for m in wire.world.messages[channel_id].values() if m.get("webhook_id")]


def cards(wire, guild):
    return saying(wire.world.cards(guild), "Blocked by AutoMod")


def is_on(guild):
    return any(rule["enabled"] for rule in own_rules(guild))


async def block(wire, guild):
    await set_up(wire, guild)
    options = [{"name": "rule", "type": 3, "value": "Words"}]
    assert "is on" in await (await slash(wire, guild.log, "second-chance", options)).text()
    return lambda: write(wire, guild.thread, guild.member, QUESTION)


async def ask(wire, guild):
    await (await block(wire, guild))()
    await until(lambda: wire.world.received(guild))
    return lambda: click(wire, guild.member, wire.world.received(guild)[0], "Ask a moderator")


async def decide(wire, guild, label):
    await (await (await ask(wire, guild))()).text()
    return lambda: click(wire, MODERATOR, cards(wire, guild)[0], label)


async def post(wire, guild):
    return await decide(wire, guild, "Post it")


async def decline(wire, guild):
    return await decide(wire, guild, "Decline")


async def cooled(wire, guild):
    assert "before they show" in await (await (await cool(wire, guild))()).text()


async def harmless(wire, guild):
    await cooled(wire, guild)
    return lambda: write(wire, guild.general, guild.member, HARMLESS)


async def attack(wire, guild):
    await cooled(wire, guild)
    return lambda: write(wire, guild.general, guild.member, ATTACK)


async def stop(wire, guild):
    await cooled(wire, guild)
    queue = await slash(wire, guild.log, "queue")
    await queue.text()
    return lambda: click(wire, MODERATOR, queue.message, "Stop cooling #general")


async def quiet(wire, seconds=1.0):
    before = -1
    while before != len(wire.requests):
        before = len(wire.requests)
        await asyncio.sleep(seconds)


async def kill_at_each_step(wire, make_process, most_calls):
    """Each server is stalled at a different request, and then the process is killed."""
    steps = [
        (action, n, applied, add_guild(wire))
        for action, most in most_calls.items()
        for n in range(most)
        for applied in (False, True)
    ]
    process = await make_process().start()
    triggers = await asyncio.gather(*(action(wire, guild) for action, *_, guild in steps))
    await quiet(wire)
    stalls = [wire.fail(guild_id=guild.id, skip=n, applied=applied) for _, n, applied, guild in steps]
    for trigger in triggers:
        await trigger()
    await quiet(wire, 2)
    await process.kill()
    reached = dict.fromkeys(most_calls, -1)
    for stall, (action, n, *_) in zip(stalls, steps, strict=True):
        reached[action] = n if stall.hit.is_set() else reached[action]
    assert all(2 < reached[action] < most - 1 for action, most in most_calls.items()), reached
    wire.heal()
    wire.nonces.clear()
    return process, steps


async def assert_all_settle(wire, steps, is_settled):
    def unsettled():
        return [(a.__name__, n, applied) for a, n, applied, guild in steps if not is_settled(a, n, guild)]

    with suppress(TimeoutError):
        await until(lambda: not unsettled(), 40)
    await quiet(wire)
    assert unsettled() == []


async def test_second_chance_survives_a_kill_at_each_step(wire, program, either_store):
    make = partial(program, **either_store, message_content_intent=True)
    process, steps = await kill_at_each_step(wire, make, {block: 9, ask: 13, post: 22, decline: 15})
    await process.start()

    def is_settled(action, n, guild):
        # A click whose acknowledgement never returned did nothing.
        if n == 0:
            action = {ask: block, post: ask, decline: ask}.get(action, action)
        notes, status = wire.world.received(guild), {post: "Posted by", decline: "Declined by"}.get(action)
        return (
            len(saying(notes, QUESTION)) == 1
            and len(notes) == 1 + bool(status)
            and len(cards(wire, guild))
            == len(saying(cards(wire, guild), status or QUESTION))
            == (action is not block)
            and copies(wire, guild.thread) == [QUESTION] * (action is post)
        )

    await assert_all_settle(wire, steps, is_settled)
    async with opened_database(Settings(**either_store)) as database:
        stored = await store_on(database).blocked_messages.find({})
    assert len(stored) == len(steps) and all(blocked.has_ended != bool(blocked.sealed) for blocked in stored)


async def test_screening_survives_a_kill_at_each_step(wire, program, either_store):
    make = partial(program, **either_store, **ANALYSIS)
    process, steps = await kill_at_each_step(wire, make, {cool: 13, harmless: 12, attack: 17, stop: 12})
    for *_, guild in steps:
        assert await write(wire, guild.general, guild.member, "With the bot dead, chat goes on.")
        assert not await is_blocked(wire, guild.other, guild.member, ATTACK)
    assert any(is_on(guild) for *_, guild in steps)

    # The outage outlasts every cool-down.
    async with opened_database(Settings(**either_store)) as database:
        cooldowns = store_on(database).cooldowns
        for cooldown in await cooldowns.find({}):
            await cooldowns.swap(replace(cooldown, ends_at=cooldown.created_at))
    await process.start()

    def is_settled(action, n, guild):
        return (
            not is_on(guild)
            and len(own_rules(guild)) <= 1
            and copies(wire, guild.general) == {harmless: [HARMLESS], attack: [ATTACK]}.get(action, [])
            and len(wire.world.received(guild)) <= (action is attack)
        )

    await assert_all_settle(wire, steps, is_settled)
    theirs = {guild.rule["id"] for *_, guild in steps}
    assert not [request for request in wire.requests if request.path.split("/")[-1] in theirs]
    async with opened_database(Settings(**either_store)) as database:
        store = store_on(database)
        assert {held.sealed for held in await store.holds.find({})} == {""}
        assert await store.screens.count({}) == 0


async def test_edits_threads_hidden_channels_and_a_shutdown(wire, program):
    guild, world = add_guild(wire), wire.world
    add_rule(wire, guild, "Profanity", trigger_type=PRESET, trigger_metadata={"presets": [1]})
    process = await program(**ANALYSIS).start()
    # The answer to making the rule is lost, so the library asks again.
    wire.fail("POST", ".*/auto-moderation/rules", status=502, applied=True)
    await cooled(wire, guild)
    await (await nudge(wire, guild)).text()
    (inbox,) = {note["channel_id"] for note in world.received(guild)}

    assert not await write(wire, inbox, guild.member, "But they called me an idiot first")
    await until(lambda: saying(world.under_cards(guild), "called me an idiot"))
    assert saying(world.received(guild), "called me an idiot")

    assert not await write(wire, guild.thread, guild.member, ATTACK)
    await until(lambda: copies(wire, guild.thread) == [ATTACK])

    message = await write(wire, guild.general, guild.member, "Thanks, I loved reading it, a wonderful novel.")
    assert not await edit(wire, message, HARMLESS)
    await until(lambda: saying(world.received(guild), "like an edit"))
    assert not await write(wire, guild.general, world.add_user(), f"{HARMLESS} {PRESET_WORD}")

    hidden = world.add_channel(guild.id, name="hidden")["id"]
    wire.fail("GET", f"/channels/{hidden}(/.*)?", status=403, code=50001, times=99)
    assert not await write(wire, hidden, guild.member, "idiot")
    await until(lambda: hidden in map(str, own_rules(guild)[0]["exempt_channels"]))
    assert await write(wire, hidden, guild.member, "idiot")
    await quiet(wire)
    assert copies(wire, guild.general) == [] and len(own_rules(guild)) == 1

    process.child.send_signal(signal.SIGTERM)
    assert await process.finished() == 0 and not is_on(guild)
    await process.start()
    await until(lambda: is_on(guild))


@pytest.mark.parametrize(
    "fields",
    [
        {"words": ["a" * 61]},
        {"words": map(str, range(1001))},
        {"trigger_metadata": {"regex_patterns": [*"abcdefghijk"]}},
        {"trigger_metadata": {"allow_list": ["a"] * 101}},
        {"exempt_roles": [*range(21)]},
        {"exempt_channels": [*range(51)]},
        {"actions": [{"type": 1, "metadata": {"custom_message": "a" * 151}}]},
    ],
)
async def test_the_loopback_discord_keeps_automods_limits(wire, fields):
    with pytest.raises(Rejected):
        add_rule(wire, add_guild(wire), **fields)


async def test_the_loopback_discord_has_six_keyword_rules_and_their_exemptions(wire):
    guild, regular = add_guild(wire), wire.world.add_user()
    for _ in range(5):
        add_rule(wire, guild, words=[])
    with pytest.raises(Rejected):
        add_rule(wire, guild)
    guild.member_roles[regular["id"]] = ["7"]
    guild.rule |= {
        "exempt_roles": ["7"],
        "exempt_channels": [guild.general],
        "trigger_metadata": {"regex_patterns": [r"h\w+k"], "allow_list": ["hawk"]},
    }
    assert await is_blocked(wire, guild.other, guild.member, "heck")
    spared = [(guild.other, user, "heck") for user in (regular, MODERATOR, BOT)]
    for case in (*spared, (guild.thread, guild.member, "heck"), (guild.other, guild.member, "hawk")):
        assert not await is_blocked(wire, *case)
