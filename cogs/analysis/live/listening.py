"""Passes chat from the gateway to the watcher, for the channels that an admin has switched on."""

from datetime import timedelta

import discord
from discord.ext import commands

from cogs.analysis.desk import Place
from cogs.analysis.live.intake import Arrival
from cogs.analysis.live.rooms import is_read
from cogs.analysis.live.watcher import Watcher
from cogs.clock import now
from cogs.interactions.feature import Feature, unattended
from nudges.watching.channels import Mode

# A pin or a link's preview is an update too. Only a recent edit time means new words.
_FRESH_EDIT = timedelta(minutes=10)


class Live(Feature):
    """The base of the cogs that exist only while analysis is on."""

    def __init__(self, watcher: Watcher) -> None:
        super().__init__(watcher.desk.core)
        self.watcher = watcher
        self.desk = watcher.desk


class Listening(Live):
    async def cog_unload(self) -> None:
        await self.watcher.close()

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
            self.watcher.forget(update.guild_id, update.channel_id, update.message_id)

    async def _pass_on(self, message: discord.Message, *, is_edit: bool) -> None:
        place = message.channel
        if message.author.bot or not isinstance(place, Place):
            return
        async with unattended(self.core):
            policy = await self.watcher.policies.fetch(place)
            if policy.mode is not Mode.OFF and is_read(message, policy):
                self.watcher.rooms.enter(place, policy)
                self.watcher.receive(Arrival(place.guild.id, place.id, message, message.content, is_edit))

    @commands.Cog.listener()
    async def on_raw_message_delete(self, deletion: discord.RawMessageDeleteEvent) -> None:
        self.watcher.forget(deletion.guild_id or 0, deletion.channel_id, deletion.message_id)

    @commands.Cog.listener()
    async def on_raw_bulk_message_delete(self, deletion: discord.RawBulkMessageDeleteEvent) -> None:
        for message_id in deletion.message_ids:
            self.watcher.forget(deletion.guild_id or 0, deletion.channel_id, message_id)

    @commands.Cog.listener()
    async def on_raw_thread_delete(self, deletion: discord.RawThreadDeleteEvent) -> None:
        self.watcher.rooms.drop(lambda room: room.place.id == deletion.thread_id)

    @commands.Cog.listener()
    async def on_guild_channel_delete(self, channel: discord.abc.GuildChannel) -> None:
        self.watcher.rooms.drop(
            lambda room: channel.id in (room.place.id, getattr(room.place, "parent_id", None))
        )

    @commands.Cog.listener()
    async def on_guild_remove(self, guild: discord.Guild) -> None:
        self.watcher.rooms.drop(lambda room: room.place.guild.id == guild.id)
        self.watcher.policies.forget(guild.id)
