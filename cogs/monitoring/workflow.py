"""Turns the engine's suggestions into incidents and their cards."""

from dataclasses import replace
from datetime import timedelta

import discord

from analysis.captions import Moment
from analysis.engine import Status, Suggestion
from cogs.captions.workflow import CaptionService, moment_of, proposal
from cogs.incidents.workflow import advance_incident
from cogs.monitoring.channel_state import Card, ChannelState
from cogs.platform.analysis_context import AnalysisContext, Evidence, Line
from cogs.platform.clock import now
from cogs.platform.locks import Lock
from nudges.channel_choices import Mode
from nudges.incidents import Incident, IncidentState, closed, continued, incident_id
from nudges.servers import Server
from nudges.tables import HEAD_START, shard_key
from nudges.text import plain

_QUOTED_CHARACTERS = 700


def note_news(watched: ChannelState, suggestion: Suggestion) -> Card:
    key = incident_id(suggestion.tone, suggestion.message_id)
    card = watched.cards.setdefault(key, Card(suggestion))
    card.suggestion, card.has_news = suggestion, True
    return card


def without_message(watched: ChannelState, message_id: int) -> list[Suggestion]:
    """The engine is silent about dismissed, warm and drifting incidents, but their cards must forget too."""
    changed = []
    for card in watched.cards.values():
        left = tuple(message for message in card.suggestion.messages if message.id != str(message_id))
        context = tuple(message for message in card.suggestion.context if message.id != str(message_id))
        if (left, context) != (card.suggestion.messages, card.suggestion.context):
            status = Status.UPDATED if left else Status.RETRACTED
            rest = replace(card.suggestion, messages=left, context=context, review=None, status=status)
            changed.append(rest)
    return changed


class Suggester:
    def __init__(self, context: AnalysisContext, captions: CaptionService) -> None:
        self._context = context
        self._core = context.core
        self._captions = captions

    async def show(self, watched: ChannelState, card: Card) -> None:
        """News that comes during an edit waits and shares the next one, so a flood costs few requests."""
        if card.is_being_shown:
            return
        card.is_being_shown = True
        try:
            while card.has_news:
                card.has_news = False
                await (self._update(card) if card.is_recorded else self._open(watched, card))
        finally:
            card.is_being_shown = False

    async def _open(self, watched: ChannelState, card: Card) -> None:
        suggestion, place = card.suggestion, watched.place
        server = await self._core.servers.get(place.guild.id, now())
        is_the_log = server.log_channel_id in (
            place.id,
            place.parent_id if isinstance(place, discord.Thread) else 0,
        )
        if is_the_log or not suggestion.messages:
            return
        async with self._core.timer.working_on(place.id, Lock.NEW_CARD):
            state = await self._first_state(watched)
            moment = (
                await self._gather_evidence(watched, card, server) if state is IncidentState.OPEN else None
            )
            incident = _record(watched, suggestion, state)
            is_new = await self._core.incidents.add(incident)
        card.is_recorded = True
        self._core.events[f"incident_{state}"] += 1
        if not is_new:
            await self._update(card, has_grown=True)
        elif moment is not None:
            await advance_incident(self._context, incident.id, first_try=True)
            await self._ask_the_model(watched, card, server, moment)

    async def _first_state(self, watched: ChannelState) -> IncidentState:
        if watched.policy.mode is not Mode.SUGGEST:
            return IncidentState.SHADOW
        shown = await self._core.incidents.cards_since(watched.place.id, now() - timedelta(hours=1))
        is_capped = shown >= watched.policy.cards_an_hour
        return IncidentState.CAPPED if is_capped else IncidentState.OPEN

    async def _gather_evidence(self, watched: ChannelState, card: Card, server: Server) -> Moment:
        topics = await self._captions.topics(watched)
        moment = moment_of(watched, card.suggestion.tone, topics)
        # The phrase book first: a model may take longer than the card can wait.
        caption = await self._captions.write(
            moment,
            watched.policy,
            channel_id=watched.place.id,
            server_language=server.language,
            use_model=False,
        )
        card.evidence = Evidence(
            reason=card.suggestion.explanation,
            advice=card.suggestion.kind,
            lines=_lines(card.suggestion),
            topics=plain(await self._captions.captioner.topic(moment) or ""),
            caption=proposal(caption, moment.tone),
        )
        return moment

    async def _ask_the_model(self, watched: ChannelState, card: Card, server: Server, moment: Moment) -> None:
        if not self._captions.has_model:
            return
        caption = await self._captions.write(
            moment, watched.policy, channel_id=watched.place.id, server_language=server.language
        )
        incident = await self._core.incidents.get(_id_of(card))
        if card.evidence and incident and incident.state is IncidentState.OPEN:
            card.evidence = replace(card.evidence, caption=proposal(caption, moment.tone))
            card.has_news = True

    async def _update(self, card: Card, *, has_grown: bool = False) -> None:
        if card.evidence is None:
            return
        suggestion, lines = card.suggestion, _lines(card.suggestion)
        has_grown |= bool(
            {line.message_id for line in lines} - {line.message_id for line in card.evidence.lines}
        )
        card.evidence = replace(
            card.evidence,
            reason=suggestion.explanation,
            advice=suggestion.kind,
            lines=lines,
            topics=card.evidence.topics if lines else "",
        )

        def edit(incident: Incident) -> Incident:
            if not incident.has_card:
                return incident
            if not lines:
                incident = closed(incident, IncidentState.RETRACTED, now())
            elif has_grown:
                incident = continued(incident, now())
            return replace(incident, revision=incident.revision + 1, due_at=now() + HEAD_START)

        await self._core.incidents.update(_id_of(card), edit)
        await advance_incident(self._context, _id_of(card))


def _id_of(card: Card) -> str:
    return incident_id(card.suggestion.tone, card.suggestion.message_id)


def _record(watched: ChannelState, suggestion: Suggestion, state: IncidentState) -> Incident:
    has_card = state is IncidentState.OPEN
    earner = next((m for m in suggestion.messages if m.id == suggestion.message_id), suggestion.messages[-1])
    return Incident(
        id=incident_id(suggestion.tone, suggestion.message_id),
        guild_id=watched.place.guild.id,
        shard_key=shard_key(watched.place.guild.id),
        created_at=now(),
        active_at=now(),
        due_at=now() + HEAD_START if has_card else None,
        channel_id=watched.place.id,
        message_id=int(earner.id),
        # What is only counted is about nobody.
        member_id=int(earner.author) if has_card else None,
        tone=suggestion.tone,
        state=state,
        has_card=has_card,
        revision=int(has_card),
    )


def _lines(suggestion: Suggestion) -> tuple[Line, ...]:
    names = {int(message.author): message.author_name for message in suggestion.messages}
    return tuple(
        Line(
            message_id=int(message.id),
            author_id=int(message.author),
            text=plain(" ".join(message.text.split())[:_QUOTED_CHARACTERS], names),
        )
        for message in suggestion.messages
    )
