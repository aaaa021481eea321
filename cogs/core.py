"""The services that all features share."""

import asyncio
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

import discord
from discord.ext import commands

from cogs.delivery.failures import Postponed
from cogs.names import Names
from cogs.timer import Timer
from nudges.casebook import Casebook
from nudges.flags import Flags
from nudges.notices import Notices
from nudges.relays import Relays
from nudges.servers import Servers
from nudges.store import Store
from nudges.templates.library import Library


class InFlight:
    """The handlers now running, so that a shutdown can wait for them."""

    def __init__(self) -> None:
        self.closing = False
        self._count = 0
        self._idle = asyncio.Event()
        self._idle.set()

    @contextmanager
    def track(self) -> Iterator[None]:
        self._count += 1
        self._idle.clear()
        try:
            yield
        finally:
            self._count -= 1
            if not self._count:
                self._idle.set()

    async def drain(self) -> None:
        self.closing = True
        await self._idle.wait()


class Core:
    def __init__(self, bot: commands.AutoShardedBot, store: Store, *, removal_grace: timedelta) -> None:
        self.bot = bot
        self.store = store
        self.removal_grace = removal_grace
        self.servers = Servers(store.servers)
        self.cases = Casebook(store.cases, self.servers)
        self.library = Library(store.template_sets)
        self.relays = Relays(store.relays)
        self.flags = Flags(store.flags, store.flag_votes)
        self.notices = Notices(store.notices)
        self.names = Names()
        self.in_flight = InFlight()
        self.timer = Timer(self.in_flight.track)
        self.events: Counter[str] = Counter()
        # Chat is never stored, so a quote waits here until its card is posted.
        self.waiting_quotes: dict[str, str] = {}
        # Servers whose log refused a post; a change to their channels or roles prompts another try.
        self.blocked_logs: set[int] = set()

    def guild(self, guild_id: int) -> discord.Guild:
        guild = self.bot.get_guild(guild_id)
        if guild is None or guild.unavailable:
            raise Postponed("Discord has not sent me this server yet.")
        return guild

    def channel(self, channel_id: int) -> discord.PartialMessageable:
        """Needs no cache, so it serves archived threads, DMs and servers on another process's shards."""
        return self.bot.get_partial_messageable(channel_id)

    def retry_blocked_log(self, guild_id: int) -> None:
        if guild_id in self.blocked_logs:
            self.blocked_logs.discard(guild_id)
            self.timer.catch_up(guild_id)
