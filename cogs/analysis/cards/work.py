"""Keeps an incident's card in step with the incident, and lets one moderator settle it."""

from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import replace

import discord

from cogs.analysis.cards.drawing import authors_on, draw_card, ending_of
from cogs.analysis.desk import Desk
from cogs.clock import now
from cogs.core import Core
from cogs.delivery import modlog
from cogs.delivery.permissions import fetch_member, member_roles_that_see, sees_log
from cogs.interactions.feature import unattended
from cogs.nudging.targets import check_reach
from nudges.cases import Case, State
from nudges.errors import Refusal
from nudges.servers import Server
from nudges.tables import change, rescheduled
from nudges.watching.incidents import Incident, IncidentState, closed


async def advance_incident(desk: Desk, incident_id: str, *, first_try: bool = False) -> None:
    core = desk.core
    async with core.timer.working_on(f"incident {incident_id}"):
        incident = await core.store.incidents.get(incident_id)
        if incident is not None and incident.stale_at is not None and incident.stale_at <= now():
            incident = await _expire(core, incident)
        if incident is None:
            return
        shown = await _show(desk, incident, first_try=first_try) if incident.card_owed else None

        def settled(stored: Incident) -> Incident:
            if shown:
                stored = replace(shown, names_hidden=stored.names_hidden).noted_on(stored)
            return rescheduled(stored, now() if stored.card_owed else stored.stale_at)

        if stored := await change(core.store.incidents, incident, settled):
            core.timer.expect(stored.due_at)


async def nudge_about(core: Core, message_id: int) -> Case | None:
    cases = await core.cases.about_message(message_id)
    return next((case for case in cases if case.state is not State.FAILED), None)


async def _expire(core: Core, incident: Incident) -> Incident | None:
    # A moderator may have followed the link and nudged from there. That case's card says who.
    state = IncidentState.NUDGED if await nudge_about(core, incident.message_id) else IncidentState.EXPIRED
    return await change(
        core.store.incidents,
        incident,
        lambda stored: closed(stored, state, now()) if stored.active_at == incident.active_at else stored,
    )


async def _show(desk: Desk, incident: Incident, *, first_try: bool) -> modlog.Shown:
    server = await desk.core.servers.get(incident.guild_id, now())
    evidence = desk.judge.evidence(incident.channel_id, incident.id) if desk.judge else None
    return await modlog.show_card(
        desk.core,
        server,
        incident,
        lambda earlier_text: draw_card(incident, evidence, desk.core.names, earlier_text),
        first_try=first_try,
        revive=False,
    )


async def reach_log(guild: discord.Guild, server: Server, member_ids: Iterable[int]) -> bool:
    """Whether any of these people, or members at large, can read the mod log."""
    log = guild.get_channel(server.log_channel_id or 0)
    if log is None or member_roles_that_see(log, server):
        return True
    return any([sees_log(guild, server, await fetch_member(guild, member_id)) for member_id in member_ids])


class Turn:
    """One moderator's go at an open card."""

    def __init__(self, desk: Desk, incident: Incident, moderator_id: int, *, names_hidden: bool) -> None:
        self.incident = incident
        self._desk = desk
        self._moderator_id = moderator_id
        self._names_hidden = names_hidden

    async def settle(
        self, state: IncidentState, *, by: int | None = None, member_id: int | None = None
    ) -> None:
        """Call it once the action is recorded: a card must never claim what was not done."""
        core = self._desk.core
        await change(
            core.store.incidents,
            self.incident,
            lambda stored: replace(
                closed(stored, state, now(), by=by or self._moderator_id),
                names_hidden=self._names_hidden,
                member_id=member_id or stored.member_id,
            ),
        )
        async with unattended(core):
            await advance_incident(self._desk, self.incident.id)


async def open_incident(
    core: Core, interaction: discord.Interaction, server: Server, incident_id: str
) -> Incident:
    incident = await core.store.incidents.get(incident_id)
    if incident is None or incident.guild_id != server.guild_id:
        raise Refusal("That suggestion is no longer stored.")
    if incident.state is not IncidentState.OPEN:
        raise Refusal(f"That is already handled, so I did nothing more. {ending_of(incident, core.names)}.")
    await check_reach(core, server, interaction, incident.channel_id)
    return incident


@asynccontextmanager
async def first_click(
    desk: Desk, interaction: discord.Interaction, server: Server, incident_id: str
) -> AsyncIterator[Turn]:
    """Clicks on one card take turns. A server's clicks all reach one process, so a lock is enough."""
    core = desk.core
    async with core.timer.working_on(f"click {incident_id}"):
        incident = await open_incident(core, interaction, server, incident_id)
        evidence = desk.judge.evidence(incident.channel_id, incident.id) if desk.judge else None
        authors = authors_on(interaction.message) | {
            line.author_id for line in (evidence.lines if evidence else ())
        }
        authors |= {incident.member_id} if incident.member_id else set()
        hidden = incident.names_hidden or await reach_log(core.guild(server.guild_id), server, authors)
        yield Turn(desk, incident, interaction.user.id, names_hidden=hidden)
