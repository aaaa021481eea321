"""SIGKILL at every step of the team's tools, in the manner of `test_kills`."""

import asyncio
from functools import partial

from tests.wire.people import click, nudge, open_form, open_picker, saying, set_up, slash, until, write
from tests.wire.world import MODERATOR

_COMMAND = 2


async def flag(wire, guild, message):
    resolved = {"messages": {message["id"]: message}}
    data = {
        "id": "1",
        "name": "Flag for moderators",
        "type": 3,
        "target_id": message["id"],
        "resolved": resolved,
    }
    return await wire.interact(_COMMAND, guild.member, guild.general, data)


async def flagging(wire, guild):
    role = {"id": guild.team_role, "name": "Team", "permissions": "0", "position": 0, "colors": {}}
    options = [
        {"name": "flags", "type": 5, "value": True},
        {"name": "alert_role", "type": 8, "value": guild.team_role},
    ]
    await (await slash(wire, guild.log, "setup", options, {"roles": {guild.team_role: role}})).text()
    message = await write(wire, guild.general, wire.world.add_user(), "words that are never logged")
    return lambda: flag(wire, guild, message)


async def giving_a_reason(wire, guild):
    thanks = await (await flagging(wire, guild))()
    await thanks.text()
    submit = await open_form(wire, guild.member, thanks.message, "Add a reason")
    return lambda: submit("a reason that is never logged")


async def pressing(label, wire, guild):
    await (await (await flagging(wire, guild))()).text()
    return lambda: click(wire, MODERATOR, wire.world.cards(guild)[0], label)


dismissing, claiming = partial(pressing, "Dismiss"), partial(pressing, "I've got this")


async def noting(wire, guild):
    member_id = guild.member["id"]
    options = [
        {"name": "member", "type": 6, "value": member_id},
        {"name": "text", "type": 3, "value": "never logged"},
    ]
    return lambda: slash(wire, guild.log, "note", options, {"users": {member_id: guild.member}})


async def timing_out(wire, guild):
    await (await nudge(wire, guild)).text()
    lengths = await click(wire, MODERATOR, await open_picker(wire, guild), "Time out")
    await lengths.text()
    return lambda: click(wire, MODERATOR, lengths.message, "1 hour")


async def outcome(wire, guild, action):
    """Counts that are all 1 if the action was accepted, and all 0 if not."""
    world = wire.world
    cards, received = world.cards(guild), world.received(guild)
    if action is flagging:
        return [len(cards), len(saying(cards, f"<@&{guild.team_role}>"))]
    if action is dismissing:
        return [
            len(saying(cards, f"Dismissed by <@{MODERATOR['id']}>")),
            len(saying(received, "has looked at")),
        ]
    if action is claiming:
        return [len(saying(cards, "has got this"))]
    if action is giving_a_reason:
        return [str(cards).count("a reason that")]
    if action is noting:
        member_id = guild.member["id"]
        options = [{"name": "member", "type": 6, "value": member_id}]
        history = await slash(wire, guild.log, "history", options, {"users": {member_id: guild.member}})
        return [len(cards), (await history.text()).count("Team note")]
    is_timed_out = (guild.id, guild.member["id"]) in world.timeouts
    return [int(is_timed_out), len(saying(received, "lasts 1 hour")), len(saying(cards, "Timed out until"))]


def is_owed(action, calls):
    """Whether the action had been stored. Words that only the log keeps are lost until they are posted."""
    if action in (noting, giving_a_reason):
        return None
    # A timeout looks the member up first, to check the moderator's right.
    return len(calls) > (2 if action is timing_out else 1)


async def test_sigkill_at_each_step_of_the_teams_tools(wire, program, either_store):
    wire.world.allows_timeouts = True
    # One more than the calls that each takes; the test checks that.
    most = {flagging: 5, giving_a_reason: 6, claiming: 6, dismissing: 6, noting: 6, timing_out: 9}
    # The first stalls the timer just after a flagger is told, so that no later step is finished for it.
    plan = [(dismissing, None, True), (timing_out, None, False), (timing_out, None, True)]
    plan += [(a, n, applied) for a in most for n in range(most[a]) for applied in (False, True)]
    steps = [(*step, wire.world.add_guild()) for step in plan]
    process = await program(**either_store).start()
    triggers = []
    for action, *_, guild in steps:
        await set_up(wire, guild)
        triggers.append(await action(wire, guild))

    owed = []
    for trigger, (action, n, applied, guild) in zip(triggers, steps, strict=True):
        start, dm = len(wire.requests), wire.world.dm_with(guild.member["id"])["id"]
        where = (
            {"method": "POST", "path": f"/channels/{dm}/messages"}
            if n is None
            else {"guild_id": guild.id, "skip": n}
        )
        stall = wire.fail(applied=applied, **where)
        answer = await trigger()
        await until(lambda: stall.hit.is_set() or (n is not None and answer.finished.is_set()))  # noqa: B023
        assert n != most[action] - 1 or not stall.hit.is_set(), action
        owed.append(is_owed(action, [call for call in wire.requests[start:] if call.guild_id == guild.id]))
    newcomer = wire.world.add_guild()
    stall = wire.fail("POST", f"/channels/{newcomer.general}/messages", applied=True)
    await wire.gateway.dispatch(
        newcomer.id,
        "GUILD_CREATE",
        wire.world.guild_payload(newcomer, [wire.world.channels[newcomer.general]]),
    )
    await until(stall.hit.is_set)
    await process.kill()

    wire.heal()
    wire.nonces.clear()
    await process.start()
    for _ in range(60):
        before = len(wire.requests)
        await asyncio.sleep(1)
        if len(wire.requests) == before:
            break
    for is_due, (action, n, applied, guild) in zip(owed, steps, strict=True):
        counts = set(await outcome(wire, guild, action))
        assert counts in (({0}, {1}) if is_due is None else ({int(is_due)},)), (action, n, applied)
    assert len(wire.world.from_bot(newcomer.general)) == 1
