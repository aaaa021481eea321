"""Gathers hostile messages into incidents, so that one fight gives one suggestion."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from analysis.engine.entry import Entry
from analysis.engine.events import Reason, Status, Suggestion
from analysis.engine.graph import ReplyGraph
from analysis.engine.hostility import are_trading, is_sharp, judge
from analysis.engine.settings import Sensitivity

MOST_MESSAGES = 10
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
    reason: Reason
    last_at: float = 0.0
    last_number: int = 0
    dismissed: bool = False
    entries: dict[str, Entry] = field(default_factory=dict)
    parties: set[str] = field(default_factory=set)


class Incidents:
    def __init__(self, graph: ReplyGraph) -> None:
        self._graph = graph
        self._incidents: list[_Incident] = []
        self._number = 0

    def observe(self, entry: Entry, sensitivity: Sensitivity, at: float) -> list[Suggestion]:
        self._number += 1
        if not is_sharp(entry, sensitivity):
            return []
        if incident := self._continued_by(entry, at):
            if any(are_trading(entry, other) for other in incident.entries.values()):
                incident.reason = Reason.EXCHANGE
            elif incident.reason is Reason.ATTACK:
                incident.reason = Reason.REPEATED
            self._take(incident, [entry], at)
            return _report(incident, entry.message.channel, Status.UPDATED)
        if verdict := judge(entry, self._graph, sensitivity):
            incident = _Incident(entry.message.id, at, verdict[0])
            self._incidents = [*self._incidents[1 - _MOST_INCIDENTS :], incident]
            self._take(incident, verdict[1], at)
            return _report(incident, entry.message.channel, Status.NEW)
        return []

    def names(self, message_id: str) -> bool:
        return any(message_id in incident.entries for incident in self._incidents)

    def replace(self, message_id: str, new: Entry | None, sensitivity: Sensitivity) -> list[Suggestion]:
        """Follow an edit, or with None a deletion."""
        events = []
        for incident in [incident for incident in self._incidents if message_id in incident.entries]:
            old = incident.entries[message_id]
            if new and is_sharp(new, sensitivity):
                new.take_place_of(old)
                incident.entries[message_id] = new
            else:
                del incident.entries[message_id]
            if not incident.entries:
                self._incidents.remove(incident)
            events += _report(
                incident, old.message.channel, Status.UPDATED if incident.entries else Status.RETRACTED
            )
        return events

    def dismiss(self, message_id: str) -> None:
        for incident in self._incidents:
            if incident.message_id == message_id:
                incident.dismissed = True

    def is_recent(self, at: float) -> bool:
        return any(at - incident.last_at <= _OPEN_SECONDS for incident in self._incidents)

    def _continued_by(self, entry: Entry, at: float) -> _Incident | None:
        # A guessed turn is too weak a tie to pull a stranger's attack into an old or dismissed incident.
        people = {entry.message.author, entry.target if entry.link != "turn" else ""}
        for incident in reversed(self._incidents):
            idle = at - incident.last_at
            is_slow = idle <= _SLOW_SECONDS and self._number - incident.last_number <= _SLOW_MESSAGES
            if people & incident.parties and (idle <= _OPEN_SECONDS or is_slow):
                return incident
            if idle <= _PILE_ON_SECONDS and not (incident.dismissed and entry.message.author):
                return incident
        return None

    def _take(self, incident: _Incident, entries: list[Entry], at: float) -> None:
        incident.last_at, incident.last_number = at, self._number
        for entry in entries:
            incident.entries[entry.message.id] = entry
            if len(incident.parties) < _MOST_PARTIES:
                incident.parties |= {entry.message.author, entry.target if entry.link != "turn" else ""} - {
                    ""
                }
        while len(incident.entries) > MOST_MESSAGES:
            others = (key for key in incident.entries if key != incident.message_id)
            del incident.entries[min(others, key=lambda key: incident.entries[key].hostile)]


def _report(incident: _Incident, channel: str, status: Status) -> list[Suggestion]:
    if incident.dismissed:
        return []
    messages = tuple(entry.message for entry in incident.entries.values())
    opened = datetime.fromtimestamp(incident.opened_at, UTC)
    return [Suggestion(channel, incident.message_id, opened, incident.reason, messages, status)]
