"""Finds what would stop a nudge or its log entry, and names each cure."""

from collections import defaultdict
from collections.abc import Iterable

import discord

from cogs.platform.alerts import alert_obstacle
from cogs.platform.modlog import log_obstacle
from cogs.platform.permissions import HOST_NEEDS, LOG_WANTS, can_host_threads, member_roles_that_see, missing
from nudges.cases import Case
from nudges.servers import NOT_SET_UP, Server
from nudges.tables import Record
from nudges.text import shorten

_CHANNELS_A_LINE = 30
_WORK = {
    "Relay": "a reply",
    "Flag": "a flag's card",
    "Notice": "a line for the mod log",
    "Server": "the right-click menus",
    "TeamNote": "a team note",
    "Incident": "a suggestion's card",
    "HeldMessage": "a held message",
    "Cooldown": "a cool-down",
    "BlockedMessage": "a second chance",
    "Screen": "my AutoMod rule for cool-downs",
}


def setup_problems(guild: discord.Guild, server: Server) -> list[str]:
    """Problems with the channels and roles that `/setup` names."""
    if server.log_channel_id is None:
        return [NOT_SET_UP]
    problems = [log_obstacle(guild, server)]
    if log := guild.get_channel(server.log_channel_id):
        if roles := member_roles_that_see(log, server):
            names = ", ".join("everyone" if role.is_default() else role.mention for role in roles[:10])
            problems.append(
                f"Members can read {log.mention} ({names}), and would see who sent other people's nudges. "
                "Deny them View Channel there."
            )
        problems.append(alert_obstacle(log, server))
        if lacking := missing(log, LOG_WANTS):
            problems.append(
                f"In {log.mention} I lack {', '.join(lacking)}, so replies cannot gather under their cards "
                "with their files. Allow that under Edit Channel → Permissions."
            )
    for role in filter(None, map(guild.get_role, server.moderator_role_ids)):
        if not (role.permissions.manage_messages or role.permissions.administrator):
            problems.append(
                f"Discord hides my commands from {role.mention}, which lacks Manage Messages. "
                "If its members cannot see them, allow the role under Server Settings → Integrations."
            )
    if any(guild.get_role(role_id) is None for role_id in server.moderator_role_ids):
        problems.append("A moderator role has been deleted. Start the list again with `/setup clear:`.")
    if server.fallback_channel_id and not can_host_threads(guild.get_channel(server.fallback_channel_id)):
        problems.append(
            "The fallback channel is gone or cannot hold private threads. Choose another in `/setup`."
        )
    return [problem for problem in problems if problem]


def channel_problems(guild: discord.Guild, server: Server, asker: discord.Member) -> list[str]:
    """Channels that lack the same things share a line. Those hidden from the asker are left out."""
    by_lack: dict[str, list[str]] = defaultdict(list)
    for channel in guild.text_channels:
        is_relevant = can_host_threads(channel) and channel.id != server.log_channel_id
        if (
            is_relevant
            and channel.permissions_for(asker).view_channel
            and (lacking := missing(channel, HOST_NEEDS))
        ):
            by_lack[", ".join(lacking)].append(channel.mention)
    return [
        f"In {' '.join(channels[start : start + _CHANNELS_A_LINE])} I lack **{lack}**, "
        "so I cannot open a thread there. "
        "Allow that for my role, or under Edit Channel → Permissions."
        for lack, channels in by_lack.items()
        for start in range(0, len(channels), _CHANNELS_A_LINE)
    ]


def stuck_problems(stuck: Iterable[tuple[Record, str]]) -> list[str]:
    """Work that fails for one cause shares a line."""
    by_cause: dict[str, list[str]] = defaultdict(list)
    for record, cause in stuck:
        kind = type(record).__name__
        by_cause[cause].append(
            f"case {record.number}" if isinstance(record, Case) else _WORK.get(kind, "a task")
        )
    return [
        f"**Stuck:** {shorten(', '.join(dict.fromkeys(names)), 300)}. {shorten(cause, 500)} I keep trying."
        for cause, names in by_cause.items()
    ]
