"""Who may do what. A server can show any command to anyone, so every handler asks here."""

import discord

from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import Attempt
from cogs.platform.responses import acknowledge, speak, words_for
from nudges.errors import Refusal
from nudges.servers import NOT_SET_UP, Server

MODERATORS = discord.Permissions(manage_messages=True)
ADMINS = discord.Permissions(manage_guild=True)


def member_of(interaction: discord.Interaction) -> discord.Member:
    if not isinstance(interaction.user, discord.Member):
        _ = words_for(interaction)
        raise Refusal(_("That works only inside a server."))
    return interaction.user


async def server_of(core: Core, interaction: discord.Interaction) -> Server:
    return await core.servers.get(member_of(interaction).guild.id, now())


def is_moderator(server: Server, member: discord.Member, permissions: discord.Permissions) -> bool:
    return server.is_moderator(
        [role.id for role in member.roles],
        manages_messages=permissions.manage_messages,
        manages_server=permissions.manage_guild or permissions.administrator,
    )


async def check_moderator(
    core: Core, interaction: discord.Interaction, *, before_setup: bool = False
) -> Server:
    server = await server_of(core, interaction)
    if not is_moderator(server, member_of(interaction), interaction.permissions):
        _ = speak(interaction, server.language)
        raise Refusal(_("Only this server's moderators can do that. Ask an admin if you should be one."))
    if server.log_channel_id is None and not before_setup:
        raise Refusal(NOT_SET_UP)
    return server


async def check_admin(core: Core, interaction: discord.Interaction) -> Server:
    server = await server_of(core, interaction)
    if not (interaction.permissions.manage_guild or interaction.permissions.administrator):
        _ = speak(interaction, server.language)
        raise Refusal(_("That needs the Manage Server permission. Ask an admin to do it."))
    return server


async def as_moderator(core: Core, interaction: discord.Interaction) -> Server:
    """Acknowledges, then checks."""
    await acknowledge(interaction)
    return await check_moderator(core, interaction)


async def as_admin(core: Core, interaction: discord.Interaction) -> Server:
    """Acknowledges, then checks."""
    await acknowledge(interaction)
    return await check_admin(core, interaction)


async def require_channel_moderator(
    core: Core, server: Server, interaction: discord.Interaction, channel_id: int
) -> None:
    """A link can lead anywhere, and must not show a moderator a channel that they cannot see."""
    if channel_id == interaction.channel_id:
        return
    moderator = member_of(interaction)
    with Attempt():
        channel = moderator.guild.get_channel_or_thread(channel_id) or await core.bot.fetch_channel(
            channel_id
        )
        if (
            isinstance(channel, discord.abc.GuildChannel | discord.Thread)
            and channel.guild == moderator.guild
        ):
            granted = channel.permissions_for(moderator)
            is_private = isinstance(channel, discord.Thread) and channel.is_private()
            is_open = granted.view_channel and (granted.manage_threads or not is_private)
            if is_open and is_moderator(server, moderator, granted):
                return
    raise Refusal("You do not moderate the channel that message is in. If you do, use `/nudge` there.")
