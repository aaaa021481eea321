"""Keeps an incident's card in step with the incident, and lets one moderator settle it."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace

import discord

from cogs.incidents.views import WARM, authors_on, draw_card, ending_of
from cogs.platform import modlog
from cogs.platform.access import Subject, require_say, subject_of
from cogs.platform.analysis_context import AnalysisContext, Order
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.locks import Lock
from cogs.platform.modlog import members_can_read_log
from cogs.platform.router import unattended
from nudges.cases import Case, State
from nudges.cooldowns import Cooldown
from nudges.errors import Refusal
from nudges.holds import HeldMessage, Stage
from nudges.incidents import Incident, IncidentState, closed, reopened
from nudges.servers import Server
from nudges.tables import rescheduled


async def advance_incident(context: AnalysisContext, incident_id: str, *, first_try: bool = False) -> None:
    core = context.core
    async with core.timer.working_on(incident_id, Lock.INCIDENT):
        incident = await core.incidents.get(incident_id)
        if incident is not None and incident.stale_at is not None and incident.stale_at <= now():
            incident = await _expire(core, incident)
        if incident is None:
            return
        shown = await _show(context, incident, first_try=first_try) if incident.card_owed else None

        def settled(stored: Incident) -> Incident:
            if shown:
                stored = replace(shown, names_hidden=stored.names_hidden).noted_on(stored)
            return rescheduled(stored, now() if stored.card_owed else stored.stale_at)

        if stored := await core.incidents.update(incident, settled):
            core.timer.expect(stored.due_at)


async def follow_order(context: AnalysisContext, ordered: HeldMessage | Cooldown) -> None:
    """Puts a hold or a cool-down on its card, and takes off a hold that came to nothing."""
    core = context.core
    if ordered.incident_id is None or (before := await core.incidents.get(ordered.incident_id)) is None:
        return
    state, member_id, is_void = IncidentState.COOLED, None, False
    if isinstance(ordered, HeldMessage):
        if ordered.is_from_cooldown:
            return
        state, member_id = IncidentState.HELD, ordered.member_id
        is_void = all(hold.stage is Stage.LEFT_UP for hold in await core.holds.of_incident(before.id))

    def edit(stored: Incident) -> Incident:
        if is_void:
            return reopened(stored, now()) if stored.state is state else stored
        settled = closed(stored, state, now(), by=ordered.ordered_by)
        return stored if settled is stored else replace(settled, member_id=member_id or stored.member_id)

    if await core.incidents.update(before, edit) != before:
        async with unattended(core):
            await advance_incident(context, before.id)


async def nudge_about(core: Core, message_id: int) -> Case | None:
    cases = await core.cases.about_message(message_id)
    return next((case for case in cases if case.state is not State.FAILED), None)


async def _expire(core: Core, incident: Incident) -> Incident | None:
    # A moderator may have followed the link and nudged from there. That case's card says who.
    state = IncidentState.NUDGED if await nudge_about(core, incident.message_id) else IncidentState.EXPIRED
    return await core.incidents.update(
        incident,
        lambda stored: closed(stored, state, now()) if stored.active_at == incident.active_at else stored,
    )


async def _show(context: AnalysisContext, incident: Incident, *, first_try: bool) -> modlog.Shown:
    server = await context.core.servers.get(incident.guild_id, now())
    evidence = context.evaluator.evidence(incident.channel_id, incident.id) if context.evaluator else None
    return await modlog.show_card(
        context.core,
        server,
        incident,
        lambda earlier_text: draw_card(incident, evidence, context.core.names, earlier_text),
        first_try=first_try,
        revive=False,
    )


class IncidentClaim:
    """One moderator's go at an open card."""

    def __init__(
        self, context: AnalysisContext, incident: Incident, moderator_id: int, *, names_hidden: bool
    ) -> None:
        self.incident = incident
        self.order = Order(moderator_id, incident.id)
        self._context = context
        self._moderator_id = moderator_id
        self._names_hidden = names_hidden

    async def settle(
        self, state: IncidentState, *, by: int | None = None, member_id: int | None = None
    ) -> None:
        """Call it once the action is recorded: a card must never claim what was not done."""
        core = self._context.core
        await core.incidents.update(
            self.incident,
            lambda stored: replace(
                closed(stored, state, now(), by=by or self._moderator_id),
                names_hidden=self._names_hidden,
                member_id=member_id or stored.member_id,
            ),
        )
        async with unattended(core):
            await advance_incident(self._context, self.incident.id)


async def about_incident(
    core: Core, interaction: discord.Interaction, incident_id: str, *rest: str
) -> Subject:
    if (incident := await core.incidents.get(incident_id)) is None:
        raise Refusal("That suggestion is no longer stored.")
    return _subject(interaction, incident)


def _subject(interaction: discord.Interaction, incident: Incident) -> Subject:
    # A warm moment is nobody's case.
    involved = () if incident.tone == WARM else (incident.member_id, *authors_on(interaction.message))
    return subject_of(incident, *involved)


async def open_incident(
    core: Core, interaction: discord.Interaction, server: Server, incident_id: str
) -> Incident:
    incident = await core.incidents.get(incident_id)
    if incident is None or incident.guild_id != server.guild_id:
        raise Refusal("That suggestion is no longer stored.")
    if incident.state is not IncidentState.OPEN:
        raise Refusal(f"That is already handled, so I did nothing more. {ending_of(incident, core.names)}.")
    await require_say(core, server, interaction, _subject(interaction, incident))
    return incident


@asynccontextmanager
async def first_click(
    context: AnalysisContext, interaction: discord.Interaction, server: Server, incident_id: str
) -> AsyncIterator[IncidentClaim]:
    """Clicks on one card take turns. A server's clicks all reach one process, so a lock is enough."""
    core = context.core
    async with core.timer.working_on(incident_id, Lock.CLICK):
        incident = await open_incident(core, interaction, server, incident_id)
        evidence = context.evaluator.evidence(incident.channel_id, incident.id) if context.evaluator else None
        authors = authors_on(interaction.message) | {
            line.author_id for line in (evidence.lines if evidence else ())
        }
        authors |= {incident.member_id} if incident.member_id else set()
        hidden = incident.names_hidden or await members_can_read_log(
            core.guild(server.guild_id), server, authors
        )
        if hidden:
            # Now, because recovery may have to finish the act, and knows less about who is involved.
            await core.incidents.update(incident, lambda stored: replace(stored, names_hidden=True))
        yield IncidentClaim(context, incident, interaction.user.id, names_hidden=hidden)
