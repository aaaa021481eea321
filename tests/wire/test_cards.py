"""One click for both sides of a quarrel, over real HTTP. `test_kills.py` explains the one SIGKILL."""

import asyncio
from dataclasses import replace
from functools import partial

from tests.wire.people import click, until, write
from tests.wire.test_holds import ANALYSIS, INSULT, card_for
from tests.wire.world import MODERATOR

EVERYONE = "Nudge everyone involved"
# More than it takes; the test checks that.
MOST_CALLS = 40


async def quarrel_in(wire, guild):
    """Returns the server as each of the two sides knows it."""
    await card_for(wire, guild, guild.general)
    other = replace(guild, member=wire.world.add_user())
    await write(wire, guild.general, other.member, INSULT)
    await until(lambda: EVERYONE in str(wire.world.cards(guild)))
    return guild, other


async def test_both_sides_get_one_nudge_or_neither_does_wherever_the_process_dies(wire, program):
    cuts = [(calls, calls % 2 == 0, wire.world.add_guild()) for calls in range(0, MOST_CALLS, 3)]
    raced = wire.world.add_guild()
    process = await program(**ANALYSIS).start()
    quarrels = await asyncio.gather(*(quarrel_in(wire, guild) for guild in (raced, *(g for *_, g in cuts))))

    card = wire.world.cards(raced)[0]
    answers = [await click(wire, MODERATOR, card, EVERYONE) for _ in range(3)]
    assert sum(["already handled" in await answer.text() for answer in answers]) == 2

    start = len(wire.requests)

    def is_stalled_or_done(stall, guild):
        theirs = (request for request in wire.requests[start:] if request.guild_id == guild.id)
        return stall.hit.is_set() or any("@original" in request.path for request in theirs)

    for calls, applied, guild in cuts:
        stall = wire.fail(guild_id=guild.id, skip=calls, applied=applied)
        await click(wire, MODERATOR, wire.world.cards(guild)[0], EVERYONE)
        await until(partial(is_stalled_or_done, stall, guild))
    await process.kill()
    assert not stall.hit.is_set()

    def nudges():
        return [[len(wire.world.received(side)) for side in sides] for sides in quarrels]

    def listed():
        return [str(wire.world.cards(guild)[0]).count("nudged by") for guild, _ in quarrels]

    assert [1, 0] in nudges()
    wire.heal()
    wire.nonces.clear()
    await process.start()
    # The first cut comes before the click is acknowledged, and so before anything is ordered.
    await until(lambda: listed() == [2, 0, *[2] * (len(cuts) - 1)] and [1, 0] not in nudges()[2:])
    await until(lambda: all(map(all, nudges()[2:])))
    assert nudges() == [[1, 1], [0, 0], *[[1, 1]] * (len(cuts) - 1)]
