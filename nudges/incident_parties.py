"""Who is in an incident, and on which side. Ids and times only."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from typing import Annotated

from nudges.incidents import Incident
from nudges.languages import N_
from nudges.people import Parent, Person
from nudges.tables import Record, Repository

_LATEST = 3


class Side(StrEnum):
    INVOLVED = "involved"
    RECEIVING = "receiving"
    # Their lines have left the card. Deleting an insult gives its author no say in the case.
    FORMER = "former"


@dataclass(frozen=True, kw_only=True, slots=True)
class Party(Record):
    incident_id: Annotated[str, Parent("incidents")]
    member_id: Annotated[
        int,
        Person(
            "exchanges_on_cards", N_("Exchanges with you in them that the analysis noted"), owns_record=True
        ),
    ]
    side: Side
    # What a nudge or a check-in would be about: their latest line on the card, or one aimed at them.
    message_id: int
    # All such lines that the card has ever had lie between these two.
    first_message_id: int
    last_message_id: int
    # When the last of them came.
    active_at: datetime


def parties_in(
    incident: Incident, lines: Sequence[tuple[int, int]], target_ids: Iterable[int], now: datetime
) -> list[Party]:
    """`lines` are pairs of a message's id and its author's, oldest first."""
    sides = dict.fromkeys((author for _, author in lines), Side.INVOLVED)
    sides |= {target: Side.RECEIVING for target in target_ids if lines and target not in sides}
    parties = []
    for member_id, side in sides.items():
        theirs = [message for message, author in lines if author == member_id or side is Side.RECEIVING]
        parties.append(
            Party(
                id=f"{incident.id}-{member_id}",
                guild_id=incident.guild_id,
                created_at=now,
                incident_id=incident.id,
                member_id=member_id,
                side=side,
                message_id=theirs[-1],
                first_message_id=min(theirs),
                last_message_id=max(theirs),
                active_at=now,
            )
        )
    return parties


def _brought_up_to(stored: Party, seen: Party | None) -> Party:
    if seen is None:
        return replace(stored, side=Side.FORMER)
    return replace(
        stored,
        side=seen.side,
        message_id=seen.message_id,
        first_message_id=min(stored.first_message_id, seen.first_message_id),
        last_message_id=max(stored.last_message_id, seen.last_message_id),
        active_at=seen.active_at if seen.last_message_id > stored.last_message_id else stored.active_at,
    )


class PartyRepository(Repository[Party]):
    async def of_incident(self, incident_id: str) -> list[Party]:
        """In the order that they joined in."""
        found = await self._table.find({"incident_id": incident_id})
        return sorted(found, key=lambda party: party.first_message_id)

    async def latest_of(self, *, guild_id: int, member_id: int) -> list[Party]:
        theirs = {"member_id": member_id, "guild_id": guild_id}
        return await self._table.find(theirs, order=["-created_at"], limit=_LATEST)

    async def note(self, incident_id: str, parties: Iterable[Party]) -> None:
        """Makes these the people on the card. Anyone else who was on it becomes `FORMER`."""
        seen = {party.id: party for party in parties}
        stored = {party.id: party for party in await self.of_incident(incident_id)}
        for party in stored.values():
            await self.update(party, lambda old: _brought_up_to(old, seen.get(old.id)))
        for party in seen.values():
            if party.id not in stored:
                await self.add(party)
