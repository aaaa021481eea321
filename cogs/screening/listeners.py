"""Keeps new channels and threads out of the bot's rule, disables it at shutdown, and reports to /doctor."""

import asyncio

import discord
import structlog
from discord.ext import commands

from cogs.platform import automod
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.failures import describe
from cogs.platform.router import Feature, unattended
from cogs.screening import plan
from cogs.screening.workflow import update_rule
from nudges.channel_choices import Mode
from nudges.servers import Server

log = structlog.get_logger()

# What is left of a host's 30 seconds once the handlers have had theirs.
_SHUTDOWN_SECONDS = 5


class Screening(Feature):
    def __init__(self, context: AnalysisContext) -> None:
        super().__init__(context.core)
        self._context = context
        self.core.diagnoses.append(self._diagnose)
        self.core.remarks.append(self._remark)

    async def cog_unload(self) -> None:
        """The stored record stays, so that the next start takes up a cool-down that is still running."""
        await asyncio.gather(*map(self._disable, list(self._context.screened)))

    async def _disable(self, guild_id: int) -> None:
        rule_id = self._context.own_rule_ids[guild_id] or 0
        try:
            async with asyncio.timeout(_SHUTDOWN_SECONDS):
                await self.core.bot.http.edit_auto_moderation_rule(
                    guild_id, rule_id, enabled=False, reason="Backchannel is shutting down"
                )
        except Exception as error:
            log.warning("automod_rule_left_on", guild=guild_id, cause=describe(error))

    @commands.Cog.listener("on_guild_channel_create")
    async def spare_channel(self, channel: discord.abc.GuildChannel) -> None:
        if channel.guild.id in self._context.screened:
            async with unattended(self.core):
                await update_rule(self._context, channel.guild.id)

    @commands.Cog.listener("on_thread_create")
    @commands.Cog.listener("on_thread_join")
    async def spare_thread(self, thread: discord.Thread) -> None:
        if thread.parent_id in self._context.screened.get(thread.guild.id, ()):
            async with unattended(self.core):
                await update_rule(self._context, thread.guild.id)

    @commands.Cog.listener()
    async def on_guild_role_update(self, before: discord.Role, after: discord.Role) -> None:
        """With Manage Server back, a rule that could not be disabled must not wait for the timer."""
        is_granted = after.permissions.value != before.permissions.value and automod.may_manage(after.guild)
        if is_granted and after in after.guild.me.roles:
            async with unattended(self.core):
                await update_rule(self._context, after.guild.id)

    async def _diagnose(self, server: Server, asker: discord.Member) -> list[str]:
        if asker.guild.id in self._context.screened:
            return []
        return [
            f"My AutoMod rule “{automod.OWN_RULE_NAME}” is enabled, though no cool-down needs it. "
            "An admin can disable it under Server Settings → AutoMod."
            for rule in await automod.fetch_rules(asker.guild) or ()
            if rule.enabled and automod.is_own(rule)
        ]

    async def _remark(self, server: Server, asker: discord.Member) -> list[str]:
        choices = await self.core.channel_choices.in_server(server.guild_id)
        if self._context.evaluator is None or not any(choice.mode is Mode.SUGGEST for choice in choices):
            return []
        others = len(plan.channels_to_spare(asker.guild, (), ())) - 1
        if why := plan.obstacle(await automod.fetch_rules(asker.guild), others):
            return [f"Cool-downs work here, but cannot stop an insult before it shows. {why}"]
        return ["Cool-downs here use AutoMod to stop plain insults before they show."]
