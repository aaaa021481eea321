"""Passes chat from the gateway to the pipeline, for the channels that an admin has switched on."""

from datetime import timedelta

import discord
from discord.ext import commands

from analysis.scoring.queue import QueuedMessage
from cogs.monitoring.channel_state import is_read
from cogs.monitoring.pipeline import AnalysisPipeline
from cogs.platform.analysis_context import AnalysisFeature
from cogs.platform.channels import ChatChannel
from cogs.platform.clock import now
from cogs.platform.router import unattended
from nudges.channel_choices import Mode

# A pin or a link's preview is an update too. Only a recent edit time means new words.
_FRESH_EDIT = timedelta(minutes=10)


class Listening(AnalysisFeature[AnalysisPipeline]):
    async def cog_unload(self) -> None:
        await self.pipeline.close()

    @commands.Cog.listener()
    async def on_message(self, message: discord.Message) -> None:
        await self._pass_on(message, is_edit=False)

    @commands.Cog.listener()
    async def on_raw_message_edit(self, update: discord.RawMessageUpdateEvent) -> None:
        message = update.message
        if message.edited_at is None or now() - message.edited_at > _FRESH_EDIT:
            return
        if message.content:
            await self._pass_on(message, is_edit=True)
        elif update.guild_id:
            self.pipeline.forget(update.guild_id, update.channel_id, update.message_id)

    async def _pass_on(self, message: discord.Message, *, is_edit: bool) -> None:
        place = message.channel
        if message.author.bot or not isinstance(place, ChatChannel):
            return
        async with unattended(self.core):
            policy = await self.pipeline.policies.fetch(place)
            if policy.mode is not Mode.OFF and is_read(message, policy):
                self.pipeline.channels.enter(place, policy)
                self.pipeline.receive(
                    QueuedMessage(place.guild.id, place.id, message, message.content, is_edit)
                )

    @commands.Cog.listener()
    async def on_raw_message_delete(self, deletion: discord.RawMessageDeleteEvent) -> None:
        self.pipeline.forget(deletion.guild_id or 0, deletion.channel_id, deletion.message_id)

    @commands.Cog.listener()
    async def on_raw_bulk_message_delete(self, deletion: discord.RawBulkMessageDeleteEvent) -> None:
        for message_id in deletion.message_ids:
            self.pipeline.forget(deletion.guild_id or 0, deletion.channel_id, message_id)

    @commands.Cog.listener()
    async def on_raw_thread_delete(self, deletion: discord.RawThreadDeleteEvent) -> None:
        self.pipeline.channels.drop(lambda watched: watched.place.id == deletion.thread_id)

    @commands.Cog.listener()
    async def on_guild_channel_delete(self, channel: discord.abc.GuildChannel) -> None:
        self.pipeline.channels.drop(
            lambda watched: channel.id in (watched.place.id, getattr(watched.place, "parent_id", None))
        )

    @commands.Cog.listener()
    async def on_guild_remove(self, guild: discord.Guild) -> None:
        self.pipeline.channels.drop(lambda watched: watched.place.guild.id == guild.id)
        self.pipeline.policies.forget(guild.id)
