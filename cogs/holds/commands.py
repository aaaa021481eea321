"""/queue: what is held and what is being cooled, with a way to end either."""

import discord
from discord import app_commands

from cogs.cooldowns.workflow import advance_cooldown
from cogs.holds.views import draw_queue
from cogs.holds.workflow import advance_hold
from cogs.platform.access import MODERATORS, Subject, Who, moderates
from cogs.platform.age_gates import is_age_restricted, is_gated
from cogs.platform.analysis_context import AnalysisFeature, Pipeline
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.failures import CONTENT_REFUSED, describe, ignoring
from cogs.platform.locks import Lock
from cogs.platform.responses import answer
from cogs.platform.router import action, unattended
from nudges.cooldowns import ended_early
from nudges.errors import Refusal
from nudges.holds import Event, HeldMessage, Stage, allows, apply
from nudges.servers import Server

_TOO_LATE = "That one had left the queue already."


async def _about_hold(core: Core, interaction: discord.Interaction, hold_id: str) -> Subject | None:
    hold = await core.holds.get(hold_id)
    return (
        Subject(channel_id=hold.channel_id, member_ids=[hold.member_id], guild_id=hold.guild_id)
        if hold
        else None
    )


async def _about_cooldown(core: Core, interaction: discord.Interaction, channel_id: str) -> Subject | None:
    """It is the case of the people on its card, and of those whose messages it is holding."""
    if (cooldown := await core.cooldowns.get(channel_id)) is None:
        return None
    parties = await core.incident_parties.of_incident(cooldown.incident_id or "")
    holds = await core.holds.in_channel(
        guild_id=cooldown.guild_id, channel_id=cooldown.channel_id, since=cooldown.created_at
    )
    involved = [party.member_id for party in parties] + [h.member_id for h in holds if not h.has_ended]
    return Subject(channel_id=cooldown.channel_id, member_ids=involved, guild_id=cooldown.guild_id)


class Queue(AnalysisFeature[Pipeline]):
    @app_commands.command(description="See held messages and cool-downs, and release or end them")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.MODERATOR)
    async def queue(self, interaction: discord.Interaction) -> None:
        await self._show(interaction, server_for(interaction))

    @action("queue")
    @allow(Who.MODERATOR)
    async def turn_page(self, interaction: discord.Interaction, page: str) -> None:
        await self._show(interaction, server_for(interaction), page=int(page))

    @action("release")
    @allow(Who.MODERATOR, _about_hold)
    async def release(self, interaction: discord.Interaction, hold_id: str) -> None:
        server = server_for(interaction)

        def released(stored: HeldMessage) -> HeldMessage:
            if not allows(stored, Event.RELEASED):
                raise Refusal(_TOO_LATE)
            self.context.cipher.open(stored)
            return apply(stored, Event.RELEASED, now(), by=interaction.user.id)

        try:
            async with self.core.timer.working_on(hold_id, Lock.HOLD):
                await self.core.holds.update(hold_id, released)
        except Refusal as refusal:
            await self._show(interaction, server, news=str(refusal))
            return
        async with unattended(self.core):
            await advance_hold(self.context, hold_id)
        await self._show(interaction, server, news=_after_release(await self.core.holds.get(hold_id)))

    @action("cool-end")
    @allow(Who.MODERATOR, _about_cooldown)
    async def end_cooldown(self, interaction: discord.Interaction, channel_id: str) -> None:
        server = server_for(interaction)
        await self.core.cooldowns.update(channel_id, lambda c: ended_early(c, now(), by=interaction.user.id))
        async with unattended(self.core):
            await advance_cooldown(self.context, channel_id)
        await self._show(interaction, server, news=f"<#{channel_id}> is no longer being cooled.")

    async def _show(
        self, interaction: discord.Interaction, server: Server, *, page: int = 0, news: str = ""
    ) -> None:
        holds = await self.core.holds.in_queue(server.guild_id)
        cooldowns = await self.core.cooldowns.in_server(server.guild_id)
        channel_ids = {hold.channel_id for hold in holds} | {cooldown.channel_id for cooldown in cooldowns}
        theirs = {
            channel_id
            for channel_id in channel_ids
            if await moderates(self.core, server, interaction, channel_id)
        }
        holds = [hold for hold in holds if hold.channel_id in theirs]
        cooldowns = [cooldown for cooldown in cooldowns if cooldown.channel_id in theirs]
        guild, viewer_id = self.core.guild(server.guild_id), interaction.user.id
        unquoted = {
            channel_id: "Its channel is age-restricted: use `/queue` there to read it."
            for channel_id in theirs
            if not is_gated(interaction.channel) and await is_age_restricted(self.core, guild, channel_id)
        }
        embed, view = draw_queue(self.context, holds, cooldowns, page, viewer_id, unquoted)
        # Not `answer`, whose cure for refused text would take the buttons away.
        with ignoring(*CONTENT_REFUSED) as attempt:
            await interaction.edit_original_response(content=news or None, embed=embed, view=view)
        if attempt.rejection:
            unquoted = dict.fromkeys(theirs, f"On this page: {describe(attempt.rejection)}")
            embed, view = draw_queue(self.context, holds, cooldowns, page, viewer_id, unquoted)
            await answer(interaction, news or None, embeds=[embed], view=view)


def _after_release(hold: HeldMessage | None) -> str:
    if hold is not None and hold.stage is Stage.ENDED_SINCE_BACKUP:
        return "That one came back with a backup, and had ended since. I posted nothing, and have erased it."
    if hold is None or (hold.has_ended and hold.stage is not Stage.RETURNED):
        return _TOO_LATE
    if hold.stage is Stage.SUSPENDED:
        return f"I could not return it. {hold.obstacle}"
    return "Released." if hold.has_ended else "Released. It will be posted as soon as Discord answers."
