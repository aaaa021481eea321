"""The services that all features share."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

import discord
from cachetools import LRUCache
from discord.ext import commands

from cogs.platform.failures import Postponed
from cogs.platform.names import Names
from cogs.platform.nicknames import Nicknames
from cogs.platform.timer import Timer
from nudges.blocked_messages import BlockedMessageRepository
from nudges.case_repository import CaseRepository
from nudges.cases import Case
from nudges.channel_choices import ChannelChoiceRepository
from nudges.cooldowns import CooldownRepository
from nudges.flags import FlagRepository
from nudges.holds import HoldRepository
from nudges.inboxes import InboxRepository
from nudges.incident_parties import PartyRepository
from nudges.incident_steps import StepRepository
from nudges.incidents import IncidentRepository
from nudges.limits import LimitRepository
from nudges.notices import NoticeRepository
from nudges.outlines import Outlines
from nudges.privacy import PersonalData
from nudges.relays import RelayRepository
from nudges.screens import ScreenRepository
from nudges.servers import Server, ServerRepository
from nudges.store import Store
from nudges.team_notes import TeamNoteRepository
from nudges.templates.library import Library

_WAITING_QUOTES = 1000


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
        self.servers = ServerRepository(store.servers)
        self.cases = CaseRepository(store.cases, self.servers)
        self.outlines = Outlines(self.cases)
        self.library = Library(store.template_sets)
        self.limits = LimitRepository(store.limit_uses)
        self.relays = RelayRepository(store.relays, self.limits)
        self.flags = FlagRepository(store.flags, store.flag_votes, self.limits)
        self.notices = NoticeRepository(store.notices)
        self.team_notes = TeamNoteRepository(store.team_notes)
        self.incidents = IncidentRepository(store.incidents)
        self.incident_parties = PartyRepository(store.incident_parties)
        self.incident_steps = StepRepository(store.incident_steps)
        self.holds = HoldRepository(store.holds)
        self.cooldowns = CooldownRepository(store.cooldowns)
        self.screens = ScreenRepository(store.screens)
        self.blocked_messages = BlockedMessageRepository(store.blocked_messages, self.limits)
        self.channel_choices = ChannelChoiceRepository(store.channel_choices)
        self.inboxes = InboxRepository(store)
        self.people = PersonalData(store)
        self.names = Names()
        self.nicknames = Nicknames(bot)
        self.in_flight = InFlight()
        self.timer = Timer(self.in_flight.track)
        self.events: Counter[str] = Counter()
        # Chat is never stored, so a quote waits here until its card is posted.
        self.waiting_quotes: LRUCache[str, str] = LRUCache(_WAITING_QUOTES)
        # How a later feature hears of a nudge, without the nudges importing it.
        self.after_nudge: list[Callable[[Case], Awaitable[None]]] = []
        # Given a person and a server, or None for all: settles in Discord what erasure would leave hanging.
        self.before_erasure: list[Callable[[int, int | None], Awaitable[None]]] = []
        # What each feature adds to `/doctor`: sentences for the member who asks.
        self.diagnoses: list[Callable[[Server, discord.Member], Awaitable[list[str]]]] = []
        # The same, for what is worth knowing and needs no mending.
        self.remarks: list[Callable[[Server, discord.Member], Awaitable[list[str]]]] = []
        # What each feature adds to `/stats` for a server: fields, by name.
        self.statistics: list[Callable[[Server], Awaitable[dict[str, str]]]] = []
        # Where excerpts of chat go for review; None unless the operator has named a model.
        self.review_host: str | None = None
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
