"""Gathers hostile messages into incidents, so that one fight gives one suggestion."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import dropwhile, islice

from analysis.chat.message import ChatMessage
from analysis.engine.decision import FITTED, Decision
from analysis.engine.entry import Entry
from analysis.engine.events import Person, Reason, Review, Status, Suggestion
from analysis.engine.graph import ReplyGraph
from analysis.engine.hostility import is_sharp, judge, reason_for, signs
from analysis.engine.settings import Sensitivity

MOST_MESSAGES = 10
_CONTEXT_MESSAGES = 2
_CONTEXT_SECONDS = 1800
# Anyone who joins in this soon is part of the same fight.
_PILE_ON_SECONDS = 120
# Its own people can take it up again for longer: for a while in a busy channel, for a day in a slow one.
_OPEN_SECONDS = 900
_SLOW_SECONDS = 86_400
_SLOW_MESSAGES = 15
_MOST_PARTIES = 50
_MOST_INCIDENTS = 10


@dataclass(slots=True)
class _Incident:
    message_id: str
    opened_at: float
    channel: str
    context: dict[str, ChatMessage]
    signs: tuple[str, ...] = ()
    review: Review | None = None
    reason: Reason = Reason.ATTACK
    last_at: float = 0.0
    last_number: int = 0
    dismissed: bool = False
    entries: dict[str, Entry] = field(default_factory=dict)
    parties: set[str] = field(default_factory=set)


class Incidents:
    def __init__(self, graph: ReplyGraph, decision: Decision = FITTED) -> None:
        self._graph = graph
        self._decision = decision
        self._incidents: list[_Incident] = []
        self._number = 0

    def observe(self, entry: Entry, sensitivity: Sensitivity, at: float) -> list[Suggestion]:
        """Count a new message, and give the local verdict on it."""
        self.count_message()
        return self.decide(entry, sensitivity, at)

    def count_message(self) -> None:
        self._number += 1

    def decide(self, entry: Entry, sensitivity: Sensitivity, at: float) -> list[Suggestion]:
        if not is_sharp(entry, sensitivity, self._decision):
            return []
        if incident := self._continued_by(entry, at):
            return self._take(incident, [entry], at, Status.UPDATED)
        if verdict := judge(entry, self._graph, sensitivity, self._decision):
            incident = self._open(entry, verdict[1][0], at)
            incident.signs = signs(entry, sensitivity, self._decision)
            return self._take(incident, verdict[1], at, Status.NEW)
        return []

    def add_reviewed(self, lines: Sequence[Entry], review: Review, at: float) -> list[Suggestion]:
        """Open or continue an incident on a reviewer's word."""
        for entry in lines:
            entry.is_confirmed, entry.is_excused = True, False
            parent = self._graph.get(entry.parent_id or "")
            if parent and entry.is_addressed:
                entry.receiver = Person(parent.message.author, parent.message.author_name)
        incident = next(filter(None, (self._continued_by(entry, at) for entry in lines)), None)
        status = Status.UPDATED if incident else Status.NEW
        incident = incident or self._open(max(lines, key=lambda entry: entry.hostile), lines[0], at)
        incident.review = review
        return self._take(incident, lines, at, status)

    def continues(self, entry: Entry, sensitivity: Sensitivity, at: float) -> bool:
        return is_sharp(entry, sensitivity, self._decision) and self._continued_by(entry, at) is not None

    def names(self, message_id: str) -> bool:
        return any(message_id in incident.entries for incident in self._incidents)

    def replace(self, message_id: str, new: Entry | None, sensitivity: Sensitivity) -> list[Suggestion]:
        """Follow an edit, or with None a deletion."""
        events = []
        for incident in list(self._incidents):
            if old := incident.entries.get(message_id):
                # A reviewer may have seen what the scorer cannot, so only a milder text clears its lines.
                is_no_milder = new is not None and old.is_confirmed and new.hostile >= old.hostile / 2
                if new and (is_no_milder or is_sharp(new, sensitivity, self._decision)):
                    new.take_place_of(old)
                    new.is_confirmed = old.is_confirmed
                    incident.entries[message_id] = new
                else:
                    del incident.entries[message_id]
            elif message_id not in incident.context:
                continue
            elif new:
                incident.context[message_id] = new.message
            else:
                del incident.context[message_id]
            if new is None:
                # Its reason may repeat the words that were deleted.
                incident.review = incident.review and Review(incident.review.rating)
            events += self._changed(incident)
        return events

    def drop_excused(self) -> list[Suggestion]:
        events = []
        for incident in list(self._incidents):
            kept = {key: entry for key, entry in incident.entries.items() if not entry.is_excused}
            if len(kept) < len(incident.entries):
                incident.entries = kept
                events += self._changed(incident)
        return events

    def dismiss(self, message_id: str) -> None:
        for incident in self._incidents:
            if incident.message_id == message_id:
                incident.dismissed = True

    def is_recent(self, at: float) -> bool:
        return any(at - incident.last_at <= _OPEN_SECONDS for incident in self._incidents)

    def _open(self, earner: Entry, first: Entry, at: float) -> _Incident:
        incident = _Incident(earner.message.id, at, earner.message.channel, self._lead_up(first))
        self._incidents = [*self._incidents[1 - _MOST_INCIDENTS :], incident]
        return incident

    def _lead_up(self, first: Entry) -> dict[str, ChatMessage]:
        """What `first` answers, and what was said just before it."""
        older = dropwhile(lambda other: other is first or other.at > first.at, self._graph.newest_first())
        recent = (other for other in older if first.at - other.at <= _CONTEXT_SECONDS and other.message.text)
        chosen = list(islice(recent, _CONTEXT_MESSAGES))
        if (parent := self._graph.get(first.parent_id or "")) and parent not in chosen:
            chosen = [*chosen[: _CONTEXT_MESSAGES - 1], parent]
        return {other.message.id: other.message for other in reversed(chosen)}

    def _continued_by(self, entry: Entry, at: float) -> _Incident | None:
        people = _people(entry)
        for incident in reversed(self._incidents):
            idle = at - incident.last_at
            is_slow = idle <= _SLOW_SECONDS and self._number - incident.last_number <= _SLOW_MESSAGES
            if people & incident.parties and (idle <= _OPEN_SECONDS or is_slow):
                return incident
            if idle <= _PILE_ON_SECONDS and not (incident.dismissed and entry.message.author):
                return incident
        return None

    def _take(
        self, incident: _Incident, entries: Sequence[Entry], at: float, status: Status
    ) -> list[Suggestion]:
        incident.last_at, incident.last_number = at, self._number
        for entry in entries:
            incident.entries[entry.message.id] = entry
            incident.context.pop(entry.message.id, None)
            if len(incident.parties) < _MOST_PARTIES:
                incident.parties |= _people(entry)
        while len(incident.entries) > MOST_MESSAGES:
            others = (key for key in incident.entries if key != incident.message_id)
            del incident.entries[min(others, key=lambda key: incident.entries[key].hostile)]
        return _report(incident, status)

    def _changed(self, incident: _Incident) -> list[Suggestion]:
        if incident.entries:
            return _report(incident, Status.UPDATED)
        self._incidents.remove(incident)
        incident.context.clear()
        return _report(incident, Status.RETRACTED)


def _people(entry: Entry) -> set[str]:
    # A guessed turn is too weak a tie to pull a stranger's attack into an old or dismissed incident.
    return {entry.message.author, entry.target if entry.is_addressed else ""} - {""}


def _report(incident: _Incident, status: Status) -> list[Suggestion]:
    if incident.dismissed:
        return []
    lines = sorted(incident.entries.values(), key=lambda entry: entry.message.time)
    if lines:
        incident.reason = reason_for(lines)
    authors = {"", *(entry.message.author for entry in lines)}
    receivers = filter(None, (entry.receiver for entry in lines))
    targets = {person.author: person for person in receivers if person.author not in authors}
    return [
        Suggestion(
            incident.channel,
            incident.message_id,
            datetime.fromtimestamp(incident.opened_at, UTC),
            incident.reason,
            tuple(entry.message for entry in lines),
            status,
            context=tuple(incident.context.values()),
            targets=tuple(targets.values()),
            signs=incident.signs,
            review=incident.review,
        )
    ]
