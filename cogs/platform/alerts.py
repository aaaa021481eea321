"""Pings the team's alert role. Nothing else that the bot posts can ping a role."""

from dataclasses import replace

import discord

from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.posting import Post
from nudges.alerts import Alert
from nudges.servers import Server

# A phone's notification shows the content, and not the card.
_NEWS = {
    Alert.HEATED: "A conversation is getting heated.",
    Alert.FLAG: "A member has flagged a message.",
    Alert.SECOND_LOOK: "A member asks for a second look.",
}


async def with_ping(core: Core, server: Server, post: Post, kind: Alert) -> Post:
    """For a new post in the mod log. Unchanged without an alert role, or soon after a ping of this kind."""
    guild = core.bot.get_guild(server.guild_id)
    if server.alert_role_id is None or (guild and guild.get_role(server.alert_role_id) is None):
        return post
    if not await core.servers.may_alert(server.guild_id, kind, post.mark, now()):
        return post
    return replace(post, content=_NEWS[kind], ping_role_id=server.alert_role_id)


def alert_obstacle(log: discord.abc.GuildChannel, server: Server) -> str:
    """Why a ping would reach nobody, with the cure; empty if it would."""
    if server.alert_role_id is None:
        return ""
    if (role := log.guild.get_role(server.alert_role_id)) is None:
        return "The alert role has been deleted. Choose another with `/setup alert_role:`."
    if not (role.mentionable or log.permissions_for(log.guild.me).mention_everyone):
        return (
            f"Discord does not let me ping {role.mention}. In {log.mention}, allow me "
            "“Mention @\u200beveryone, @\u200bhere and All Roles”, or let anyone mention the role."
        )
    return ""
