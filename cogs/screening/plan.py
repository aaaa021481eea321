"""What the bot's rule should be, and why it cannot be where it cannot.

A rule has no list of channels that it covers, only of those that it spares. So a server has one rule, which
spares every channel that is not being cooled.
"""

from collections.abc import Collection, Sequence

import discord

from cogs.platform import automod
from nudges.channel_choices import ChannelChoices, resolve
from nudges.servers import Server

MOST_KEYWORD_RULES = 6
MOST_EXEMPT_CHANNELS = 50
_MOST_EXEMPT_ROLES = 20

IN_A_THREAD = "AutoMod cannot cover a thread without covering its whole channel."
RULES_TAKEN = (
    "All six of this server's AutoMod keyword rules are taken. "
    "An admin can merge or delete one under Server Settings → AutoMod."
)
TOO_MANY_CHANNELS = (
    f"An AutoMod rule can spare only {MOST_EXEMPT_CHANNELS} channels, and this server has more, "
    "so mine would reach beyond the one being cooled."
)


def channels_to_spare(guild: discord.Guild, cooled: Collection[int], strays: Collection[int]) -> set[int]:
    """Each by its own id: Discord does not document that a category stands for its channels."""
    known = {channel.id for channel in guild.channels if not isinstance(channel, discord.CategoryChannel)}
    return (known | set(strays)) - set(cooled)


def threads_to_spare(guild: discord.Guild, cooled: Collection[int], room: int) -> set[int]:
    """A thread falls under its channel's rule. Ours come first, as members answer nudges there."""
    threads = [
        thread
        for thread in guild.threads
        if thread.parent_id in cooled and thread.id not in cooled and not thread.archived
    ]
    threads.sort(key=lambda thread: (thread.owner_id != guild.me.id, -thread.id))
    return {thread.id for thread in threads[:room]}


def roles_to_spare(
    guild: discord.Guild, server: Server, cooled: Collection[int], choices: Sequence[ChannelChoices]
) -> set[int]:
    """The team's, and those that analysis leaves alone in every channel being cooled."""
    known = {int(choice.id): choice for choice in choices}
    unread = [
        set(resolve([known[level] for level in (channel_id, guild.id) if level in known]).exempt_role_ids)
        for channel_id in cooled
    ]
    wanted = dict.fromkeys([*sorted(set.intersection(*unread)), *server.moderator_role_ids])
    return set([role_id for role_id in wanted if guild.get_role(role_id)][:_MOST_EXEMPT_ROLES])


def obstacle(rules: Sequence[discord.AutoModRule] | None, spared_channels: int) -> str:
    """Empty if there is none."""
    if rules is None:
        return automod.NO_PERMISSION
    keyword_rules = sum(rule.trigger.type is discord.AutoModRuleTriggerType.keyword for rule in rules)
    if keyword_rules >= MOST_KEYWORD_RULES and not any(map(automod.is_own, rules)):
        return RULES_TAKEN
    return TOO_MANY_CHANNELS if spared_channels > MOST_EXEMPT_CHANNELS else ""
