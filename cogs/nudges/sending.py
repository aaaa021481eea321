"""Records a nudge, sends it, and tells the moderator how it went."""

from dataclasses import dataclass, replace

import discord

from cogs.nudges.picker import ask_for_author, whole_quote
from cogs.nudges.targets import Target
from cogs.nudges.views import card_link, delivery_of, timed_out_remark, timeout_of
from cogs.nudges.workflow import NudgeWorkflow, nudge_message
from cogs.platform.access import require_say
from cogs.platform.claims import require_unclaimed
from cogs.platform.clock import now
from cogs.platform.components import Colours
from cogs.platform.core import Core
from cogs.platform.failures import describe, is_rejection, is_temporary
from cogs.platform.locks import Lock
from cogs.platform.member_views import draw
from cogs.platform.modlog import hold_quote
from cogs.platform.responses import answer
from cogs.platform.router import unattended
from nudges.case_repository import Draft
from nudges.cases import Case, Event, Kind, State, message_link
from nudges.errors import Refusal
from nudges.languages import N_, translator
from nudges.routing import Route
from nudges.servers import Server
from nudges.templates.template import Placeholders, Template
from nudges.text import plain, shorten

_FIELD_LIMIT = 1024
# Escaped, a note still fits its field.
NOTE_LIMIT = 500
_CHECK_IN = N_(
    "Hi {member}, things got rough in {channel}, and we wanted to see how you are. You are not in trouble. "
    "If there is anything you would like us to know or do, just reply."
)


def preview_embed(guild: discord.Guild, server: Server, template: Template, target: Target) -> discord.Embed:
    outgoing = nudge_message(
        guild,
        server,
        case_id="preview",
        member_id=target.member_id or 0,
        text=render(guild, server, template, target),
        note="",
        link=message_link(guild.id, target.channel_id, target.message_id),
    )
    post = draw(outgoing)
    text = "".join(part.content for part in (*post.earlier_parts, post))
    return discord.Embed(description=text, colour=Colours.TEAM)


def render(guild: discord.Guild, server: Server, template: Template, target: Target) -> str:
    _ = translator(server.language)
    rules = guild.get_channel(server.rules_channel_id or 0) or guild.rules_channel
    return template.render(
        Placeholders(
            # A mention shows their current name, so we need neither fetch nor store one.
            member=f"<@{target.member_id}>",
            server=plain(guild.name),
            channel=f"<#{target.channel_id}>",
            message_link=message_link(guild.id, target.channel_id, target.message_id),
            rules_channel=rules.mention if rules else _("the server rules"),
        )
    )


@dataclass(frozen=True)
class Sent:
    """How far a new case got. Whatever it still owes, the timer finishes."""

    case: Case
    # What cut the first try short, if anything did.
    hindrance: str = ""

    @property
    def report(self) -> str:
        """For the moderator who ordered it."""
        return _report(self.case, self.hindrance)


async def send_nudge(
    core: Core, interaction: discord.Interaction, server: Server, target: Target, key: str, note: str = ""
) -> None:
    await require_say(core, server, interaction, target.subject)
    await require_flag_unclaimed(core, interaction, server, target)
    template = (await core.library.get(server)).named(key, server.language)
    if target.member_id is None:
        await ask_for_author(interaction, target, template.key)
        return
    sent = await nudge_member(core, server, target, template, by=interaction.user.id, note=note)
    await answer(interaction, sent.report)


async def require_flag_unclaimed(
    core: Core, interaction: discord.Interaction, server: Server, target: Target
) -> None:
    if server.flags_enabled and (flag := await core.flags.get(str(target.message_id))):
        require_unclaimed(interaction, flag)


async def nudge_member(
    core: Core, server: Server, target: Target, template: Template, *, by: int, note: str = ""
) -> Sent:
    """The caller has checked that `by` may. A second one for a message raises `AlreadyHandled`."""
    return await open_case(core, server, target, draft_for(core, server, target, template, by=by, note=note))


async def check_in(core: Core, server: Server, target: Target, *, by: int) -> Sent:
    """As `nudge_member`, for a word of support. The message need not be the member's own."""
    draft = draft_for(core, server, target, check_in_template(server), by=by)
    return await open_case(core, server, target, replace(draft, kind=Kind.CHECK_IN))


def check_in_template(server: Server) -> Template:
    return Template(Kind.CHECK_IN.value, "Check-in", translator(server.language)(_CHECK_IN))


def draft_for(
    core: Core, server: Server, target: Target, template: Template, *, by: int, note: str = ""
) -> Draft:
    if target.member_id is None:
        raise Refusal("A webhook or proxy posted that, so I do not know whom to write to.")
    return Draft(
        guild_id=server.guild_id,
        channel_id=target.channel_id,
        message_id=target.message_id,
        member_id=target.member_id,
        moderator_id=by,
        template_key=template.key,
        template_name=template.name,
        text=render(core.guild(server.guild_id), server, template, target),
        note=shorten(plain(note.strip()), _FIELD_LIMIT),
    )


async def open_case(core: Core, server: Server, target: Target, draft: Draft) -> Sent:
    failure: Exception | None = None
    # Locked before it is stored, so that recovery cannot get to it first.
    async with core.timer.working_on(draft.id, Lock.CASE):
        case = await core.cases.open(draft, now())
        hold_quote(core, case.id, whole_quote(core, target))
        work = NudgeWorkflow(core, server, case, first_try=True)
        try:
            await work.run(target.member)
        except Exception as error:
            if not (is_temporary(error) or is_rejection(error)):
                raise
            failure = error
    if failure:
        core.timer.note_failure(case.id, failure)
    is_answer = case.kind is not Kind.CHECK_IN and (
        work.case.state is not State.FAILED or work.case.is_timeout_applied
    )
    for follow in core.after_nudge if is_answer else ():
        async with unattended(core):
            await follow(work.case)
    return Sent(work.case, describe(failure) if failure else "")


def _report(case: Case, hindrance: str) -> str:
    link = card_link(case)
    name = f"[Case {case.number}](<{link}>)" if link else f"Case {case.number}"
    if case.state is State.SENDING:
        return (
            f"{name} is saved, but not confirmed yet. {hindrance} I will keep trying: "
            "no need to send it again."
        )
    member, route = f"<@{case.member_id}>", delivery_of(case)
    route = route[0].lower() + route[1:]
    if case.kind is Kind.TIMEOUT and not case.is_timeout_applied:
        lines = [f"{name}: I could not time out {member}, and told them nothing. {case.failure}"]
    elif case.kind is Kind.TIMEOUT:
        told = f"I could not tell them why. {case.failure}" if case.failure else f"I told them by {route}."
        lines = [f"{member} is timed out {timeout_of(case)}. {told} {name}."]
    elif case.state is State.FAILED:
        lines = [f"{name}: I could not reach {member}. {case.failure}"]
    else:
        lines = [f"Sent “{plain(case.template_name)}” to {member} by {route}. {name}."]
    if Event.MEMBER_TIMED_OUT in case.facts or (case.is_timeout_applied and case.route is Route.THREAD):
        lines.append(timed_out_remark(case))
    for event, words in ((Event.NOTE_REFUSED, "your note"), (Event.TEXT_REFUSED, "the template's text")):
        if event in case.facts and case.state is not State.FAILED:
            lines.append(
                f"Discord refused {words}, so that was left out. It may hold a blocked link or word."
            )
    if hindrance:
        lines.append(f"The case is saved, and its log entry will follow. {hindrance}")
    if case.names_hidden:
        lines.append(
            "They can read the mod log, so I left your name off the entry. The team sees it in `/history`."
        )
    return "\n".join(lines)
