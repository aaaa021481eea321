"""Keeps an incident's card in step with what is said and done, and makes clicks on it take turns."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import timedelta

import discord

from cogs.incidents.audience import log_may_quote
from cogs.incidents.exchange import numbered_lines
from cogs.incidents.views import DRIFTING, HEATED, WARM, Standing, authors_on, deeds_on, draw_card, ending_of
from cogs.nudges.timeout_offer import can_time_out
from cogs.platform import modlog
from cogs.platform.access import Subject, require_say, subject_of
from cogs.platform.analysis_context import AnalysisContext, Evidence, Order
from cogs.platform.claims import require_unclaimed
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.locks import Lock
from cogs.platform.modlog import members_can_read_log
from cogs.platform.router import unattended
from nudges.alerts import Alert
from nudges.cases import Case, State, recent_reproofs
from nudges.cooldowns import Cooldown
from nudges.errors import Refusal
from nudges.holds import HeldMessage
from nudges.incident_parties import Party, parties_in
from nudges.incident_steps import Progress, StepKind, belongs, new_step
from nudges.incidents import Incident, IncidentState, closed, to_redraw
from nudges.servers import Server
from nudges.tables import HEAD_START, rescheduled
from nudges.templates.template import Template

NOT_STORED = "That suggestion is no longer stored."
# While a case on the card is still being sent.
_LOOK_AGAIN = timedelta(minutes=1)


async def advance_incident(context: AnalysisContext, incident_id: str, *, first_try: bool = False) -> None:
    core = context.core
    async with core.timer.working_on(incident_id, Lock.INCIDENT):
        if (incident := await core.incidents.get(incident_id)) is None:
            return
        progress = await fetch_progress(core, incident)
        shown = await _show(context, incident, progress, first_try=first_try) if incident.card_owed else None
        is_unsure = any(case.state is State.SENDING for case in progress.cases)

        def settled(stored: Incident) -> Incident:
            if shown:
                stored = replace(shown, names_hidden=stored.names_hidden or shown.names_hidden).noted_on(
                    stored
                )
                stored = replace(stored, first_measure=progress.first_measure)
            if shown and is_unsure and not stored.card_owed:
                return to_redraw(stored, now() + _LOOK_AGAIN)
            return rescheduled(stored, now() if stored.card_owed else None)

        if stored := await core.incidents.update(incident, settled):
            core.timer.expect(stored.due_at)


async def redraw(context: AnalysisContext, incident_id: str) -> None:
    await context.core.incidents.update(incident_id, lambda stored: to_redraw(stored, now() + HEAD_START))
    async with unattended(context.core):
        await advance_incident(context, incident_id)


async def follow_order(context: AnalysisContext, ordered: HeldMessage | Cooldown) -> None:
    """Puts a hold or a cool-down on its card, and takes off a hold that came to nothing."""
    core = context.core
    if isinstance(ordered, HeldMessage) and ordered.is_from_cooldown:
        return
    if ordered.incident_id is None or (incident := await core.incidents.get(ordered.incident_id)) is None:
        return
    if isinstance(ordered, Cooldown):
        # A cool-down's own record is deleted when it ends.
        began = ordered.created_at
        step = new_step(incident, StepKind.COOL, ordered.ordered_by, began, key=f"{began.timestamp():.0f}")
        if not await core.incident_steps.add(step):
            return
    await redraw(context, incident.id)


async def follow_case(context: AnalysisContext, case: Case) -> None:
    """A moderator may follow the link, and nudge from there."""
    core = context.core
    for party in await core.incident_parties.latest_of(guild_id=case.guild_id, member_id=case.member_id):
        incident = await core.incidents.get(party.incident_id)
        if incident and incident.state is IncidentState.OPEN and belongs(case, incident, party):
            await redraw(context, incident.id)


async def nudge_about(core: Core, message_id: int) -> Case | None:
    cases = await core.cases.about_message(message_id)
    return next((case for case in cases if case.state is not State.FAILED), None)


async def note_parties(core: Core, incident: Incident, evidence: Evidence) -> None:
    """Before the card shows them. A warm moment is nobody's case."""
    if incident.tone != WARM:
        lines = [(line.message_id, line.author_id) for line in evidence.lines]
        await core.incident_parties.note(incident.id, parties_in(incident, lines, evidence.target_ids, now()))


async def fetch_parties(core: Core, incident: Incident) -> list[Party]:
    parties = await core.incident_parties.of_incident(incident.id)
    if parties or incident.tone == WARM or incident.member_id is None:
        return parties
    return parties_in(incident, [(incident.message_id, incident.member_id)], (), incident.created_at)


async def fetch_progress(core: Core, incident: Incident) -> Progress:
    parties = await fetch_parties(core, incident)
    cases, nudged_before = [], {}
    for party in parties:
        history = await core.cases.history(guild_id=incident.guild_id, member_id=party.member_id)
        cases += [case for case in history if belongs(case, incident, party)]
        if earlier := recent_reproofs((case for case in history if case not in cases), now()):
            nudged_before[party.member_id] = earlier[0].created_at
    guild = core.bot.get_guild(incident.guild_id)
    return Progress(
        parties=tuple(parties),
        cases=tuple(sorted(cases, key=lambda case: case.number)),
        holds=tuple(await core.holds.of_incident(incident.id)),
        steps=tuple(await core.incident_steps.of_incident(incident.id)),
        nudged_before=nudged_before,
        has_timeouts=incident.tone == HEATED and guild is not None and can_time_out(guild),
    )


