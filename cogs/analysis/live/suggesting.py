"""Turns the engine's suggestions into incidents and their cards."""

from dataclasses import replace
from datetime import timedelta

import discord

from analysis.captions import Moment
from analysis.engine import Status, Suggestion
from cogs.analysis.cards.work import advance_incident
from cogs.analysis.desk import Desk, Evidence, Line
from cogs.analysis.live.rooms import Card, Room
from cogs.analysis.live.writing import Writer, moment_of, proposal, spelled
from cogs.clock import now
from nudges.servers import Server
from nudges.tables import HEAD_START, After, Where, change, shard_key
from nudges.text import plain
from nudges.watching.channels import Mode
from nudges.watching.incidents import Incident, IncidentState, closed, continued, incident_id

# As many as the engine keeps incidents, and one each for warmth and drift.
_CARDS_REMEMBERED = 12
_QUOTED_CHARACTERS = 700


def note_news(room: Room, suggestion: Suggestion) -> Card:
    key = incident_id(suggestion.tone, suggestion.message_id)
    card = room.cards.setdefault(key, Card(suggestion))
    card.suggestion, card.has_news = suggestion, True
    if len(room.cards) > _CARDS_REMEMBERED:
        del room.cards[next(iter(room.cards))]
    return card


def without_message(room: Room, message_id: int) -> list[Suggestion]:
    """The engine is silent about dismissed, warm and drifting incidents, but their cards must forget too."""
    changed = []
    for card in room.cards.values():
        left = tuple(message for message in card.suggestion.messages if message.id != str(message_id))
        if len(left) < len(card.suggestion.messages):
            changed.append(
                replace(card.suggestion, messages=left, status=Status.UPDATED if left else Status.RETRACTED)
            )
    return changed


class Suggester:
    def __init__(self, desk: Desk, writer: Writer) -> None:
        self._desk = desk
        self._core = desk.core
        self._writer = writer

    async def show(self, room: Room, card: Card) -> None:
        """News that comes during an edit waits and shares the next one, so a flood costs few requests."""
        if card.is_being_shown:
            return
        card.is_being_shown = True
        try:
            while card.has_news:
                card.has_news = False
                await (self._update(card) if card.is_recorded else self._open(room, card))
        finally:
            card.is_being_shown = False

    async def _open(self, room: Room, card: Card) -> None:
        suggestion, place = card.suggestion, room.place
        server = await self._core.servers.get(place.guild.id, now())
        is_the_log = server.log_channel_id in (
            place.id,
            place.parent_id if isinstance(place, discord.Thread) else 0,
        )
        if is_the_log or not suggestion.messages:
            return
        async with self._core.timer.working_on(f"cards {place.id}"):
            state = await self._first_state(room)
            moment = await self._gather_evidence(room, card, server) if state is IncidentState.OPEN else None
            incident = _record(room, suggestion, state)
            is_new = await self._core.store.incidents.insert(incident)
        card.is_recorded = True
        self._core.events[f"incident_{state}"] += 1
        if not is_new:
            await self._update(card, has_grown=True)
        elif moment is not None:
            await advance_incident(self._desk, incident.id, first_try=True)
            await self._ask_the_model(room, card, server, moment)

    async def _first_state(self, room: Room) -> IncidentState:
        if room.policy.mode is not Mode.SUGGEST:
            return IncidentState.SHADOW
        last_hour: Where = {
            "channel_id": room.place.id,
            "created_at": After(now() - timedelta(hours=1)),
            "has_card": True,
        }
        is_capped = await self._core.store.incidents.count(last_hour) >= room.policy.cards_an_hour
        return IncidentState.CAPPED if is_capped else IncidentState.OPEN

    async def _gather_evidence(self, room: Room, card: Card, server: Server) -> Moment:
        topics = await self._writer.topics(room)
        moment = moment_of(room, card.suggestion.tone, topics)
        # The phrase book first: a model may take longer than the card can wait.
        caption = await self._writer.write(
            moment, room.policy, channel_id=room.place.id, server_language=server.language, use_model=False
        )
        card.evidence = Evidence(
            reason=card.suggestion.explanation,
            advice=card.suggestion.kind,
            lines=_lines(card.suggestion),
            topics=spelled(topics),
            caption=proposal(caption, moment.tone),
        )
        return moment

    async def _ask_the_model(self, room: Room, card: Card, server: Server, moment: Moment) -> None:
        if not self._writer.has_model:
            return
        caption = await self._writer.write(
            moment, room.policy, channel_id=room.place.id, server_language=server.language
        )
        incident = await self._core.store.incidents.get(_id_of(card))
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

        await change(self._core.store.incidents, _id_of(card), edit)
        await advance_incident(self._desk, _id_of(card))


def _id_of(card: Card) -> str:
    return incident_id(card.suggestion.tone, card.suggestion.message_id)


def _record(room: Room, suggestion: Suggestion, state: IncidentState) -> Incident:
    has_card = state is IncidentState.OPEN
    earner = next((m for m in suggestion.messages if m.id == suggestion.message_id), suggestion.messages[-1])
    return Incident(
        id=incident_id(suggestion.tone, suggestion.message_id),
        guild_id=room.place.guild.id,
        shard_key=shard_key(room.place.guild.id),
        created_at=now(),
        active_at=now(),
        due_at=now() + HEAD_START if has_card else None,
        channel_id=room.place.id,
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
