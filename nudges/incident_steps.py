"""What the team has done about an incident, and who is left to speak to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from typing import Annotated

from nudges.cases import Case, Kind, State
from nudges.holds import HeldMessage, Stage
from nudges.incident_parties import Party, Side
from nudges.incidents import STALE_AFTER, Incident, IncidentState
from nudges.people import MODERATOR, Parent
from nudges.tables import HEAD_START, Repository, Scheduled

# A message's id counts the time from then.
_DISCORD_EPOCH = datetime(2015, 1, 1, tzinfo=UTC)


class StepKind(StrEnum):
    NUDGE_ALL = "nudge all"
    CHECK_IN = "check in"
    CAPTION = "caption"
    COOL = "cool"
    # Nobody orders this one: it tells the team that the quarrel goes on.
    ALERT = "alert"


@dataclass(frozen=True, kw_only=True, slots=True)
class IncidentStep(Scheduled):
    """An order given on a card. One that opens cases is deleted once they are open: they are its record."""

    incident_id: Annotated[str, Parent("incidents")]
    kind: StepKind
    ordered_by: Annotated[int | None, MODERATOR]
    # The caption, once it is known to be posted.
    message_id: int | None = None

    @property
    def is_posted_caption(self) -> bool:
        return self.kind is StepKind.CAPTION and self.message_id is not None


def new_step(
    incident: Incident, kind: StepKind, by: int | None, now: datetime, *, key: str = ""
) -> IncidentStep:
    """Steps of one kind and `key` are one step."""
    return IncidentStep(
        id=f"{incident.id} {kind} {key}".strip(),
        guild_id=incident.guild_id,
        shard_key=incident.shard_key,
        created_at=now,
        due_at=now + HEAD_START,
        incident_id=incident.id,
        kind=kind,
        ordered_by=by,
    )


def belongs(case: Case, incident: Incident, party: Party) -> bool:
    """Whether a case answers this incident, by whichever door it was opened."""
    is_about_a_line = party.first_message_id <= case.message_id <= party.last_message_id
    written = _DISCORD_EPOCH + timedelta(milliseconds=case.message_id >> 22)
    is_meanwhile = (
        incident.created_at <= case.created_at
        and incident.created_at - STALE_AFTER <= written <= incident.active_at + STALE_AFTER
    )
    return case.channel_id == incident.channel_id and (is_about_a_line or is_meanwhile)


def _took_effect(case: Case) -> bool:
    return case.state is not State.FAILED or case.is_timeout_applied


Deed = Case | HeldMessage | IncidentStep

_OUTCOMES = {
    Kind.NUDGE: IncidentState.NUDGED,
    Kind.CHECK_IN: IncidentState.CHECKED_IN,
    Kind.TIMEOUT: IncidentState.TIMED_OUT,
}


@dataclass(frozen=True, kw_only=True)
class Progress:
    parties: tuple[Party, ...] = ()
    cases: tuple[Case, ...] = ()
    holds: tuple[HeldMessage, ...] = ()
    steps: tuple[IncidentStep, ...] = ()
    # By member: when they were last nudged about something else, if that was recently.
    nudged_before: Mapping[int, datetime] = field(default_factory=dict)
    # Whether the server lets the bot time people out.
    has_timeouts: bool = False

    @property
    def deeds(self) -> list[Deed]:
        """Oldest first. A cool-down reports its own holds."""
        holds = (
            hold
            for hold in self.holds
            if not hold.is_from_cooldown and hold.stage not in (Stage.STORED, Stage.LEFT_UP)
        )
        steps = (step for step in self.steps if step.kind is StepKind.COOL or step.is_posted_caption)
        deeds: list[Deed] = [*self.cases, *holds, *steps]
        return sorted(deeds, key=lambda deed: deed.created_at)

    @property
    def first_measure(self) -> IncidentState | None:
        for deed in self.deeds:
            if isinstance(deed, HeldMessage):
                return IncidentState.HELD
            if isinstance(deed, IncidentStep):
                return IncidentState.COOLED if deed.kind is StepKind.COOL else IncidentState.CAPTIONED
            if _took_effect(deed):
                return _OUTCOMES[deed.kind]
        return None

    @property
    def has_caption(self) -> bool:
        return any(step.kind is StepKind.CAPTION for step in self.steps)

    def on(self, side: Side) -> list[Party]:
        return [party for party in self.parties if party.side is side]

    def case_with(self, member_id: int, *kinds: Kind) -> Case | None:
        """The latest that has reached them, or still may."""
        theirs = (case for case in self.cases if case.member_id == member_id and case.kind in kinds)
        sent = (case for case in theirs if _took_effect(case))
        return max(sent, key=lambda case: case.number, default=None)

    def is_held(self, message_id: int) -> bool:
        return any(hold.message_id == message_id and hold.stage is not Stage.LEFT_UP for hold in self.holds)

    @property
    def to_nudge(self) -> list[Party]:
        """Not someone who was given support after their last line: a moderator has judged them the victim."""
        return [
            party
            for party in self.on(Side.INVOLVED)
            if not self.case_with(party.member_id, Kind.NUDGE, Kind.TIMEOUT)
            and (
                not self.case_with(party.member_id, Kind.CHECK_IN) or self._wrote_since(party, Kind.CHECK_IN)
            )
        ]

    @property
    def to_check_on(self) -> list[Party]:
        return [party for party in self.on(Side.RECEIVING) if not self.case_with(party.member_id, *Kind)]

    @property
    def carrying_on(self) -> list[Party]:
        """Those who wrote another such line after their nudge."""
        return [
            party
            for party in self.on(Side.INVOLVED)
            if self._wrote_since(party, Kind.NUDGE) and not self.case_with(party.member_id, Kind.TIMEOUT)
        ]

    @property
    def to_time_out(self) -> list[Party]:
        """Those for whom words have failed, here or before."""
        return [
            party
            for party in self.on(Side.INVOLVED)
            if self.has_timeouts
            and (party in self.carrying_on or party.member_id in self.nudged_before)
            and not self.case_with(party.member_id, Kind.TIMEOUT)
        ]

    def _wrote_since(self, party: Party, kind: Kind) -> bool:
        case = self.case_with(party.member_id, kind)
        return (
            case is not None
            and party.last_message_id > case.message_id
            and party.active_at >= case.created_at
        )


class StepRepository(Repository[IncidentStep]):
    async def of_incident(self, incident_id: str) -> list[IncidentStep]:
        return await self._table.find({"incident_id": incident_id})
