"""A case: one nudge and all that follows from it. No I/O."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Annotated

from nudges.languages import N_
from nudges.people import MODERATOR, Person
from nudges.routing import Inbox, Route
from nudges.tables import Scheduled
from nudges.templates.defaults import PRAISE_KEYS


class Kind(StrEnum):
    NUDGE = "nudge"
    # A word of support, which never counts against the member.
    CHECK_IN = "check-in"
    TIMEOUT = "timeout"


class State(StrEnum):
    SENDING = "sending"
    OPEN = "open"
    CLOSED = "closed"
    FAILED = "failed"


class Event(StrEnum):
    DELIVERED = "delivered"
    UNDELIVERABLE = "undeliverable"
    ACKNOWLEDGED = "acknowledged"
    MEMBER_REPLIED = "member replied"
    TEAM_REPLIED = "team replied"
    REVIEW_REQUESTED = "review requested"
    MESSAGE_EDITED = "message edited"
    MESSAGE_DELETED = "message deleted"
    MEMBER_LEFT = "member left"
    MEMBER_TIMED_OUT = "member timed out"
    # Discord would not post these words, so the member's copy goes without them.
    NOTE_REFUSED = "note refused"
    TEXT_REFUSED = "text refused"
    CLOSED = "closed"


# An event that a state does not list leaves the case in that state.
TRANSITIONS: dict[State, dict[Event, State]] = {
    State.SENDING: {Event.DELIVERED: State.OPEN, Event.UNDELIVERABLE: State.FAILED},
    State.OPEN: {Event.CLOSED: State.CLOSED},
    # A late word reopens the case, so that nobody writes into the void.
    State.CLOSED: {
        Event.MEMBER_REPLIED: State.OPEN,
        Event.TEAM_REPLIED: State.OPEN,
        Event.REVIEW_REQUESTED: State.OPEN,
    },
    State.FAILED: {},
}

# What stays on the card once it has happened. Even a case still sending takes these: after a crash,
# the member can answer a nudge whose delivery is not recorded yet.
_FACTS = frozenset(Event) - {Event.DELIVERED, Event.UNDELIVERABLE, Event.CLOSED}

IDLE_AFTER = timedelta(days=3)
# With the invite's permissions, nobody tells us that a member left or was banned. Most who go, go at once.
PRESENCE_CHECK_AFTER = timedelta(minutes=30)
PRESENCE_CHECK_EVERY = timedelta(hours=6)
# A nudge that arrives much later than its cause only confuses.
GIVE_UP_AFTER = timedelta(hours=6)
# For this long after a nudge, the team is offered a timeout as the next step.
RECENTLY = timedelta(days=7)


@dataclass(frozen=True, kw_only=True, slots=True)
class Carded(Scheduled):
    """A record about one message, shown as a card in the mod log."""

    channel_id: int
    message_id: int
    card_channel_id: int | None = None
    card_id: int | None = None
    revision: int = 1
    card_revision: int = 0
    # Once the member has been able to read the log, the card names nobody else.
    names_hidden: bool = False
    # Who pressed "I've got this".
    claimed_by: Annotated[int | None, MODERATOR] = None

    @property
    def card_owed(self) -> bool:
        return self.card_revision < self.revision

    @property
    def message_link(self) -> str:
        return message_link(self.guild_id, self.channel_id, self.message_id)


@dataclass(frozen=True, kw_only=True, slots=True)
class Case(Carded):
    number: int
    # Unique, so that one message gets one nudge. A failed case gives it up, to allow another try.
    subject: str | None
    member_id: Annotated[int, Person("nudges", N_("Nudges received"), owns_record=True)]
    # None once that moderator has asked for erasure.
    moderator_id: Annotated[int | None, MODERATOR]
    template_key: str
    template_name: str
    text: str
    note: str = ""
    active_at: datetime
    state: State = State.SENDING
    facts: tuple[Event, ...] = ()
    route: Route | None = None
    inbox_id: int | None = None
    inbox_parent_id: int | None = None
    failure: str = ""
    closed_by: Annotated[int | None, MODERATOR] = None
    log_thread_id: int | None = None
    review_announced: bool = False
    presence_checked: bool = False
    archive_owed: bool = False
    hinted_at: datetime | None = None
    kind: Kind = Kind.NUDGE
    # When a timeout is to end, and whether Discord has confirmed it.
    timeout_until: datetime | None = None
    is_timeout_applied: bool = False

    @property
    def inbox(self) -> Inbox | None:
        if self.route is None or self.inbox_id is None:
            return None
        return Inbox(self.route, self.inbox_id, self.inbox_parent_id)

    @property
    def is_reproof(self) -> bool:
        """Whether the member was corrected: not thanked or supported, and not out of reach."""
        if self.kind is Kind.TIMEOUT:
            return self.is_timeout_applied
        is_kind_word = self.kind is Kind.CHECK_IN or self.template_key in PRAISE_KEYS
        return not is_kind_word and self.state is not State.FAILED

    @property
    def review_owed(self) -> bool:
        return Event.REVIEW_REQUESTED in self.facts and not self.review_announced

    @property
    def idle_at(self) -> datetime | None:
        """When silence closes the case. A request for review waits for a person."""
        if self.state is not State.OPEN or Event.REVIEW_REQUESTED in self.facts:
            return None
        return self.active_at + IDLE_AFTER

    @property
    def presence_check_at(self) -> datetime | None:
        if self.state is not State.OPEN or self.presence_checked:
            return None
        return self.created_at + PRESENCE_CHECK_AFTER

    @property
    def awaits_departure(self) -> bool:
        """Whether the card must still be told if the member goes, after the first look."""
        return self.state is State.OPEN and self.presence_checked and Event.MEMBER_LEFT not in self.facts

    def next_due(self, now: datetime) -> datetime | None:
        if self.state is State.SENDING or self.card_owed or self.review_owed or self.archive_owed:
            return now
        look_again = now + PRESENCE_CHECK_EVERY if self.awaits_departure else None
        return min(filter(None, (self.presence_check_at, look_again, self.idle_at)), default=None)


def message_link(guild_id: int, channel_id: int, message_id: int) -> str:
    return f"https://discord.com/channels/{guild_id}/{channel_id}/{message_id}"


def aimed(case: Case, inbox: Inbox) -> Case:
    """Notes where the next message to the member goes, so that recovery knows where to look."""
    if case.inbox == inbox:
        return case
    return replace(
        case,
        route=inbox.route,
        inbox_id=inbox.channel_id,
        inbox_parent_id=inbox.parent_id,
        revision=case.revision + 1,
    )


def apply(case: Case, event: Event, now: datetime, *, by: int | None = None, failure: str = "") -> Case:
    """The case after an event. The same object comes back if nothing changed."""
    state = TRANSITIONS[case.state].get(event, case.state)
    is_news = event in _FACTS and event not in case.facts and state is not State.FAILED
    is_talk = event in (Event.MEMBER_REPLIED, Event.TEAM_REPLIED) and state is State.OPEN
    if state is case.state and not is_news:
        return replace(case, active_at=now) if is_talk and now > case.active_at else case
    if state is State.FAILED:
        case = replace(case, subject=None, failure=failure, route=None, inbox_id=None, inbox_parent_id=None)
    if state is not case.state:
        closing = state is State.CLOSED
        case = replace(case, closed_by=by if closing else None, archive_owed=closing)
    if state is not case.state or event is Event.REVIEW_REQUESTED:
        # A second look is asked of the whole team.
        case = replace(case, claimed_by=None)
    return replace(
        case,
        state=state,
        facts=(*case.facts, event) if is_news else case.facts,
        active_at=now,
        revision=case.revision + 1,
        due_at=now,
    )


def recent_reproofs(history: Iterable[Case], now: datetime) -> list[Case]:
    return [case for case in history if case.is_reproof and now - case.created_at <= RECENTLY]
