"""Time out: the step after a nudge. It is a case like any other, so the member is told and can answer."""

from dataclasses import replace
from datetime import timedelta

import discord

from cogs.nudges.picker import quote_embed, with_short_quote
from cogs.nudges.sending import NOTE_LIMIT, draft_for, open_case, require_flag_unclaimed
from cogs.nudges.targets import Target, about_clicked, clicked_target
from cogs.nudges.timeout_offer import can_time_out
from cogs.platform import posting
from cogs.platform.access import Who, member_of
from cogs.platform.claims import require_unclaimed
from cogs.platform.clock import now
from cogs.platform.components import (
    TEXT_FIELD,
    Colours,
    action_id,
    button,
    form,
    form_values,
    text_field,
    view_of,
)
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.failures import OUT_OF_REACH, ignoring
from cogs.platform.locks import Lock
from cogs.platform.modlog import NO_QUOTE
from cogs.platform.name_leak_check import held_for_a_name, text_as_chosen
from cogs.platform.permissions import fetch_member
from cogs.platform.quoting import quote
from cogs.platform.responses import answer
from cogs.platform.router import Feature, action
from nudges.cases import Kind, recent_reproofs
from nudges.errors import Refusal
from nudges.languages import N_, translator
from nudges.templates.template import Template

# By minutes.
_LENGTHS = {10: N_("10 minutes"), 60: N_("1 hour"), 1440: N_("1 day")}
_WHY = N_("Hi {member}, we have timed you out in {server} because of your message in {channel}.")
_AFTER_A_NUDGE = N_("We had already written to you a short while ago.")
_HOW_LONG = N_("The timeout lasts {length}, until {time}. After that you are welcome to join in again.")
_REASON_TITLE = "Your reason"


class Timeouts(Feature):
    @action("timeout")
    @allow(Who.MODERATOR, about_clicked)
    async def offer(self, interaction: discord.Interaction, reference: str) -> None:
        target = clicked_target(interaction, reference)
        await _fetch_member(self.core, interaction, target)
        await _ask_how_long(interaction, with_short_quote(self.core, await self._quoted(target)))

    @action("timeout-why")
    @allow(Who.MODERATOR, about_clicked, opens_form=True)
    async def ask_for_reason(self, interaction: discord.Interaction, reference: str) -> None:
        field = text_field(_REASON_TITLE, hint="They will see it as from “the moderators”.", limit=NOTE_LIMIT)
        await interaction.response.send_modal(form("Say why", action_id("timeout-reason", reference), field))

    @action("timeout-reason")
    @allow(Who.MODERATOR, about_clicked)
    async def take_reason(self, interaction: discord.Interaction, reference: str) -> None:
        target, reason = clicked_target(interaction, reference), form_values(interaction)[TEXT_FIELD].strip()
        if not await held_for_a_name(
            interaction, reason, "timeout-sign", reference, above=[quote_embed(target)]
        ):
            await _ask_how_long(interaction, target, reason)

    @action("timeout-sign")
    @allow(Who.MODERATOR, about_clicked)
    async def take_signed_reason(self, interaction: discord.Interaction, reference: str, choice: str) -> None:
        reason = text_as_chosen(interaction, choice, server_for(interaction).language)
        await _ask_how_long(interaction, clicked_target(interaction, reference), reason)

    @action("timeout-for")
    @allow(Who.MODERATOR, about_clicked)
    async def time_out(self, interaction: discord.Interaction, reference: str, minutes: str) -> None:
        server, target = server_for(interaction), clicked_target(interaction, reference)
        _ = translator(server.language)
        embeds = interaction.message.embeds if interaction.message else []
        reason = next((embed.description or "" for embed in embeds if embed.title == _REASON_TITLE), "")
        # Of two moderators at once, the second then finds them timed out.
        async with self.core.timer.working_on(f"timeout {server.guild_id} {target.member_id}", Lock.CLICK):
            member = await _fetch_member(self.core, interaction, target)
            history = await self.core.cases.history(guild_id=server.guild_id, member_id=member.id)
            until = now().replace(microsecond=0) + timedelta(minutes=int(minutes))
            why = [_(_WHY), _(_AFTER_A_NUDGE)] if recent_reproofs(history, now()) else [_(_WHY)]
            how_long = _(_HOW_LONG).format(
                length=_(_LENGTHS[int(minutes)]), time=discord.utils.format_dt(until)
            )
            name = f"Timeout for {_LENGTHS[int(minutes)]}"
            template = Template(Kind.TIMEOUT.value, name, " ".join([*why, how_long]))
            draft = draft_for(self.core, server, target, template, by=interaction.user.id, note=reason)
            sent = await open_case(
                self.core, server, target, replace(draft, kind=Kind.TIMEOUT, timeout_until=until)
            )
        await answer(interaction, sent.report)

    async def _quoted(self, target: Target) -> Target:
        """A card may quote other people too. Without the content intent, it has the only copy."""
        message = None
        with ignoring(*OUT_OF_REACH):
            message = await posting.fetch(self.core, target.channel_id, target.message_id)
        words = quote(message) if message else NO_QUOTE
        return target if words == NO_QUOTE else replace(target, quote=words)


async def offer_timeout(core: Core, interaction: discord.Interaction, target: Target) -> None:
    """For a card that has checks of its own to make first."""
    await _fetch_member(core, interaction, target)
    await _ask_how_long(interaction, target)


async def _fetch_member(core: Core, interaction: discord.Interaction, target: Target) -> discord.Member:
    """Refuses whatever Discord would refuse the moderator, or the bot."""
    moderator = member_of(interaction)
    guild = moderator.guild
    if not moderator.guild_permissions.moderate_members:
        raise Refusal("That needs the Timeout Members permission in Discord, which you do not have.")
    if not can_time_out(guild):
        raise Refusal("I lack Timeout Members. An admin can allow it for my role.")
    if (member := await fetch_member(guild, target.member_id or 0)) is None:
        raise Refusal("They are no longer in this server.")
    if member.guild_permissions.administrator:
        raise Refusal("Discord lets nobody time out an administrator or the server's owner.")
    if moderator.id != guild.owner_id and moderator.top_role <= member.top_role:
        raise Refusal("Their highest role is not below yours, so Discord would not let you time them out.")
    if guild.me.top_role <= member.top_role:
        raise Refusal("Their highest role is not below mine. An admin can move my role up the list.")
    if member.timed_out_until and member.is_timed_out():
        ends = discord.utils.format_dt(member.timed_out_until)
        raise Refusal(f"They are already timed out, until {ends}. I changed nothing.")
    await require_flag_unclaimed(core, interaction, server_for(interaction), target)
    for case in await core.cases.about_message(target.message_id):
        if case.member_id == member.id:
            require_unclaimed(interaction, case)
    return member


async def _ask_how_long(interaction: discord.Interaction, target: Target, reason: str = "") -> None:
    embeds = [quote_embed(target)]
    if reason:
        embeds.append(discord.Embed(title=_REASON_TITLE, description=reason, colour=Colours.ATTENTION))
    await answer(
        interaction,
        f"Time out <@{target.member_id}>? One click does it. They are told that it is for this message and "
        "for how long, without your name, and they can answer.",
        embeds=embeds,
        view=view_of(
            *(
                button(length, "timeout-for", target.reference, minutes, style=discord.ButtonStyle.danger)
                for minutes, length in _LENGTHS.items()
            ),
            button("Change the reason" if reason else "Add a reason", "timeout-why", target.reference, row=1),
        ),
    )
