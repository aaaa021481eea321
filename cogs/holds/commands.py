"""/queue: what is held and what is being cooled, with a way to end either."""

from dataclasses import replace
from typing import Any

import discord
from discord import app_commands

from cogs.cooldowns.workflow import advance_cooldown
from cogs.holds.workflow import advance_hold
from cogs.platform.access import MODERATORS, Subject, Who, moderates
from cogs.platform.analysis_context import AnalysisFeature, Pipeline
from cogs.platform.clock import now
from cogs.platform.components import Colours, button, page_buttons, paged, view_of
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.locks import Lock
from cogs.platform.modlog import members_can_read_log
from cogs.platform.notices import note_in_log
from cogs.platform.responses import answer
from cogs.platform.router import action, unattended
from nudges.errors import Refusal
from nudges.holds import IN_QUEUE, HeldMessage, Stage, moved
from nudges.servers import Server
from nudges.text import counted, plain, shorten

_HOLDS_A_PAGE = 5
_COOLDOWNS_SHOWN = 5
_QUOTE_LIMIT = 600
_STAGES = {Stage.WAITING: "Waiting", Stage.ASKED: "Asked to revise", Stage.SUSPENDED: "Suspended"}


async def _about_hold(core: Core, interaction: discord.Interaction, hold_id: str) -> Subject | None:
    hold = await core.holds.get(hold_id)
    return (
        Subject(channel_id=hold.channel_id, member_ids=[hold.member_id], guild_id=hold.guild_id)
        if hold
        else None
    )


async def _about_cooldown(core: Core, interaction: discord.Interaction, channel_id: str) -> Subject | None:
    cooldown = await core.cooldowns.get(channel_id)
    return Subject(channel_id=cooldown.channel_id, guild_id=cooldown.guild_id) if cooldown else None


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
        holds = self.core.holds
        async with self.core.timer.working_on(hold_id, Lock.HOLD):
            hold = await holds.get(hold_id)
            if hold is None or hold.stage not in IN_QUEUE:
                await self._show(interaction, server, news="That one had left the queue already.")
                return
            self.context.cipher.open(hold)
            await holds.update(hold, lambda stored: moved(stored, Stage.RETURNING, now()))
        async with unattended(self.core):
            await advance_hold(self.context, hold_id)
        hold = await holds.get(hold_id) or hold
        if hold.stage is Stage.SUSPENDED:
            await self._show(interaction, server, news=f"I could not return it. {hold.obstacle}")
            return
        guild = self.core.guild(server.guild_id)
        by = None if await members_can_read_log(guild, server, [hold.member_id]) else interaction.user.id
        await note_in_log(
            self.core,
            guild,
            "Held message released",
            f"From <@{hold.member_id}>, in <#{hold.channel_id}>.",
            by=by,
        )
        news = (
            "Released."
            if hold.stage is Stage.RETURNED
            else "Released. It will be posted as soon as Discord answers."
        )
        await self._show(interaction, server, news=news)

    @action("cool-end")
    @allow(Who.MODERATOR, _about_cooldown)
    async def end_cooldown(self, interaction: discord.Interaction, channel_id: str) -> None:
        server = server_for(interaction)
        await self.core.cooldowns.update(
            channel_id,
            lambda c: replace(c, ends_at=min(c.ends_at, now()), due_at=now()),
        )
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
        page, pages = paged(len(holds), _HOLDS_A_PAGE, page)
        embed = discord.Embed(title=f"{counted(len(holds), 'message')} held", colour=Colours.TEAM)
        buttons: list[discord.ui.Button[Any]] = []
        for number, hold in list(enumerate(holds, 1))[page * _HOLDS_A_PAGE :][:_HOLDS_A_PAGE]:
            embed.add_field(name=f"{number}. {_STAGES[hold.stage]}", value=self._describe(hold), inline=False)
            buttons.append(button(f"Release {number}", "release", hold.id, row=0))
        lines = []
        for cooldown in [cooldown for cooldown in cooldowns if cooldown.channel_id in theirs][
            :_COOLDOWNS_SHOWN
        ]:
            place = self.core.guild(server.guild_id).get_channel_or_thread(cooldown.channel_id)
            until = discord.utils.format_dt(cooldown.ends_at, "t")
            lines.append(f"<#{cooldown.channel_id}> is being cooled until {until}.")
            buttons.append(
                button(
                    shorten(f"Stop cooling #{place.name if place else 'thread'}", 80),
                    "cool-end",
                    cooldown.id,
                    row=1,
                )
            )
        embed.description = "\n".join(lines) or None
        view = view_of(*buttons, *page_buttons("queue", page=page, pages=pages, row=2))
        await answer(interaction, news or None, embeds=[embed], view=view)

    def _describe(self, hold: HeldMessage) -> str:
        since = discord.utils.format_dt(hold.created_at, "R")
        head = f"{self.core.names.get(hold.member_id)} in <#{hold.channel_id}>, {since}"
        try:
            original = self.context.cipher.open(hold)
        except Refusal as refusal:
            return f"{head}\n*{refusal}*"
        remarks = [
            "Revised." if hold.is_revised else "",
            f"With {counted(len(original.files), 'file')}." if original.files else "",
            hold.obstacle,
        ]
        remark = " ".join(filter(None, remarks))
        return "\n".join(
            filter(None, [head, shorten(plain(original.text), _QUOTE_LIMIT), remark and f"*{remark}*"])
        )
