"""Feeds scored chat to each channel's engine, and acts on what the engine says."""

import asyncio
from collections.abc import Coroutine, Iterable
from datetime import datetime, timedelta
from typing import Any

import discord
import structlog
from discord.ext import tasks

from analysis.engine import Event, Hold, HoldState, Suggestion
from analysis.scoring.scores import Score
from cogs.analysis.desk import Desk, Evidence, Place
from cogs.analysis.holds.restorable import obstacle_to_holding
from cogs.analysis.holds.taking import take
from cogs.analysis.holds.work import advance_hold
from cogs.analysis.live.intake import Arrival, Intake
from cogs.analysis.live.policies import Policies
from cogs.analysis.live.reader import Reader
from cogs.analysis.live.rooms import Room, Rooms, as_chat
from cogs.analysis.live.suggesting import Suggester, note_news, without_message
from cogs.analysis.live.writing import Writer
from cogs.analysis.options import Options
from cogs.clock import now
from cogs.interactions.feature import unattended
from nudges.errors import Refusal
from nudges.servers import Server
from nudges.watching.channels import Mode
from nudges.watching.holds import HeldMessage, Stage

log = structlog.get_logger()

_PULSE_SECONDS = 2
# With this many waiting, a rough look at all of them beats a close look at some.
_BACKLOG_TO_SKIM = 100
_WARN_EVERY = timedelta(minutes=1)


