"""Keeps a flag's card in step with the flag, and has its flaggers told."""

from dataclasses import replace
from functools import partial

import discord

from cogs.flags.telling import tell_flaggers
from cogs.flags.views import MOST_REASONS, OnlyOnCard, draw_card
from cogs.nudges.picker import most_used_first
from cogs.nudges.timeout_offer import offers_timeout
from cogs.platform import modlog
from cogs.platform.access import is_moderator
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import Postponed
from cogs.platform.locks import Lock
from cogs.platform.permissions import fetch_member, member_roles_that_see
from cogs.platform.router import unattended
from nudges.alerts import Alert
from nudges.cases import Case
from nudges.errors import Refusal
from nudges.flags import Flag, FlagState
from nudges.languages import Translate
from nudges.servers import Server
from nudges.tables import rescheduled


async def resolve_flag(core: Core, message_id: int, *, by: int, case_number: int | None = None) -> None:
    if await core.flags.resolve(message_id, by=by, now=now(), case_number=case_number):
        # The timer tells the flaggers, so that the moderator does not wait for that.
        async with unattended(core):
            await advance_flag(core, str(message_id), card_only=True)


async def advance_flag(core: Core, flag_id: str, *, first_try: bool = False, card_only: bool = False) -> None:
    async with core.timer.working_on(flag_id, Lock.FLAG):
        if (flag := await core.flags.get(flag_id)) is None:
            return
        shown = await _show(core, flag, first_try=first_try) if flag.card_owed else None
        if is_telling := flag.telling_owed and not card_only:
            await tell_flaggers(core, await core.servers.get(flag.guild_id, now()), flag)

        def settled(stored: Flag) -> Flag:
            stored = shown.noted_on(stored) if shown else stored
            if is_telling and stored.revision == flag.revision:
                stored = replace(stored, telling_owed=False)
            return rescheduled(stored, now() if stored.card_owed or stored.telling_owed else None)

        if settled_flag := await core.flags.update(flag, settled):
            core.timer.expect(settled_flag.due_at)


async def add_reason(core: Core, flag_id: str, flagger_id: int, reason: str, _: Translate) -> None:
    """The card is the only place that keeps it, so it is given only once the card shows it."""
    async with core.timer.working_on(flag_id, Lock.FLAG):
        flag, votes = await core.flags.get(flag_id), await core.flags.votes(flag_id)
        vote = next((vote for vote in votes if vote.flagger_id == flagger_id), None)
        if flag is None or vote is None or flag.state is not FlagState.OPEN:
            raise Refusal(_("The moderators have already looked at that message."))
        if vote.has_reason or sum(other.has_reason for other in votes) >= MOST_REASONS:
            raise Refusal(_("The moderators already have a reason for that flag."))
        try:
            shown = await _show(core, flag, first_try=False, reason=reason)
        except Postponed:
            # Its text is for the team, and names their channel.
            raise Refusal(_("I could not add your reason just now. The flag itself is saved.")) from None
        await core.flags.update(flag, shown.noted_on)
        await core.flags.update_vote(vote, lambda stored: replace(stored, has_reason=True))


async def _show(core: Core, flag: Flag, *, first_try: bool, reason: str = "") -> modlog.Shown:
    guild, server = core.guild(flag.guild_id), await core.servers.get(flag.guild_id, now())
    hidden = flag.names_hidden or await modlog.members_can_read_log(
        guild, server, [flag.member_id], at_large=False
    )
    flag, is_open = replace(flag, names_hidden=hidden), flag.state is FlagState.OPEN
    kept = OnlyOnCard(reasons=[reason] if reason else [])
    if not is_open:
        await core.names.fetch(guild, flag.resolved_by)
    draw = partial(
        draw_card,
        flag,
        await core.flags.flaggers(flag.id),
        await most_used_first(core, server),
        core.names,
        kept=kept,
        offers_timeout=is_open and await offers_timeout(core, guild, flag.member_id),
        names_dismisser=hidden and not is_open and await _only_team_reads(guild, server, flag),
    )
    return await modlog.show_card(
        core,
        server,
        flag,
        draw,
        first_try=first_try,
        revive=bool(reason),
        alert=Alert.FLAG if is_open else None,
        recall=kept.read,
    )


async def _only_team_reads(guild: discord.Guild, server: Server, flag: Flag) -> bool:
    """A dismissal does nothing to the author, so one who is on the team may see which colleague it was."""
    log = guild.get_channel(server.log_channel_id or 0)
    if log is None or member_roles_that_see(log, server):
        return False
    author = await fetch_member(guild, flag.member_id) if flag.member_id else None
    return author is None or is_moderator(server, author, log.permissions_for(author))


async def follow_nudge(core: Core, case: Case) -> None:
    await resolve_flag(core, case.message_id, by=case.moderator_id or 0, case_number=case.number)
