"""The permissions that the bot needs, and who can read the log."""

import discord

from nudges.servers import Server

HOST_NEEDS = discord.Permissions(
    view_channel=True,
    read_message_history=True,
    create_private_threads=True,
    send_messages_in_threads=True,
    embed_links=True,
)
LOG_NEEDS = discord.Permissions(
    view_channel=True, read_message_history=True, send_messages=True, embed_links=True
)
# Without these, replies are posted beside the card instead of under it, and without their files.
LOG_WANTS = discord.Permissions(create_public_threads=True, send_messages_in_threads=True, attach_files=True)
# The reaction tells a member that what they typed was passed on.
INVITE = HOST_NEEDS | LOG_NEEDS | LOG_WANTS | discord.Permissions(add_reactions=True)
# Asked for only if the operator wants Time out.
TIMEOUT_NEEDS = discord.Permissions(moderate_members=True)

_NAMES = {"read_messages": "View Channel", "send_messages_in_threads": "Send Messages in Threads"}

HOLD_NEEDS = discord.Permissions(
    view_channel=True, read_message_history=True, manage_messages=True, manage_webhooks=True
)
SLOWMODE_NEEDS = discord.Permissions(manage_channels=True)
THREAD_SLOWMODE_NEEDS = discord.Permissions(manage_threads=True)
ANALYSIS_INVITE = HOLD_NEEDS | SLOWMODE_NEEDS | THREAD_SLOWMODE_NEEDS


def missing(channel: discord.abc.GuildChannel, needed: discord.Permissions) -> list[str]:
    """What the bot lacks there, by the names in Discord's settings."""
    # The base method: a text channel's own also drops Embed Links with Send Messages, which threads don't.
    granted = discord.abc.GuildChannel.permissions_for(channel, channel.guild.me)
    if granted >= needed:
        return []
    return [
        _NAMES.get(name, name.replace("_", " ").title()) for name, lacking in needed & ~granted if lacking
    ]


def can_read(channel: discord.abc.GuildChannel, member: discord.Member) -> bool:
    permissions = channel.permissions_for(member)
    return permissions.view_channel and permissions.read_message_history


def can_host_threads(channel: object) -> bool:
    return isinstance(channel, discord.TextChannel) and not channel.is_news()


def sees_log(guild: discord.Guild, server: Server, member: discord.Member | None) -> bool:
    """For someone who has left, whether they would see it on coming back."""
    channel = guild.get_channel(server.log_channel_id or 0)
    return channel is not None and channel.permissions_for(member or guild.default_role).view_channel


def member_roles_that_see(channel: discord.abc.GuildChannel, server: Server) -> list[discord.Role]:
    """The roles that open the channel to people who are not moderators."""
    everyone = channel.guild.default_role
    if channel.permissions_for(everyone).view_channel:
        return [everyone]
    roles = []
    for role in channel.guild.roles:
        granted = channel.permissions_for(role)
        is_team = server.is_moderator(
            [role.id], manages_messages=granted.manage_messages, manages_server=granted.manage_guild
        )
        is_a_bots = role.is_bot_managed() or (role.managed and role in channel.guild.me.roles)
        if granted.view_channel and not is_team and not is_a_bots:
            roles.append(role)
    return roles


async def fetch_member(guild: discord.Guild, member_id: int) -> discord.Member | None:
    try:
        return await guild.fetch_member(member_id)
    except discord.NotFound:
        return None


def lack(channel: discord.abc.GuildChannel, needed: discord.Permissions, purpose: str) -> str:
    """A sentence with the cure; empty if nothing is missing."""
    if lacking := missing(channel, needed):
        return (
            f"To {purpose} in {channel.mention} I need {', '.join(lacking)}. "
            "An admin can allow that under Edit Channel → Permissions."
        )
    return ""
