"""Starts the timer, and wakes it when something that blocked work may have been mended."""

import asyncio
from functools import partial

import discord
import structlog
from discord.ext import commands

from cogs.clock import now
from cogs.conversation.work import advance_relay
from cogs.core import Core
from cogs.delivery.failures import describe, is_temporary
from cogs.flags.work import advance_flag
from cogs.interactions.feature import Feature, unattended
from cogs.nudging.work import advance_case
from cogs.upkeep.menus import sync_if_changed
from cogs.upkeep.work import advance_notice, advance_server
from nudges.tables import HEAD_START, Shards

log = structlog.get_logger()


class Upkeep(Feature):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        core.timer.add(core.store.cases, partial(advance_case, core))
        core.timer.add(core.store.relays, partial(advance_relay, core))
        core.timer.add(core.store.flags, partial(advance_flag, core))
        core.timer.add(core.store.notices, partial(advance_notice, core))
        core.timer.add(core.store.servers, partial(advance_server, core))

    @commands.Cog.listener()
    async def on_ready(self) -> None:
        bot = self.core.bot
        count = bot.shard_count or 1
        shards = Shards(count, tuple(bot.shard_ids or range(count)))
        while not self.core.in_flight.closing:
            try:
                await self._take_over(shards)
                return
            except Exception as error:
                if not is_temporary(error):
                    raise
                log.warning("start_postponed", cause=describe(error))
                await asyncio.sleep(HEAD_START.total_seconds())

    async def _take_over(self, shards: Shards) -> None:
        async for server in self.core.servers.on_shards(shards):
            # We may have been removed, or invited back, while offline.
            present = self.core.bot.get_guild(server.guild_id) is not None
            if present != (server.removed_at is None):
                await self.core.servers.mark_presence(server.guild_id, present=present, now=now())
        self.core.timer.start(shards)
        if 0 in shards.ids:
            await sync_if_changed(self.core)

    @commands.Cog.listener()
    async def on_guild_join(self, guild: discord.Guild) -> None:
        await self._mark_presence(guild, present=True)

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