class Watcher:
    """It is the desk's `Judge`."""

    def __init__(self, desk: Desk, options: Options) -> None:
        self.desk = desk
        self.policies = Policies(desk)
        self.rooms = Rooms()
        self.reader = Reader(options)
        self.writer = Writer(self.reader, options)
        self._core = desk.core
        self._intake = Intake()
        self._suggester = Suggester(desk, self.writer)
        self._tasks: set[asyncio.Task[None]] = set()
        self._scoring: asyncio.Task[None] | None = None
        self._pulse: tasks.Loop[Any] | None = None
        self._warned_at: datetime | None = None

    async def close(self) -> None:
        if self._pulse is not None:
            self._pulse.cancel()
        for task in self._tasks:
            task.cancel()
        self.reader.close()
        await self.writer.captioner.aclose()

    def receive(self, arrival: Arrival) -> None:
        if shed := self._intake.put(arrival):
            self._note_unread([shed], "shed")
        if self._scoring is None or self._scoring.done():
            self._scoring = self._spawn(self._score_what_waits())

    def forget(self, guild_id: int, channel_id: int, message_id: int) -> None:
        self._intake.mark_deleted(guild_id, channel_id, message_id)
        room = self.rooms.get(channel_id)
        # Deleting a message is also how it is held.
        if room is not None and _waiting(room, message_id) is None:
            self._act(room, room.conversation.forget(str(message_id), now()))
            self._act(room, without_message(room, message_id))

    async def hold(self, server: Server, place: Place, message: discord.Message) -> HeldMessage:
        """On a moderator's word."""
        if obstacle := obstacle_to_holding(message):
            raise Refusal(obstacle)
        (score,) = await self.reader.read([message.content])
        room = self.rooms.enter(place, await self.policies.fetch(place))
        if _waiting(room, message.id):
            raise Refusal("It is being held already; `/queue` shows it.")
        self._act(room, room.conversation.hold(as_chat(message, place, message.content), score, now()))
        return await self._take(room, message, server)

    def evidence(self, channel_id: int, incident_id: str) -> Evidence | None:
        room = self.rooms.get(channel_id)
        card = room and room.cards.get(incident_id)
        return card.evidence if card else None

    def verdict(self, hold: HeldMessage) -> Stage | None:
        room = self.rooms.get(hold.channel_id)
        state = _waiting(room, hold.message_id) if room else None
        if state is None:
            return None
        return Stage.WAITING if state is HoldState.HELD else Stage.ASKED

    async def accepts(self, hold: HeldMessage, text: str) -> bool:
        # Stricter than the board alone, which on a quiet channel has room for the same insult again.
        (score,) = await self.reader.read([text])
        if not score.is_hostile and (room := self.rooms.get(hold.channel_id)):
            events = room.conversation.revise(str(hold.message_id), text, score, now())
            self._act(room, [e for e in events if not (isinstance(e, Hold) and e.state is HoldState.REVISED)])
        return not score.is_hostile

    def let_go(self, hold: HeldMessage) -> None:
        if (room := self.rooms.get(hold.channel_id)) is None:
            return
        is_visible = hold.stage in (Stage.RETURNED, Stage.LEFT_UP)
        leave = room.conversation.release if is_visible else room.conversation.withdraw
        self._act(room, leave(str(hold.message_id), now()))
        if hold.stage is Stage.WITHDRAWN:
            self.forget(hold.guild_id, hold.channel_id, hold.message_id)

    async def _score_what_waits(self) -> None:
        while not self._core.in_flight.closing and (batch := self._intake.take_batch()):
            skim = len(self._intake) >= _BACKLOG_TO_SKIM
            try:
                scores = await self.reader.read([arrival.text for arrival in batch], skim=skim)
            except Refusal:
                self._note_unread(batch, "failed")
                continue
            self._core.events["analysis_scored"] += len(batch)
            self._core.events["analysis_skimmed"] += skim * len(batch)
            for arrival, score in zip(batch, scores, strict=True):
                self._observe(arrival, score)

    def _observe(self, arrival: Arrival, score: Score) -> None:
        # With no room, the channel was switched off while this waited.
        if arrival.is_deleted or (room := self.rooms.get(arrival.channel_id)) is None:
            return
        self._core.names.remember(arrival.message.author)
        chat = as_chat(arrival.message, room.place, arrival.text)
        if arrival.is_edit:
            self._act(room, room.conversation.edit(chat, score, now()))
            return
        until = self.desk.cooling_until.get(arrival.channel_id)
        is_cooling = until is not None and now() < until and room.policy.mode is Mode.SUGGEST
        may_hold = is_cooling and score.is_hostile and not obstacle_to_holding(arrival.message)
        events = room.conversation.observe(chat, score, may_hold=may_hold)
        if any(isinstance(event, Hold) and event.state is HoldState.HELD for event in events):
            self._spawn(self._take(room, arrival.message))
        self._act(room, events)

    async def _take(self, room: Room, message: discord.Message, server: Server | None = None) -> HeldMessage:
        try:
            server = server or await self._core.servers.get(room.place.guild.id, now())
            return await take(self.desk, server, message)
        except Refusal:
            self._act(room, room.conversation.release(str(message.id), now()))
            raise

    def _act(self, room: Room, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Suggestion):
                self._spawn(self._suggester.show(room, note_news(room, event)))
            elif isinstance(event, Hold) and event.state is not HoldState.HELD:
                self._spawn(self._advance_hold_of(event.message.id))
        if self._pulse is None and room.conversation.next_deadline is not None:
            # One pulse serves every room, and stops when none is waiting for anything.
            self._pulse = tasks.loop(seconds=_PULSE_SECONDS)(self._tick)
            self._pulse.start()

    async def _tick(self) -> None:
        time, is_needed = now(), False
        for room in self.rooms:
            if (deadline := room.conversation.next_deadline) is not None:
                is_needed = True
                if deadline <= time:
                    self._act(room, room.conversation.tick(time))
        if not is_needed and self._pulse is not None:
            self._pulse.cancel()
            self._pulse = None

    async def _advance_hold_of(self, message_id: str) -> None:
        for hold in await self._core.store.holds.find({"subject": message_id}):
            if hold.stage in (Stage.WAITING, Stage.DELETING):
                await advance_hold(self.desk, hold.id)

    def _note_unread(self, arrivals: list[Arrival], why: str) -> None:
        self._core.events[f"analysis_{why}"] += len(arrivals)
        for arrival in arrivals:
            if room := self.rooms.get(arrival.channel_id):
                room.unread += 1
        if self._warned_at is None or now() - self._warned_at >= _WARN_EVERY:
            self._warned_at = now()
            events = self._core.events
            log.warning("messages_unread", shed=events["analysis_shed"], failed=events["analysis_failed"])

    def _spawn(self, work: Coroutine[Any, Any, object]) -> asyncio.Task[None]:
        task = asyncio.create_task(self._unattended(work))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def _unattended(self, work: Coroutine[Any, Any, object]) -> None:
        try:
            async with unattended(self._core):
                await work
        except Exception:
            log.exception("analysis_failed")
            raise


def _waiting(room: Room, message_id: int) -> HoldState | None:
    return next(
        (hold.state for hold in room.conversation.holds() if hold.message.id == str(message_id)), None
    )
