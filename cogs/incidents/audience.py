"""Whether a card may quote its channel to everyone who reads the log."""

import discord

from cogs.platform.permissions import fetch_member
from nudges.servers import Server


async def log_may_quote(guild: discord.Guild, server: Server, channel_id: int) -> bool:
    """The bot has no list of members, so it asks of each role, and of each person with an overwrite."""
    log, place = guild.get_channel(server.log_channel_id or 0), guild.get_channel_or_thread(channel_id)
    home = place.parent if isinstance(place, discord.Thread) else place
    if log is None or home is None:
        return False
    is_private = isinstance(place, discord.Thread) and place.is_private()
    readers: list[discord.Role | discord.Member] = [role for role in guild.roles if not role.is_bot_managed()]
    for member_id in {who.id for who in (*log.overwrites, *home.overwrites) if not guild.get_role(who.id)}:
        if member_id != guild.me.id and (member := await fetch_member(guild, member_id)) and not member.bot:
            readers.append(member)
    for reader in readers:
        there = home.permissions_for(reader)
        reads = there.view_channel and there.read_message_history and (there.manage_threads or not is_private)
        if log.permissions_for(reader).view_channel and not reads and not _is_only_mine(guild, reader):
            return False
    return True


def _is_only_mine(guild: discord.Guild, reader: discord.Role | discord.Member) -> bool:
    return isinstance(reader, discord.Role) and reader.managed and reader in guild.me.roles
