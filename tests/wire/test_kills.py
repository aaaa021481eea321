"""SIGKILL at every step.

Each step gets a server of its own, whose action is stalled just before, or just after, its nth call to
Discord. One kill then cuts them all off, each at its own step. Nonces are forgotten before the restart, as
after a long outage, so only looking before resending can prevent a double.
"""

import asyncio
import re
from functools import partial

from tests.wire.people import click, nudge, open_form, open_picker, saying, set_up, until, write
from tests.wire.world import MODERATOR

WORDS = "these words are never logged"
# More than any action takes; the test checks that.
MOST_CALLS = 12


async def first_nudge(wire, guild):
    picker = await open_picker(wire, guild)
    return lambda: click(wire, MODERATOR, picker, "Gentle reminder")


async def second_nudge(wire, guild):
    await (await nudge(wire, guild)).text()
    return await first_nudge(wire, guild)


async def member_reply(wire, guild):
    await (await nudge(wire, guild)).text()
    submit = await open_form(wire, guild.member, wire.world.received(guild)[0])
    return lambda: submit(WORDS)


async def typed_reply(wire, guild):
    await (await nudge(wire, guild)).text()
    thread_id = wire.world.received(guild)[0]["channel_id"]
    return lambda: write(wire, thread_id, guild.member, WORDS, [("proof.txt", b"proof")])


async def team_reply(wire, guild):
    await (await nudge(wire, guild)).text()
    submit = await open_form(wire, MODERATOR, wire.world.cards(guild)[0])
    return lambda: submit(WORDS)


def outcome(wire, guild, action):
    """How often it reached the member and the log, and how often it is shown as failed."""
    world = wire.world
    if action in (first_nudge, second_nudge):
        earlier = action is second_nudge
        assert len(world.cards(guild)) <= 1 + earlier
        return len(world.received(guild)) - earlier, len(saying(world.cards(guild), "Delivered")) - earlier, 0
    copies = saying(world.under_cards(guild), WORDS)
    on_their_side = 1 if action is typed_reply else len(saying(world.received(guild), WORDS))
    return on_their_side, len(copies), len(saying(world.under_cards(guild), "Failed"))


def expected(action, calls_done):
    # Killed before its first answer came back, an action was never accepted, and Discord shows it as failed.
    if action is not typed_reply and calls_done[-1].path.endswith("/callback"):
        return 0, 0, 0
    return 1, 1, 0


async def test_sigkill_at_each_step(wire, program, either_store):
    actions = (first_nudge, second_nudge, member_reply, typed_reply, team_reply)
    steps = [
        (a, n, applied, wire.world.add_guild())
        for a in actions
        for n in range(MOST_CALLS)
        for applied in (False, True)
    ]
    process = await program(**either_store, message_content_intent=True).start()

    async def prepare(action, guild):
        await set_up(wire, guild)
        return await action(wire, guild)

    triggers = [await prepare(action, guild) for action, _, _, guild in steps]
    start = len(wire.requests)
    stalls = [wire.fail(guild_id=guild.id, skip=n, applied=applied) for _, n, applied, guild in steps]

    def calls(guild):
        return [request for request in wire.requests[start:] if request.guild_id == guild.id]

    def is_stalled_or_done(stall, guild):
        return stall.hit.is_set() or any(re.search("@original|/reactions/", c.path) for c in calls(guild))

    for trigger, stall, (*_, guild) in zip(triggers, stalls, steps, strict=True):
        await trigger()
        await until(partial(is_stalled_or_done, stall, guild))
    await process.kill()

    wanted = {}
    for stall, (action, n, _, guild) in zip(stalls, steps, strict=True):
        assert n < MOST_CALLS - 1 or not stall.hit.is_set()
        wanted[guild.id] = expected(action, calls(guild))
        # Words are never stored, so a reply cut off before it was posted anywhere must be shown as failed.
        if (
            action in (member_reply, team_reply)
            and wanted[guild.id] == (1, 1, 0)
            and outcome(wire, guild, action)[:2] == (0, 0)
        ):
            wanted[guild.id] = (0, 0, 1)
    assert {(0, 0, 0), (0, 0, 1), (1, 1, 0)} == set(wanted.values())

    wire.heal()
    wire.nonces.clear()
    await process.start()

    def wrong():
        found = {(a.__name__, n, applied): (outcome(wire, g, a), wanted[g.id]) for a, n, applied, g in steps}
        return {step: pair for step, pair in found.items() if pair[0] != pair[1]}

    for _ in range(60):
        before = len(wire.requests)
        await asyncio.sleep(1)
        if not wrong() and len(wire.requests) == before:
            break
    assert wrong() == {}
    for action, _, _, guild in steps:
        # None is left empty, and none made twice.
        assert len(wire.world.threads_under(guild.general)) == bool(wire.world.received(guild))
        if action is typed_reply:
            assert (
                saying(wire.world.under_cards(guild), WORDS)[0]["attachments"][0]["filename"] == "proof.txt"
            )
        if action is member_reply and wanted[guild.id] == (0, 0, 1):
            assert len(saying(wire.world.received(guild), "did not reach")) == 1
