"""The channels that people chat in."""

import discord

from cogs.platform.core import Core
from cogs.platform.permissions import (
    lack,
)
from nudges.errors import Refusal

ChatChannel = discord.TextChannel | discord.VoiceChannel | discord.StageChannel | discord.Thread


def home_of(
    place: ChatChannel,
) -> discord.TextChannel | discord.VoiceChannel | discord.StageChannel | discord.ForumChannel:
    """Where its permissions and webhooks are."""
    home = place.parent if isinstance(place, discord.Thread) else place
    if home is None:
        raise Refusal(f"The channel that {place.mention} belongs to is gone or hidden from me.")
    return home


def require(place: ChatChannel, needed: discord.Permissions, purpose: str) -> None:
    if obstacle := lack(home_of(place), needed, purpose):
        raise Refusal(obstacle)


async def fetch_chat_channel(
    core: Core, guild_id: int, channel_id: int, *, fresh: bool = False
) -> ChatChannel:
    """An archived thread is not in the cache, and `fresh` is for values that the cache may lag on."""
    channel: object = core.guild(guild_id).get_channel_or_thread(channel_id)
    if channel is None or fresh:
        try:
            channel = await core.bot.fetch_channel(channel_id)
        except (discord.NotFound, discord.Forbidden):
            channel = None
    if not isinstance(channel, ChatChannel):
        raise Refusal(f"<#{channel_id}> is gone or hidden from me.")
    return channel
