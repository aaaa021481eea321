"""Something that the analysis noticed, and what the team did about it. It holds no chat."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Annotated

from nudges.cases import Carded
from nudges.languages import N_
from nudges.people import MODERATOR, Person
from nudges.tables import After, Repository

# This long after the last message that drove it, a nudge to one of its people is about something else.
STALE_AFTER = timedelta(minutes=30)


class IncidentState(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    DISMISSED = "dismissed"
    RETRACTED = "retracted"
    # Measures. Only cards of the first release have one as their state, or have expired.
    NUDGED = "nudged"
    CAPTIONED = "captioned"
    HELD = "held"
    COOLED = "cooled"
    CHECKED_IN = "checked in"
    TIMED_OUT = "timed out"
    EXPIRED = "expired"
    # These two are counted, and have no card.
    SHADOW = "shadow"
    CAPPED = "capped"


_UNATTENDED = (IncidentState.EXPIRED, IncidentState.RETRACTED)
_MEASURES = {
    IncidentState.NUDGED: "Nudged",
    IncidentState.CHECKED_IN: "Checked in",
    IncidentState.CAPTIONED: "Caption posted",
    IncidentState.HELD: "Message held",
    IncidentState.COOLED: "Channel cooled",
    IncidentState.TIMED_OUT: "Timed out",
}


@dataclass(frozen=True, kw_only=True, slots=True)
class Incident(Carded):
    """`message_id` is the message that earned it, and `member_id` its author."""

    member_id: Annotated[
        int | None, Person("messages_on_cards", N_("Messages of yours that the analysis noted"))
    ]
    tone: str
    state: IncidentState
    has_card: bool
    active_at: datetime
    resolved_by: Annotated[int | None, MODERATOR] = None
    # The template that fits what was noticed.
    template_key: str = ""
    first_measure: IncidentState | None = None

    @property
    def stale_at(self) -> datetime | None:
        return self.active_at + STALE_AFTER if self.state is IncidentState.OPEN else None


def incident_id(tone: str, message_id: int | str) -> str:
    return f"{tone[0]}{message_id}"


def closed(incident: Incident, state: IncidentState, now: datetime, *, by: int | None = None) -> Incident:
    """A moderator's choice also outranks an expiry or a retraction that came while it was carried out."""
    if incident.state is IncidentState.OPEN or (by is not None and incident.state in _UNATTENDED):
        return replace(incident, state=state, resolved_by=by, revision=incident.revision + 1, due_at=now)
    return incident


def reopened(incident: Incident, now: datetime) -> Incident:
    if incident.state is IncidentState.OPEN:
        return incident
    return to_redraw(replace(incident, state=IncidentState.OPEN, resolved_by=None, claimed_by=None), now)


def retracted(incident: Incident, now: datetime) -> Incident:
    """Its messages are gone. That closes only a card which nobody has begun on."""
    if incident.first_measure or incident.claimed_by:
        return incident
    return closed(incident, IncidentState.RETRACTED, now)


def continued(incident: Incident, now: datetime) -> Incident:
    """A quarrel that flares up again takes back its card, unless it was marked as not a problem."""
    if incident.state in (IncidentState.CLOSED, *_UNATTENDED):
        incident = reopened(incident, now)
    return replace(incident, active_at=now)


def to_redraw(incident: Incident, due_at: datetime) -> Incident:
    return replace(incident, revision=incident.revision + 1, due_at=due_at)


def uptake(incidents: Iterable[Incident]) -> str:
    """A few lines for the team on how suggestions ended. Each counts once, under its first measure."""
    counts = Counter(incident.first_measure or incident.state for incident in incidents)
    cards = counts.total() - counts[IncidentState.SHADOW] - counts[IncidentState.CAPPED]
    taken = sum(counts[state] for state in _MEASURES)
    labels = {
        **_MEASURES,
        IncidentState.CLOSED: "Closed with no measure",
        IncidentState.DISMISSED: "Not a problem",
        IncidentState.EXPIRED: "Expired",
        IncidentState.RETRACTED: "Deleted or edited away",
        IncidentState.OPEN: "Still open",
        IncidentState.SHADOW: "Counted in shadow mode",
        IncidentState.CAPPED: "Over the cap on cards",
    }
    lines = [f"**{taken:,} of {cards:,}** taken ({taken / cards:.0%})"] if cards else []
    return "\n".join(lines + [f"**{counts[s]:,}** {label}" for s, label in labels.items() if counts[s]])


class IncidentRepository(Repository[Incident]):
    async def since(self, guild_id: int, start: datetime) -> list[Incident]:
        return await self._table.find({"guild_id": guild_id, "created_at": After(start)})

    async def cards_since(self, channel_id: int, start: datetime) -> int:
        return await self._table.count(
            {"channel_id": channel_id, "created_at": After(start), "has_card": True}
        )
