"""Feeds scored chat to each channel's engine, and acts on what the engine says."""

import asyncio
from collections.abc import Coroutine, Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import discord
import structlog
from discord.ext import tasks

from analysis.captions import Endpoint
from analysis.engine import Event, Excerpt, Hold, HoldState, Suggestion
from analysis.scoring.client import ScorerClient
from analysis.scoring.queue import QueuedMessage, ScoringQueue
from analysis.scoring.scores import Score
from cogs.captions.workflow import CaptionService
from cogs.holds.eligibility import obstacle_to_holding
from cogs.holds.start import take
from cogs.holds.workflow import advance_hold
from cogs.monitoring.answers import note_answer, replace_answer
from cogs.monitoring.channel_state import Card, ChannelState, ChannelStates, as_chat, blocked_as_chat
from cogs.monitoring.policies import Policies
from cogs.monitoring.review import ReviewService
from cogs.monitoring.workflow import Suggester, note_news, without_message
from cogs.platform.analysis_context import AnalysisContext, Evidence, Order, Proposal
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.permissions import fetch_member
from cogs.platform.router import unattended
from nudges.analysis_options import AnalysisOptions
from nudges.channel_choices import Mode, Policy
from nudges.errors import Refusal
from nudges.holds import HeldMessage, Stage
from nudges.servers import Server

log = structlog.get_logger()

_PULSE_SECONDS = 2
_WARN_EVERY = timedelta(minutes=1)


