"""Nothing crosses an age gate. What is behind one stays there, and a minor could not follow a note in."""

import discord

from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, ignoring


def is_gated(channel: object) -> bool:
    """A thread goes by its parent."""
    home = channel.parent if isinstance(channel, discord.Thread) else channel
    return bool(getattr(home, "nsfw", False))


async def is_age_restricted(core: Core, guild: discord.Guild, channel_id: int) -> bool:
    """An archived thread is not in the cache. A channel that is gone counts as open."""
    with ignoring(*OUT_OF_REACH):
        return is_gated(guild.get_channel_or_thread(channel_id) or await core.bot.fetch_channel(channel_id))
    return False
