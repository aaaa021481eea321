"""Starts and ends a cool-down, with its slowmode, and reports what it did."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from typing import cast

import discord

from cogs.cooldowns.views import slowmode_report
from cogs.platform.analysis_context import AnalysisContext, Order
from cogs.platform.automod import may_manage
from cogs.platform.channels import ChatChannel, fetch_chat_channel, require
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, describe, ignoring
from cogs.platform.locks import Lock
from cogs.platform.modlog import is_in_log, members_can_read_log
from cogs.platform.notices import advance_notice
from cogs.platform.permissions import HOLD_NEEDS, SLOWMODE_NEEDS, THREAD_SLOWMODE_NEEDS
from cogs.platform.router import unattended
from cogs.screening.workflow import CANNOT_DISABLE, update_rule
from nudges.cooldowns import Cooldown
from nudges.errors import Refusal
from nudges.holds import HeldMessage, Stage
from nudges.notices import notice_id_for
from nudges.screens import screen_id
from nudges.tables import HEAD_START, rescheduled, shard_key
from nudges.text import counted

_OUTCOMES = {
    Stage.RETURNED: "returned",
    Stage.WITHDRAWN: "withdrawn",
    Stage.SUSPENDED: "suspended (`/queue` can release them)",
    Stage.ENDED_SINCE_BACKUP: "ended before a backup was restored",
    Stage.LEFT_UP: "left up, because they could not be held (a nudge may suit)",
}


async def start_cooling(
    context: AnalysisContext,
    place: ChatChannel,
    *,
    minutes: int,
    slowmode_seconds: int,
    order: Order | None = None,
) -> Cooldown:
    """`place` must be freshly fetched: its slowmode is what we will put back."""
    require(place, HOLD_NEEDS, "hold messages")
    # A slowmode of its own that is as slow already is left alone.
    ours = slowmode_seconds if slowmode_seconds > _slowmode_of(place) else 0
    if ours:
        require(
            place,
            THREAD_SLOWMODE_NEEDS if isinstance(place, discord.Thread) else SLOWMODE_NEEDS,
            "set slowmode",
        )
    cooldown = Cooldown(
        id=str(place.id),
        guild_id=place.guild.id,
        shard_key=shard_key(place.guild.id),
        created_at=now(),
        due_at=now() + HEAD_START,
        ends_at=now() + timedelta(minutes=minutes),
        slowmode_seconds=ours,
        slowmode_before=_slowmode_of(place),
        incident_id=order.incident_id if order else None,
        ordered_by=order.by if order else None,
    )
    if not await context.core.cooldowns.add(cooldown):
        raise Refusal(f"{place.mention} is being cooled already. `/queue` shows until when, and can end it.")
    context.note_begun(cooldown)
    context.cooling_until[place.id] = cooldown.ends_at
    async with unattended(context.core):
        await advance_cooldown(context, cooldown.id)
    return await context.core.cooldowns.get(cooldown.id) or cooldown


async def advance_cooldown(context: AnalysisContext, cooldown_id: str) -> None:
    core = context.core
    # Before the lock, as a card's own comes earlier in the order.
    if ordered := await core.cooldowns.get(cooldown_id):
        for follow in context.after_order:
            await follow(ordered)
    async with core.timer.working_on(cooldown_id, Lock.COOLDOWN):
        if (cooldown := await core.cooldowns.get(cooldown_id)) is None:
            return
        if context.inherited(cooldown) and await _was_reported(core, cooldown):
            # A restored backup has brought back one that is over.
            context.cooling_until.pop(cooldown.channel_id, None)
            await core.cooldowns.forget(cooldown.id)
            return
        # With analysis switched off nothing is being held, so the slowmode has lost its purpose too.
        if cooldown.ends_at <= now() or context.evaluator is None:
            await _end(context, cooldown)
            return
        is_set, obstacle = await _set_slowmode(core, cooldown)
        # The rule has a record of its own, so a failure there need not hold this one up.
        async with unattended(core):
            await update_rule(context, cooldown.guild_id)

        def settled(stored: Cooldown) -> Cooldown:
            stored = replace(
                stored,
                is_slowmode_set=is_set,
                slowmode_seconds=stored.slowmode_seconds * is_set,
                slowmode_obstacle=obstacle,
            )
            return rescheduled(stored, stored.ends_at)

        if stored := await core.cooldowns.update(cooldown, settled):
            core.timer.expect(stored.due_at)


def _slowmode_of(place: ChatChannel) -> int:
    # discord.py leaves it untyped for voice channels.
    return cast(int, place.slowmode_delay)


def _cause_of_report(cooldown: Cooldown) -> str:
    return f"{cooldown.id} {cooldown.created_at}"


async def _was_reported(core: Core, cooldown: Cooldown) -> bool:
    server = await core.servers.get(cooldown.guild_id, now())
    return await is_in_log(core, server, notice_id_for(_cause_of_report(cooldown)), cooldown.created_at)


async def _set_slowmode(core: Core, cooldown: Cooldown) -> tuple[bool, str]:
    """Whether it is set, and if not, why."""
    if cooldown.is_slowmode_set or not cooldown.slowmode_seconds:
        return cooldown.is_slowmode_set, cooldown.slowmode_obstacle
    now_at, obstacle = await _swap_slowmode(
        core, cooldown, cooldown.slowmode_before, cooldown.slowmode_seconds
    )
    return now_at == cooldown.slowmode_seconds, obstacle


async def _swap_slowmode(
    core: Core, cooldown: Cooldown, expected: int, wanted: int
) -> tuple[int | None, str]:
    """Leaves a value that a person has set. Returns what it now is, if that is known, and any refusal."""
    try:
        place = await fetch_chat_channel(core, cooldown.guild_id, cooldown.channel_id, fresh=True)
    except Refusal as refusal:
        return None, str(refusal)
    if _slowmode_of(place) != expected:
        return _slowmode_of(place), "Someone has just changed it."
    with ignoring(*OUT_OF_REACH) as attempt:
        if isinstance(place, discord.Thread) and place.archived:
            # An archived thread takes no other change.
            place = await place.edit(archived=False)
        await place.edit(slowmode_delay=wanted, reason="Cool-down approved by a moderator")
    return (expected, describe(attempt.rejection)) if attempt.rejection else (wanted, "")


async def _end(context: AnalysisContext, cooldown: Cooldown) -> None:
    core = context.core
    context.cooling_until.pop(cooldown.channel_id, None)
    async with unattended(core):
        await update_rule(context, cooldown.guild_id)
    holds = await core.holds.in_channel(
        guild_id=cooldown.guild_id, channel_id=cooldown.channel_id, since=cooldown.created_at
    )
    lines = [_holds_report(cooldown, holds)]
    if cooldown.slowmode_seconds:
        now_at, obstacle = await _swap_slowmode(
            core, cooldown, cooldown.slowmode_seconds, cooldown.slowmode_before
        )
        lines.append(slowmode_report(cooldown, now_at, obstacle))
    screen = await core.screens.get(screen_id(cooldown.guild_id))
    if screen and screen.rule_id and not may_manage(core.guild(cooldown.guild_id)):
        lines.append(CANNOT_DISABLE)
    lines.append("It was ended early." if cooldown.ended_by else "")
    server = await core.servers.get(cooldown.guild_id, now())
    is_hidden = await members_can_read_log(
        core.guild(cooldown.guild_id), server, {hold.member_id for hold in holds}
    )
    report = await core.notices.add(
        guild_id=cooldown.guild_id,
        title="Cool-down over",
        text="\n".join(filter(None, lines)),
        actor_id=None if is_hidden else cooldown.ended_by or cooldown.ordered_by,
        now=min(cooldown.ends_at, now()),
        cause=_cause_of_report(cooldown),
    )
    await core.cooldowns.forget(cooldown.id)
    await advance_notice(core, report.id)


def _holds_report(cooldown: Cooldown, holds: list[HeldMessage]) -> str:
    stopped = sum(hold.was_blocked for hold in holds)
    # With no note, it never waited.
    holds = [hold for hold in holds if not (hold.was_blocked and hold.has_ended and hold.inbox is None)]
    outcomes = Counter(
        "revised and returned"
        if hold.stage is Stage.RETURNED and hold.is_revised
        else _OUTCOMES.get(hold.stage, "still waiting")
        for hold in holds
    )
    held = sum(hold.stage is not Stage.LEFT_UP for hold in holds)
    minutes = round((min(cooldown.ends_at, now()) - cooldown.created_at) / timedelta(minutes=1))
    lines = [
        f"In {counted(minutes, 'minute')} I held {counted(held, 'message')} in <#{cooldown.channel_id}>."
    ]
    lines += [f"**{count}** {outcome}" for outcome, count in outcomes.most_common()]
    if stopped:
        lines.append(f"AutoMod stopped {counted(stopped, 'message')} first; I posted the harmless at once.")
    return "\n".join(lines)
