"""When the team is offered a timeout. Only a moderator's click ever starts one."""

from collections.abc import Iterable

import discord

from cogs.nudges.targets import Target
from cogs.platform.clock import now
from cogs.platform.components import button
from cogs.platform.core import Core
from nudges.cases import Case, recent_reproofs


def can_time_out(guild: discord.Guild) -> bool:
    """A server switches the feature on by giving the bot the permission."""
    return guild.me.guild_permissions.moderate_members


def is_next_step(guild: discord.Guild, history: Iterable[Case]) -> bool:
    return can_time_out(guild) and bool(recent_reproofs(history, now()))


async def offers_timeout(core: Core, guild: discord.Guild, member_id: int | None) -> bool:
    """Whether the bot can time people out here, and this member was nudged recently."""
    if member_id is None or not can_time_out(guild):
        return False
    return is_next_step(guild, await core.cases.history(guild_id=guild.id, member_id=member_id))


def timeout_button(
    target: Target, *, label: str = "Time out", row: int | None = None
) -> discord.ui.Button[discord.ui.View]:
    """It opens a private choice of length, so a slip of the finger does nothing."""
    return button(label, "timeout", target.reference, row=row)
