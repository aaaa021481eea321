"""Tells each flagger, once and without detail, that their flag was looked at."""

from dataclasses import replace
from datetime import timedelta

import discord

from cogs.platform import member_inbox
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.delivered import find_inbox
from cogs.platform.failures import Undeliverable
from cogs.platform.locks import Lock
from cogs.platform.permissions import fetch_member
from nudges.case_repository import latest_thread
from nudges.flags import Flag, FlagVote
from nudges.languages import translator
from nudges.member_messages import FlagLookedAt
from nudges.routing import Inbox
from nudges.servers import Server

# An interrupted try is looked for among the inbox's latest messages, and at least this far back.
_LOOK_BACK = timedelta(hours=1)


async def tell_flaggers(core: Core, server: Server, flag: Flag) -> None:
    votes = [vote for vote in await core.flags.votes(flag.id) if not vote.is_told]
    allows_thread = bool(votes) and not await _author_reads_threads(core.guild(flag.guild_id), flag)
    for vote in votes:
        # An author who flags their own message would learn when others' flags on it were handled.
        if vote.flagger_id != flag.member_id:
            async with core.timer.working_on(f"{flag.guild_id} {vote.flagger_id}", Lock.MEMBER):
                await _tell(core, server, flag, vote, allows_thread=allows_thread)
        await core.flags.update_vote(vote, lambda stored: replace(stored, is_told=True))


async def _author_reads_threads(guild: discord.Guild, flag: Flag) -> bool:
    """Manage Threads opens every private thread, and would show them who flagged."""
    if flag.member_id is None:
        return True
    author = await fetch_member(guild, flag.member_id)
    return author is not None and any(
        channel.permissions_for(author).manage_threads for channel in guild.text_channels
    )


async def _tell(core: Core, server: Server, flag: Flag, vote: FlagVote, *, allows_thread: bool) -> None:
    async def aim(inbox: Inbox) -> None:
        await core.flags.update_vote(
            vote,
            lambda v: replace(
                v, route=inbox.route, inbox_id=inbox.channel_id, inbox_parent_id=inbox.parent_id
            ),
        )

    _ = translator(server.language)
    outgoing = FlagLookedAt(
        mark=flag.message_link,
        case_id=flag.id,
        member_id=vote.flagger_id,
        language=server.language,
        text=_("A moderator has looked at the message that you flagged. Thank you for telling us."),
        server_name=core.guild(flag.guild_id).name,
    )
    previous = (
        vote.inbox
        or await core.flags.latest_thread(guild_id=flag.guild_id, flagger_id=vote.flagger_id)
        or latest_thread(await core.cases.history(guild_id=flag.guild_id, member_id=vote.flagger_id))
    )
    # It may have come back with a backup. All its flaggers get one mark, so no other thread can count.
    if (
        flag.attempts
        and vote.inbox is None
        and await find_inbox(
            core, member_id=vote.flagger_id, mark=outgoing.mark, since=flag.created_at, likeliest=previous
        )
    ):
        return
    address = member_inbox.Address(
        server=server,
        channel_id=flag.channel_id,
        previous=previous,
        tried_since=now() - _LOOK_BACK if vote.inbox else None,
        prefers_dm=True,
        allows_thread=allows_thread,
    )
    try:
        await member_inbox.deliver(core, outgoing, address, aim)
    except Undeliverable:
        core.events["flagger_unreachable"] += 1
