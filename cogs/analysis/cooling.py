"""Starts and ends a cool-down, with its slowmode, and reports what it did."""

import hashlib
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from typing import cast

import discord

from cogs.analysis.desk import Desk, Place, fetch_place
from cogs.analysis.permissions import HOLD_NEEDS, SLOWMODE_NEEDS, THREAD_SLOWMODE_NEEDS, require
from cogs.clock import now
from cogs.core import Core
from cogs.delivery.failures import Attempt
from cogs.interactions.feature import unattended
from cogs.upkeep.work import advance_notice
from nudges.errors import Refusal
from nudges.notices import Notice
from nudges.tables import HEAD_START, After, change, rescheduled, shard_key
from nudges.text import counted
from nudges.watching.cooldowns import Cooldown
from nudges.watching.holds import Stage

_OUTCOMES = {
    Stage.RETURNED: "returned",
    Stage.WITHDRAWN: "withdrawn",
    Stage.SUSPENDED: "suspended (`/queue` can release them)",
    Stage.LEFT_UP: "left up, because they could not be held (a nudge may suit)",
}


async def start_cooling(desk: Desk, place: Place, *, minutes: int, slowmode_seconds: int) -> Cooldown:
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
    )
    if not await desk.core.store.cooldowns.insert(cooldown):
        raise Refusal(f"{place.mention} is being cooled already. `/queue` shows until when, and can end it.")
    desk.cooling_until[place.id] = cooldown.ends_at
    async with unattended(desk.core):
        await advance_cooldown(desk, cooldown.id)
    return await desk.core.store.cooldowns.get(cooldown.id) or cooldown


async def advance_cooldown(desk: Desk, cooldown_id: str) -> None:
    core = desk.core
    async with core.timer.working_on(f"cooldown {cooldown_id}"):
        if (cooldown := await core.store.cooldowns.get(cooldown_id)) is None:
            return
        # With analysis switched off nothing is being held, so the slowmode has lost its purpose too.
        if cooldown.ends_at <= now() or desk.judge is None:
            await _end(desk, cooldown)
            return
        is_set = cooldown.is_slowmode_set or await _set_slowmode(core, cooldown)

        def settled(stored: Cooldown) -> Cooldown:
            stored = replace(
                stored, is_slowmode_set=is_set, slowmode_seconds=stored.slowmode_seconds * is_set
            )
            return rescheduled(stored, stored.ends_at)

        if stored := await change(core.store.cooldowns, cooldown, settled):
            core.timer.expect(stored.due_at)


def _slowmode_of(place: Place) -> int:
    # discord.py leaves it untyped for voice channels.
    return cast(int, place.slowmode_delay)


async def _set_slowmode(core: Core, cooldown: Cooldown) -> bool:
    if not cooldown.slowmode_seconds:
        return False
    now_at = await _swap_slowmode(core, cooldown, cooldown.slowmode_before, cooldown.slowmode_seconds)
    return now_at == cooldown.slowmode_seconds


async def _swap_slowmode(core: Core, cooldown: Cooldown, expected: int, wanted: int) -> int | None:
    """Leaves a value that a person has set. Returns what it now is; None if the channel is gone."""
    try:
        place = await fetch_place(core, cooldown.guild_id, cooldown.channel_id, fresh=True)
    except Refusal:
        return None
    if _slowmode_of(place) == expected:
        with Attempt():
            if isinstance(place, discord.Thread) and place.archived:
                # An archived thread takes no other change.
                place = await place.edit(archived=False)
            await place.edit(slowmode_delay=wanted, reason="Cool-down approved by a moderator")
            return wanted
    return _slowmode_of(place)


async def _end(desk: Desk, cooldown: Cooldown) -> None:
    core = desk.core
    desk.cooling_until.pop(cooldown.channel_id, None)
    lines = [await _holds_report(core, cooldown)]
    if cooldown.slowmode_seconds:
        now_at = await _swap_slowmode(core, cooldown, cooldown.slowmode_seconds, cooldown.slowmode_before)
        lines.append(_slowmode_report(cooldown, now_at))
    report = Notice(
        # The same on every try, so that the report is posted once.
        id=hashlib.blake2b(f"{cooldown.id} {cooldown.created_at}".encode(), digest_size=8).hexdigest(),
        guild_id=cooldown.guild_id,
        shard_key=cooldown.shard_key,
        created_at=min(cooldown.ends_at, now()),
        due_at=now() + HEAD_START,
        title="Cool-down over",
        text="\n".join(lines),
        actor_id=None,
    )
    await core.store.notices.insert(report)
    await core.store.cooldowns.delete({"id": cooldown.id})
    await advance_notice(core, report.id)


async def _holds_report(core: Core, cooldown: Cooldown) -> str:
    since = After(cooldown.created_at - timedelta.resolution)
    holds = await core.store.holds.find(
        {"guild_id": cooldown.guild_id, "created_at": since, "channel_id": cooldown.channel_id}
    )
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
    return "\n".join(lines + [f"**{count}** {outcome}" for outcome, count in outcomes.most_common()])


def _slowmode_report(cooldown: Cooldown, now_at: int | None) -> str:
    def spelled(seconds: int) -> str:
        return f"{seconds} s" if seconds else "off"

    before = spelled(cooldown.slowmode_before)
    if now_at == cooldown.slowmode_before:
        return f"Slowmode is {before} again."
    if now_at in (None, cooldown.slowmode_seconds):
        return f"I could not change slowmode back. It was {before}; please set that under Edit Channel."
    return f"Someone changed slowmode meanwhile, so I left it as they set it: {spelled(now_at or 0)}."
