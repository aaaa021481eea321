"""Starts the timer, greets a new server, and tries again when what blocked work may have been mended."""

from dataclasses import replace
from functools import partial

import discord
from discord.ext import commands

from cogs.platform.clock import now
from cogs.platform.router import Feature, unattended
from cogs.setup.welcome import welcome_channel
from cogs.setup.workflow import advance_server, take_over


class Upkeep(Feature):
    @commands.Cog.listener()
    async def on_ready(self) -> None:
        await take_over(self.core)

    @commands.Cog.listener()
    async def on_guild_join(self, guild: discord.Guild) -> None:
        await self._mark_presence(guild, present=True)
        async with unattended(self.core):
            is_new = (await self.core.servers.get(guild.id, now())).log_channel_id is None
            if is_new and (channel := welcome_channel(guild)):
                await self.core.servers.update(
                    guild.id, partial(replace, welcome_channel_id=channel.id), now()
                )
                await advance_server(self.core, str(guild.id))

    @commands.Cog.listener()
    async def on_guild_remove(self, guild: discord.Guild) -> None:
        await self._mark_presence(guild, present=False)

    async def _mark_presence(self, guild: discord.Guild, *, present: bool) -> None:
        async with unattended(self.core):
            if server := await self.core.servers.mark_presence(guild.id, present=present, now=now()):
                self.core.timer.expect(server.due_at)

    @commands.Cog.listener("on_guild_channel_update")
    @commands.Cog.listener("on_guild_role_update")
    @commands.Cog.listener("on_member_update")
    async def retry_log(
        self, before: object, after: discord.abc.GuildChannel | discord.Role | discord.Member
    ) -> None:
        self.core.retry_blocked_log(after.guild.id)
