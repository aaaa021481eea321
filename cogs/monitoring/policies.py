"""Each server's channel settings, kept in memory because every message asks for them."""

from collections.abc import Callable
from dataclasses import replace

import discord

from analysis.engine import Sensitivity, Settings
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.clock import now
from cogs.platform.locks import Lock
from nudges.channel_choices import ChannelChoices, Mode, Policy, resolve
from nudges.holds import TIME_TO_REVISE

Scope = discord.abc.GuildChannel | discord.Thread | discord.Guild


class Policies:
    """A server's commands reach the process that reads its chat, so no other process can make this stale."""

    def __init__(self, context: AnalysisContext) -> None:
        self._context = context
        self._choices = context.core.channel_choices
        self._by_guild: dict[int, dict[int, ChannelChoices]] = {}

    async def load(self, guild_id: int) -> dict[int, ChannelChoices]:
        """By thread, channel or server id. It waits only the first time."""
        if guild_id not in self._by_guild:
            async with self._context.core.timer.working_on(guild_id, Lock.POLICIES):
                if guild_id not in self._by_guild:
                    for cooldown in await self._context.core.cooldowns.in_server(guild_id):
                        self._context.cooling_until[cooldown.channel_id] = cooldown.ends_at
                    found = await self._choices.in_server(guild_id)
                    self._by_guild[guild_id] = {int(choices.id): choices for choices in found}
        return self._by_guild[guild_id]

    def forget(self, guild_id: int) -> None:
        self._by_guild.pop(guild_id, None)

    def get(self, scope: Scope) -> Policy:
        """As of the last `load`: thread, then parent, then server."""
        policy = self._chosen(scope)
        # An admin's choice of review outlives the operator's model, and is void without one.
        is_void = policy.review and not self._context.core.review_host
        return replace(policy, review=False) if is_void else policy

    def _chosen(self, scope: Scope) -> Policy:
        guild = guild_of(scope)
        known = self._by_guild.get(guild.id)
        if not known:
            return Policy()
        ids = (
            [scope.id, scope.parent_id, guild.id]
            if isinstance(scope, discord.Thread)
            else [scope.id, guild.id]
        )
        levels = [known[level] for level in ids if level in known]
        if isinstance(scope, discord.Thread) and scope.is_private():
            # Its people expect privacy, so it inherits no mode; and ours hold nudges, so they are never read.
            own = known.get(scope.id)
            if own is None or own.mode is None or scope.owner_id == guild.me.id:
                return replace(resolve(levels), mode=Mode.OFF)
        return resolve(levels)

    async def fetch(self, scope: Scope) -> Policy:
        await self.load(guild_of(scope).id)
        return self.get(scope)

    async def update(self, scope: Scope, edit: Callable[[ChannelChoices], ChannelChoices]) -> Policy:
        guild_id = guild_of(scope).id
        known = await self.load(guild_id)
        async with self._context.core.timer.working_on(guild_id, Lock.POLICIES):
            while (stored := await self._choices.update(str(scope.id), edit)) is None:
                await self._choices.add(ChannelChoices(id=str(scope.id), guild_id=guild_id, created_at=now()))
            known[scope.id] = stored
        return self.get(scope)

    async def end_review_in_channels(self, guild_id: int) -> None:
        """Off for the server means off everywhere, even where a channel had its own choice."""
        known = await self.load(guild_id)
        async with self._context.core.timer.working_on(guild_id, Lock.POLICIES):
            for key in [key for key, choices in known.items() if choices.review]:
                known[key] = replace(known[key], review=None)
                await self._choices.update(str(key), lambda choices: replace(choices, review=None))


def guild_of(scope: Scope) -> discord.Guild:
    return scope if isinstance(scope, discord.Guild) else scope.guild


def engine_settings(policy: Policy) -> Settings:
    return Settings(
        sensitivity=Sensitivity(policy.sensitivity),
        review=policy.review,
        anger_limit=policy.anger_percent / 100,
        fear_limit=policy.fear_percent / 100,
        hold_budget=policy.hold_percent / 100,
        revision_seconds=TIME_TO_REVISE.total_seconds(),
    )
