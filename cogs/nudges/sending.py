"""Records a nudge, sends it, and tells the moderator how it went."""

import discord

from cogs.nudges.picker import ask_for_author
from cogs.nudges.targets import Target
from cogs.nudges.views import card_link, delivery_of
from cogs.nudges.workflow import NudgeWorkflow, nudge_message
from cogs.platform.access import require_say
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
from nudges.cases import Case, State, message_link
from nudges.languages import translator
from nudges.servers import Server
from nudges.templates.template import Placeholders, Template
from nudges.text import plain, shorten

_FIELD_LIMIT = 1024
# Escaped, a note still fits its field.
NOTE_LIMIT = 500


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


async def send_nudge(
    core: Core, interaction: discord.Interaction, server: Server, target: Target, key: str, note: str = ""
) -> None:
    await require_say(core, server, interaction, target.subject)
    template = (await core.library.get(server)).named(key, server.language)
    if target.member_id is None:
        await ask_for_author(interaction, target, template.key)
        return
    draft = Draft(
        guild_id=server.guild_id,
        channel_id=target.channel_id,
        message_id=target.message_id,
        member_id=target.member_id,
        moderator_id=interaction.user.id,
        template_key=template.key,
        template_name=template.name,
        text=render(core.guild(server.guild_id), server, template, target),
        note=shorten(plain(note.strip()), _FIELD_LIMIT),
    )
    failure: Exception | None = None
    # Locked before it is stored, so that recovery cannot get to it first.
    async with core.timer.working_on(draft.id, Lock.CASE):
        case = await core.cases.open(draft, now())
        hold_quote(core, case.id, target.quote)
        work = NudgeWorkflow(core, server, case, first_try=True)
        try:
            await work.run(target.member)
        except Exception as error:
            if not (is_temporary(error) or is_rejection(error)):
                raise
            failure = error
    if failure:
        core.timer.note_failure(case.id, failure)
    for follow in core.after_nudge if work.case.state is not State.FAILED else ():
        async with unattended(core):
            await follow(work.case)
    await answer(interaction, _report(work.case, describe(failure) if failure else ""))


def _report(case: Case, hindrance: str) -> str:
    link = card_link(case)
    name = f"[Case {case.number}](<{link}>)" if link else f"Case {case.number}"
    if case.state is State.SENDING:
        return (
            f"{name} is saved, but not confirmed yet. {hindrance} I will keep trying: "
            "no need to send it again."
        )
    if case.state is State.FAILED:
        lines = [f"{name}: I could not reach <@{case.member_id}>. {case.failure}"]
    else:
        route = delivery_of(case)
        lines = [
            f"Sent “{plain(case.template_name)}” to <@{case.member_id}> by {route[0].lower()}{route[1:]}. "
            f"{name}."
        ]
    if hindrance:
        lines.append(f"The case is saved, and its log entry will follow. {hindrance}")
    if case.names_hidden:
        lines.append(
            "They can read the mod log, so I left your name off the entry. The team sees it in `/history`."
        )
    return "\n".join(lines)
