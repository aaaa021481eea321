"""Finds what was sent to a member when the store does not say where, as after a restored backup."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import discord

from cogs.platform import posting
from cogs.platform.core import Core
from cogs.platform.failures import DMS_REFUSED, OUT_OF_REACH, ignoring
from nudges.routing import Inbox, Route

_CLOCK_SLACK = timedelta(minutes=1)
_MOST_THREADS = 25


async def find_inbox(
    core: Core,
    *,
    member_id: int,
    mark: str,
    since: datetime,
    likeliest: Inbox | None,
    threads: Sequence[discord.Thread] = (),
) -> Inbox | None:
    """Looks in the likeliest, in their direct messages, and in those `threads` that are ours and as new."""

    async def has_it(inbox: Inbox) -> bool:
        with ignoring(*OUT_OF_REACH):
            return await posting.find(core, inbox.channel_id, mark, since) is not None
        return False

    if likeliest and await has_it(likeliest):
        return likeliest
    with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
        direct = Inbox(Route.DM, (await core.bot.create_dm(discord.Object(member_id))).id)
        if await has_it(direct):
            return direct
    oldest_id = discord.utils.time_snowflake(since - _CLOCK_SLACK)
    ours = [t for t in threads if t.owner_id == t.guild.me.id and t.is_private() and t.id > oldest_id]
    for thread in sorted(ours, key=lambda each: each.id)[:_MOST_THREADS]:
        inbox = Inbox(Route.THREAD, thread.id, thread.parent_id)
        if await has_it(inbox):
            return inbox
    return None