class AnalysisPipeline:
    """It is the context's `HoldEvaluator`, and what the cards' and captions' buttons call."""

    def __init__(self, context: AnalysisContext, options: AnalysisOptions) -> None:
        self.context = context
        self.policies = Policies(context)
        self.channels = ChannelStates()
        self.scorer_client = ScorerClient(options, now)
        self.captions = CaptionService(self.scorer_client, options)
        self.reviews = _review_service(context.core, options)
        self._core = context.core
        self._queue = ScoringQueue()
        self._suggester = Suggester(context, self.captions)
        self._tasks: set[asyncio.Task[None]] = set()
        self._scoring: asyncio.Task[None] | None = None
        self._pulse: tasks.Loop[Any] | None = None
        self._warned_at: datetime | None = None

    async def close(self) -> None:
        if self._pulse is not None:
            self._pulse.cancel()
        for task in self._tasks:
            task.cancel()
        self.scorer_client.close()
        await self.captions.captioner.aclose()
        if self.reviews:
            await self.reviews.close()

    def receive(self, queued: QueuedMessage) -> None:
        if shed := self._queue.put(queued):
            self._note_unread([shed], "shed")
        if self._scoring is None or self._scoring.done():
            self._scoring = self._spawn(self._score_what_waits())

    def forget(self, guild_id: int, channel_id: int, message_id: int) -> None:
        self._queue.mark_deleted(guild_id, channel_id, message_id)
        watched = self.channels.get(channel_id)
        # Deleting a message is also how it is held.
        if watched is not None and _waiting(watched, message_id) is None:
            self._act(watched, watched.conversation.forget(str(message_id), now()))
            self._act(watched, without_message(watched, message_id))
            self._show(watched, replace_answer(watched.cards.values(), str(message_id), None))

    async def hold(
        self, server: Server, place: ChatChannel, message: discord.Message, order: Order | None = None
    ) -> HeldMessage:
        """On a moderator's word."""
        if obstacle := obstacle_to_holding(message):
            raise Refusal(obstacle)
        (score,) = await self.scorer_client.read([message.content])
        watched = self.channels.enter(place, await self.policies.fetch(place))
        if _waiting(watched, message.id):
            raise Refusal("It is being held already; `/queue` shows it.")
        self._act(watched, watched.conversation.hold(as_chat(message, place, message.content), score, now()))
        return await self._take(watched, message, server, order)

    def evidence(self, channel_id: int, incident_id: str) -> Evidence | None:
        watched = self.channels.get(channel_id)
        card = watched and watched.cards.get(incident_id)
        return card.evidence if card else None

    def watched(self, channel_id: int) -> ChannelState | None:
        return self.channels.get(channel_id)

    async def policy(self, place: ChatChannel) -> Policy:
        return await self.policies.fetch(place)

    def dismiss(self, channel_id: int, incident_id: str) -> None:
        if (watched := self.channels.get(channel_id)) and (card := watched.cards.get(incident_id)):
            watched.conversation.dismiss(card.suggestion.message_id)
            card.is_dismissed = True

    def note_caption(self, channel_id: int, incident_id: str, caption: Proposal) -> None:
        watched = self.channels.get(channel_id)
        if watched and (card := watched.cards.get(incident_id)) and card.evidence:
            card.evidence = replace(card.evidence, caption=caption)

    def verdict(self, hold: HeldMessage) -> Stage | None:
        watched = self.channels.get(hold.channel_id)
        state = _waiting(watched, hold.message_id) if watched else None
        if state is None:
            return None
        return Stage.WAITING if state is HoldState.HELD else Stage.ASKED

    async def accepts(self, hold: HeldMessage, text: str) -> bool:
        # Stricter than the board alone, which on a quiet channel has room for the same insult again.
        (score,) = await self.scorer_client.read([text])
        if not score.is_hostile and (watched := self.channels.get(hold.channel_id)):
            events = watched.conversation.revise(str(hold.message_id), text, score, now())
            self._act(
                watched, [e for e in events if not (isinstance(e, Hold) and e.state is HoldState.REVISED)]
            )
        return not score.is_hostile

    async def screen(self, hold: HeldMessage, text: str) -> None:
        place = await fetch_chat_channel(self._core, hold.guild_id, hold.channel_id)
        policy = await self.policies.fetch(place)
        if policy.mode is not Mode.SUGGEST or self.context.cooling_until.get(place.id, now()) <= now():
            return
        author = await fetch_member(place.guild, hold.member_id)
        if author is None or any(map(author.get_role, policy.exempt_role_ids)):
            return
        (score,) = await self.scorer_client.read([text])
        if score.is_hostile:
            watched = self.channels.enter(place, policy)
            self._act(watched, watched.conversation.hold(blocked_as_chat(hold, author, text), score, now()))

    def let_go(self, hold: HeldMessage) -> None:
        if (watched := self.channels.get(hold.channel_id)) is None:
            return
        is_visible = hold.stage in (Stage.RETURNED, Stage.LEFT_UP)
        leave = watched.conversation.release if is_visible else watched.conversation.withdraw
        self._act(watched, leave(str(hold.message_id), now()))
        if hold.stage is Stage.WITHDRAWN:
            self.forget(hold.guild_id, hold.channel_id, hold.message_id)

    async def _score_what_waits(self) -> None:
        while not self._core.in_flight.closing and (batch := self._queue.take_batch()):
            try:
                scores = await self.scorer_client.read([queued.text for queued in batch])
            except Refusal:
                self._note_unread(batch, "failed")
                continue
            self._core.events["analysis_scored"] += len(batch)
            for queued, score in zip(batch, scores, strict=True):
                self._observe(queued, score)

    def _observe(self, queued: QueuedMessage, score: Score) -> None:
        # With no state, the channel was switched off while this waited.
        if queued.is_deleted or (watched := self.channels.get(queued.channel_id)) is None:
            return
        self._core.names.remember(queued.message.author)
        chat = as_chat(queued.message, watched.place, queued.text)
        if queued.is_edit:
            self._act(watched, watched.conversation.edit(chat, score, now()))
            self._show(watched, replace_answer(watched.cards.values(), chat.id, chat))
            return
        until = self.context.cooling_until.get(queued.channel_id)
        is_cooling = until is not None and now() < until and watched.policy.mode is Mode.SUGGEST
        may_hold = is_cooling and score.is_hostile and not obstacle_to_holding(queued.message)
        events = watched.conversation.observe(chat, score, may_hold=may_hold)
        if any(isinstance(event, Hold) and event.state is HoldState.HELD for event in events):
            self._spawn(self._take(watched, queued.message))
        self._act(watched, events)
        self._show(watched, note_answer(watched.cards.values(), chat))

    def _show(self, watched: ChannelState, cards: Iterable[Card]) -> None:
        self._act(watched, [card.suggestion for card in cards])

    async def _take(
        self,
        watched: ChannelState,
        message: discord.Message,
        server: Server | None = None,
        order: Order | None = None,
    ) -> HeldMessage:
        try:
            server = server or await self._core.servers.get(watched.place.guild.id, now())
            return await take(self.context, server, message, order)
        except Refusal:
            self._act(watched, watched.conversation.release(str(message.id), now()))
            raise

    def _act(self, watched: ChannelState, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Suggestion):
                self._spawn(self._suggester.show(watched, note_news(watched, event)))
            elif isinstance(event, Excerpt):
                # Not counted as work in flight: a shutdown does not wait for a model.
                self._keep(asyncio.create_task(self._review(watched, event)))
            elif isinstance(event, Hold) and event.state is not HoldState.HELD:
                self._spawn(self._advance_hold_of(event.message.id))
        if self._pulse is None and watched.conversation.next_deadline is not None:
            # One pulse serves every channel, and stops when none is waiting for anything.
            self._pulse = tasks.loop(seconds=_PULSE_SECONDS)(self._tick)
            self._pulse.start()

    async def _review(self, watched: ChannelState, excerpt: Excerpt) -> None:
        place, review = watched.place, None
        try:
            # An admin may have switched it off since the excerpt's last message.
            if self.reviews and self.channels.get(place.id) is watched and self.policies.get(place).review:
                review = await self.reviews.review(place.guild.id, excerpt)
        except Exception as error:
            log.error("review_failed", cause=type(error).__name__)
        if self.channels.get(place.id) is watched:
            self._act(watched, watched.conversation.reviewed(excerpt.id, review, now()))

    async def _tick(self) -> None:
        time, is_needed = now(), False
        for watched in self.channels:
            if (deadline := watched.conversation.next_deadline) is not None:
                is_needed = True
                if deadline <= time:
                    self._act(watched, watched.conversation.tick(time))
        if not is_needed and self._pulse is not None:
            self._pulse.cancel()
            self._pulse = None

    async def _advance_hold_of(self, message_id: str) -> None:
        for hold in await self._core.holds.about_message(message_id):
            if hold.stage in (Stage.WAITING, Stage.DELETING):
                await advance_hold(self.context, hold.id)

    def _note_unread(self, skipped: list[QueuedMessage], why: str) -> None:
        self._core.events[f"analysis_{why}"] += len(skipped)
        for queued in skipped:
            if watched := self.channels.get(queued.channel_id):
                watched.unread += 1
        if self._warned_at is None or now() - self._warned_at >= _WARN_EVERY:
            self._warned_at = now()
            events = self._core.events
            log.warning("messages_unread", shed=events["analysis_shed"], failed=events["analysis_failed"])

    def _spawn(self, work: Coroutine[Any, Any, object]) -> asyncio.Task[None]:
        return self._keep(asyncio.create_task(self._unattended(work)))

    def _keep(self, task: asyncio.Task[None]) -> asyncio.Task[None]:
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


def _review_service(core: Core, options: AnalysisOptions) -> ReviewService | None:
    if not options.review_model:
        return None
    address, key = options.openai_base_url, options.openai_api_key
    endpoint = Endpoint(options.review_model, address, key, options.review_timeout_seconds)
    return ReviewService(core, endpoint, options)


def _waiting(watched: ChannelState, message_id: int) -> HoldState | None:
    return next(
        (hold.state for hold in watched.conversation.holds() if hold.message.id == str(message_id)), None
    )
