"""Carries out what was ordered on a card. Handlers and recovery run the very same steps."""

from dataclasses import replace
from datetime import timedelta

import discord

from cogs.incidents.audience import log_may_quote
from cogs.incidents.views import HEATED, draw_alert
from cogs.incidents.workflow import fetch_progress, fitting_template, redraw
from cogs.nudges.sending import check_in_template, draft_for, open_case
from cogs.nudges.targets import Target
from cogs.platform import modlog, posting
from cogs.platform.alerts import with_ping
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, ignoring
from cogs.platform.locks import Lock
from cogs.platform.modlog import NO_QUOTE
from cogs.platform.quoting import is_written, quote
from nudges.alerts import Alert
from nudges.case_repository import AlreadyHandled
from nudges.cases import GIVE_UP_AFTER, Kind
from nudges.errors import Refusal
from nudges.incident_steps import IncidentStep, StepKind, new_step
from nudges.incidents import Incident, IncidentState
from nudges.servers import Server
from nudges.tables import rescheduled
from nudges.templates.template import Template

_KINDS = {StepKind.NUDGE_ALL: Kind.NUDGE, StepKind.CHECK_IN: Kind.CHECK_IN}
# A caption is posted within seconds of its order, or not at all.
_MESSAGES_SEARCHED = 100
_CLOCK_SLACK = timedelta(seconds=5)


async def write_to_all(core: Core, server: Server, incident: Incident, kind: StepKind, by: int) -> list[str]:
    """One write stores the order, so a crash cannot leave one side of a quarrel nudged and the other not."""
    await _template(core, server, incident, _KINDS[kind])
    step = new_step(incident, kind, by, now())
    await core.incident_steps.add(step)
    return await _open_cases(core, server, incident, step, by)


async def write_to(
    core: Core, server: Server, incident: Incident, target: Target, kind: Kind, by: int
) -> str:
    """Returns what the moderator is told."""
    template = await _template(core, server, incident, kind)
    if await log_may_quote(core.guild(server.guild_id), server, target.channel_id):
        target = await with_own_quote(core, target)
    else:
        target = replace(target, quote=NO_QUOTE)
    # Whoever reads the log and is in the quarrel could tell from another's case who wrote to them.
    draft = replace(
        draft_for(core, server, target, template, by=by), kind=kind, names_hidden=incident.names_hidden
    )
    try:
        return (await open_case(core, server, target, draft)).report
    except AlreadyHandled as refusal:
        return str(refusal)


async def with_own_quote(core: Core, target: Target) -> Target:
    """The card's quote has other people's messages in it."""
    message = None
    with ignoring(*OUT_OF_REACH):
        message = await posting.fetch(core, target.channel_id, target.message_id)
    return replace(target, quote=quote(message) if message else NO_QUOTE)


async def note_posted(core: Core, step: IncidentStep, caption: discord.Message) -> None:
    await core.incident_steps.update(step.id, lambda stored: replace(stored, message_id=caption.id))


async def advance_step(context: AnalysisContext, step_id: str) -> None:
    core = context.core
    if (step := await core.incident_steps.get(step_id)) is None:
        return
    async with core.timer.working_on(step.incident_id, Lock.CLICK):
        # The click that we waited for may have finished it.
        if (step := await core.incident_steps.get(step_id)) is None:
            return
        incident = await core.incidents.get(step.incident_id)
        if incident is None:
            await core.incident_steps.forget(step.id)
        elif step.kind in _KINDS:
            await _resume(core, incident, step)
        elif step.kind is StepKind.CAPTION and step.message_id is None:
            await _look_for_caption(core, incident, step)
        elif step.kind is StepKind.ALERT and step.due_at:
            await _alert(core, incident, step)
        if step.kind not in (StepKind.ALERT, StepKind.COOL):
            await redraw(context, step.incident_id)
        await core.incident_steps.update(step.id, lambda stored: rescheduled(stored, None))


async def alert_if_it_goes_on(context: AnalysisContext, before: Incident) -> None:
    """After a new line. Nobody notices an edit to an old card, so each cause gets one post in the log."""
    core = context.core
    if before.tone != HEATED or before.state not in (IncidentState.OPEN, IncidentState.CLOSED):
        return
    progress = await fetch_progress(core, before)
    # Both sides of a quarrel may go on within seconds, and one post serves for the two.
    causes = (
        [f"after {max(case.number for case in progress.cases if case.kind is Kind.NUDGE)}"]
        if progress.carrying_on
        else []
    )
    causes += [f"reopened {before.revision}"] if before.state is IncidentState.CLOSED else []
    if causes and await core.incident_steps.add(
        step := new_step(before, StepKind.ALERT, None, now(), key=causes[-1])
    ):
        await advance_step(context, step.id)


async def _alert(core: Core, incident: Incident, step: IncidentStep) -> None:
    server = await core.servers.get(step.guild_id, now())
    post = await with_ping(core, server, draw_alert(incident, step), Alert.HEATED)
    await modlog.post_once(core, server, post, tried_since=step.created_at)


async def _resume(core: Core, incident: Incident, step: IncidentStep) -> None:
    server = await core.servers.get(step.guild_id, now())
    is_sendable = step.kind is StepKind.CHECK_IN or await fitting_template(core, server, incident)
    if step.ordered_by and is_sendable and now() < step.created_at + GIVE_UP_AFTER:
        await _open_cases(core, server, incident, step, step.ordered_by)
    else:
        await core.incident_steps.forget(step.id)


async def _open_cases(
    core: Core, server: Server, incident: Incident, step: IncidentStep, by: int
) -> list[str]:
    progress, reports = await fetch_progress(core, incident), []
    for party in progress.to_nudge if step.kind is StepKind.NUDGE_ALL else progress.to_check_on:
        # The order does not cover someone who joined in after it.
        if party.created_at <= step.created_at:
            target = Target(
                channel_id=incident.channel_id,
                message_id=party.message_id,
                member_id=party.member_id,
                quote="",
            )
            reports.append(await write_to(core, server, incident, target, _KINDS[step.kind], by))
    await core.incident_steps.forget(step.id)
    return reports


async def _template(core: Core, server: Server, incident: Incident, kind: Kind) -> Template:
    if kind is Kind.CHECK_IN:
        return check_in_template(server)
    if (template := await fitting_template(core, server, incident)) is None:
        raise Refusal("This server has removed the template for this. Follow the link and use Nudge there.")
    return template


async def _look_for_caption(core: Core, incident: Incident, step: IncidentStep) -> None:
    """Its words are not stored, so one that never arrived is offered again, and not sent again."""
    with ignoring(*OUT_OF_REACH):
        channel = core.channel(incident.channel_id)
        async for message in channel.history(after=step.created_at - _CLOCK_SLACK, limit=_MESSAGES_SEARCHED):
            if message.author == core.bot.user and is_written(message) and not message.components:
                await note_posted(core, step, message)
                return
    await core.incident_steps.forget(step.id)
