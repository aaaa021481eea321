"""The permissions that analysis adds. None is asked for while it is switched off."""

import discord

from cogs.analysis.desk import Place
from cogs.delivery.permissions import missing
from nudges.errors import Refusal

HOLD_NEEDS = discord.Permissions(
    view_channel=True, read_message_history=True, manage_messages=True, manage_webhooks=True
)
SLOWMODE_NEEDS = discord.Permissions(manage_channels=True)
THREAD_SLOWMODE_NEEDS = discord.Permissions(manage_threads=True)
ANALYSIS_INVITE = HOLD_NEEDS | SLOWMODE_NEEDS | THREAD_SLOWMODE_NEEDS


def home_of(
    place: Place,
) -> discord.TextChannel | discord.VoiceChannel | discord.StageChannel | discord.ForumChannel:
    """Where its permissions and webhooks are."""
    home = place.parent if isinstance(place, discord.Thread) else place
    if home is None:
        raise Refusal(f"The channel that {place.mention} belongs to is gone or hidden from me.")
    return home


def lack(channel: discord.abc.GuildChannel, needed: discord.Permissions, purpose: str) -> str:
    """A sentence with the cure; empty if nothing is missing."""
    if lacking := missing(channel, needed):
        return (
            f"To {purpose} in {channel.mention} I need {', '.join(lacking)}. "
            "An admin can allow that under Edit Channel → Permissions."
        )
    return ""


def require(place: Place, needed: discord.Permissions, purpose: str) -> None:
    if obstacle := lack(home_of(place), needed, purpose):
        raise Refusal(obstacle)