def evidence_of(context: AnalysisContext, incident: Incident) -> Evidence | None:
    return context.evaluator.evidence(incident.channel_id, incident.id) if context.evaluator else None


async def fitting_template(core: Core, server: Server, incident: Incident) -> Template | None:
    """None if the server has removed it, and the gentle reminder too."""
    by_key = {each.key: each for each in (await core.library.get(server)).templates(server.language)}
    wanted = incident.template_key or ("off-topic" if incident.tone == DRIFTING else "personal")
    return by_key.get(wanted) or by_key.get("gentle")


async def fetch_standing(core: Core, server: Server, incident: Incident, progress: Progress) -> Standing:
    template = await fitting_template(core, server, incident)
    return Standing(
        progress=progress,
        with_words=await log_may_quote(core.guild(server.guild_id), server, incident.channel_id),
        template_name=template.name if template else "",
    )


async def _show(
    context: AnalysisContext, incident: Incident, progress: Progress, *, first_try: bool
) -> modlog.Shown:
    core = context.core
    server = await core.servers.get(incident.guild_id, now())
    # Asked at each drawing, since someone who reads the log can join the quarrel late.
    if progress.deeds or incident.claimed_by or incident.resolved_by:
        people = {party.member_id for party in progress.parties}
        incident = replace(incident, names_hidden=await _hides_names(core, server, incident, people))
    standing, evidence = (
        await fetch_standing(core, server, incident, progress),
        evidence_of(context, incident),
    )
    posted_deeds: list[str] = []
    standing = replace(standing, posted_deeds=posted_deeds)
    return await modlog.show_card(
        core,
        server,
        incident,
        lambda earlier_text: draw_card(incident, evidence, core.names, earlier_text, standing),
        recall=lambda posted: posted_deeds.extend(deeds_on(posted)),
        first_try=first_try,
        revive=False,
        alert=Alert.HEATED if incident.tone == HEATED and incident.state is IncidentState.OPEN else None,
    )


async def _hides_names(core: Core, server: Server, incident: Incident, people: set[int]) -> bool:
    return incident.names_hidden or await members_can_read_log(core.guild(server.guild_id), server, people)


class IncidentClaim:
    """One moderator's turn at an open card."""

    def __init__(
        self, context: AnalysisContext, incident: Incident, moderator_id: int, *, names_hidden: bool
    ) -> None:
        self.incident = replace(incident, names_hidden=names_hidden)
        self.order = Order(moderator_id, incident.id)
        self._context = context
        self._moderator_id = moderator_id

    async def settle(
        self, state: IncidentState, *, by: int | None = None, member_id: int | None = None
    ) -> None:
        """Closes the card."""
        await self._context.core.incidents.update(
            self.incident.id,
            lambda stored: replace(
                closed(stored, state, now(), by=by or self._moderator_id),
                member_id=member_id or stored.member_id,
            ),
        )


async def about_incident(
    core: Core, interaction: discord.Interaction, incident_id: str, *rest: str
) -> Subject:
    if (incident := await core.incidents.get(incident_id)) is None:
        raise Refusal(NOT_STORED)
    return subject_of(incident, *await _people_in(core, interaction, incident))


async def _people_in(core: Core, interaction: discord.Interaction, incident: Incident) -> set[int]:
    """The card's own text counts too, since anyone can have the store forget them."""
    if incident.tone == WARM:
        return set()
    return {party.member_id for party in await fetch_parties(core, incident)} | authors_on(
        interaction.message
    )


async def open_incident(
    core: Core, interaction: discord.Interaction, server: Server, incident_id: str
) -> Incident:
    incident = await core.incidents.get(incident_id)
    if incident is None or incident.guild_id != server.guild_id:
        raise Refusal(NOT_STORED)
    await require_say(
        core, server, interaction, subject_of(incident, *await _people_in(core, interaction, incident))
    )
    if incident.state is not IncidentState.OPEN:
        raise Refusal(f"That is already handled, so I did nothing more. {ending_of(incident, core.names)}.")
    lines = numbered_lines(modlog.quote_on(interaction.message))
    if lines and incident.tone != WARM and not await core.incident_parties.of_incident(incident.id):
        await core.incident_parties.note(incident.id, parties_in(incident, lines, (), incident.created_at))
    return incident


@asynccontextmanager
async def first_click(
    context: AnalysisContext,
    interaction: discord.Interaction,
    server: Server,
    incident_id: str,
    *,
    redraws: bool = True,
) -> AsyncIterator[IncidentClaim]:
    """Clicks on one card take turns. A server's clicks all reach one process, so a lock is enough.

    A hold or a cool-down redraws the card by itself, and passes `redraws=False`.
    """
    core = context.core
    async with core.timer.working_on(incident_id, Lock.CLICK):
        incident = await open_incident(core, interaction, server, incident_id)
        require_unclaimed(interaction, incident)
        evidence = evidence_of(context, incident)
        people = await _people_in(core, interaction, incident)
        people |= {line.author_id for line in (evidence.lines if evidence else ())}
        hidden = await _hides_names(core, server, incident, people)
        # Before the act, so that the card is drawn again even if the process dies halfway.
        await core.incidents.update(
            incident,
            lambda stored: to_redraw(
                replace(stored, names_hidden=hidden or stored.names_hidden), now() + HEAD_START
            ),
        )
        try:
            yield IncidentClaim(context, incident, interaction.user.id, names_hidden=hidden)
        finally:
            if redraws:
                await redraw(context, incident_id)
            else:
                async with unattended(core):
                    await advance_incident(context, incident_id)
