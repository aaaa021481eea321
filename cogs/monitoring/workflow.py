"""Turns the engine's suggestions into incidents and their cards."""

from dataclasses import replace
from datetime import timedelta

import discord

from analysis.captions import Moment
from analysis.chat.message import ChatMessage
from analysis.engine import Reason, Status, Suggestion
from analysis.engine.hostility import PLAIN_WORDS
from cogs.captions.workflow import CaptionService, moment_of, proposal
from cogs.incidents.orders import alert_if_it_goes_on
from cogs.incidents.workflow import advance_incident, note_parties
from cogs.monitoring.channel_state import Card, ChannelState
from cogs.platform.analysis_context import AnalysisContext, Evidence, Line, Proposal
from cogs.platform.clock import now
from cogs.platform.locks import Lock
from nudges.channel_choices import Mode
from nudges.incidents import Incident, IncidentState, continued, incident_id, retracted, to_redraw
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
        elif moment is not None and card.evidence:
            await note_parties(self._core, incident, card.evidence)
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
        topic = plain(await self._captions.captioner.topic(moment) or "")
        card.evidence = _evidence(card, topic, proposal(caption, moment.tone))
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
        before = {line.message_id for line in card.evidence.lines}
        suggestion = card.suggestion
        evidence = card.evidence = _evidence(card, card.evidence.topics, card.evidence.caption)
        has_grown |= any(line.message_id not in before for line in evidence.lines)

        def edit(incident: Incident) -> Incident:
            if not evidence.lines:
                incident = retracted(incident, now())
            elif has_grown:
                incident = continued(incident, now())
            return to_redraw(replace(incident, template_key=_template_for(suggestion)), now() + HEAD_START)

        if (incident := await self._core.incidents.get(_id_of(card))) and incident.has_card:
            await note_parties(self._core, incident, evidence)
            await self._core.incidents.update(incident, edit)
            await advance_incident(self._context, incident.id)
            if has_grown:
                await alert_if_it_goes_on(self._context, incident)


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
        template_key=_template_for(suggestion),
    )


def _template_for(suggestion: Suggestion) -> str:
    if suggestion.reason is Reason.NEW_SUBJECT:
        return "off-topic"
    # Only sharp words from both sides are "getting heated". An attack is not, even when it is answered.
    is_attack = PLAIN_WORDS in suggestion.signs or suggestion.reason is not Reason.EXCHANGE
    return "personal" if is_attack else "heated"


def _evidence(card: Card, topic: str, caption: Proposal) -> Evidence:
    suggestion = card.suggestion
    around = [each for each in (*suggestion.context, *card.answers) if each.id not in suggestion.message_ids]
    names = {int(person.author): person.name for person in suggestion.targets if person.name}
    names |= {int(each.author): each.author_name for each in (*around, *suggestion.messages)}

    def line(message: ChatMessage) -> Line:
        return Line(
            message_id=int(message.id),
            author_id=int(message.author),
            author_name=message.author_name,
            text=plain(" ".join(message.text.split())[:_QUOTED_CHARACTERS], names),
        )

    return Evidence(
        reason=suggestion.explanation,
        advice=suggestion.kind,
        lines=tuple(map(line, suggestion.messages)),
        topics=topic if suggestion.messages else "",
        caption=caption,
        context=tuple(map(line, around)),
        target_ids=tuple(int(person.author) for person in suggestion.targets),
        signs=suggestion.signs,
        review=suggestion.review.reason if suggestion.review else "",
    )
