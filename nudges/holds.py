"""A held message: the one piece of chat that is ever stored, sealed, and only until its hold ends."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import IntEnum, StrEnum, auto
from typing import Annotated

from nudges.languages import N_
from nudges.people import MODERATOR, Parent, Person
from nudges.routing import Inbox, Route
from nudges.tables import After, Record, Repository, Scheduled, Until, Where, rescheduled


class Stage(StrEnum):
    STORED = "stored"
    DELETING = "deleting"
    WAITING = "waiting"
    ASKED = "asked"
    SUSPENDED = "suspended"
    RETURNING = "returning"
    RETURNED = "returned"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"
    # It was never deleted.
    LEFT_UP = "left up"
    # It came back from a backup, and had ended since. Only its author's note says how.
    ENDED_SINCE_BACKUP = "ended since backup"


class Event(StrEnum):
    AUTHOR_TOLD = "author told"
    # An obstacle, an edit or an interruption came before the deletion.
    CALLED_OFF = "called off"
    DELETED = "deleted"
    # What AutoMod blocked needs no deleting.
    SCREENED = "screened"
    SEEMS_AN_EDIT = "seems an edit"
    # Another moderator may have deleted it, or it may still be up.
    DELETION_IN_DOUBT = "deletion in doubt"
    TALK_CALMED = "talk calmed"
    TALK_STAYED_HEATED = "talk stayed heated"
    WORDS_NOT_DELIVERED = "words not delivered"
    REVISED_KINDLY = "revised kindly"
    REVISED_HARSHLY = "revised harshly"
    WITHDRAWN = "withdrawn"
    RELEASED = "released"
    TIME_RAN_OUT = "time ran out"
    POSTED = "posted"
    POST_REFUSED = "post refused"
    # A restored backup knows less than the author's note does: see `event_told_by_note`.
    NOTE_SHOWS_AN_END = "note shows an end"
    NOTE_CASTS_DOUBT = "note casts doubt"


_WHILE_LIVE = {Event.NOTE_SHOWS_AN_END: Stage.ENDED_SINCE_BACKUP}
_WHILE_UP = {**_WHILE_LIVE, Event.CALLED_OFF: Stage.LEFT_UP, Event.NOTE_CASTS_DOUBT: Stage.SUSPENDED}
_WHILE_QUEUED = {**_WHILE_LIVE, Event.WITHDRAWN: Stage.WITHDRAWN, Event.RELEASED: Stage.RETURNING}
_WHILE_REVISABLE = {
    **_WHILE_QUEUED,
    Event.REVISED_KINDLY: Stage.RETURNING,
    Event.REVISED_HARSHLY: Stage.SUSPENDED,
    Event.WORDS_NOT_DELIVERED: Stage.RETURNING,
    Event.NOTE_CASTS_DOUBT: Stage.SUSPENDED,
}
# An event that a stage does not list is an error. A stage that is not listed ends the hold.
TRANSITIONS: dict[Stage, dict[Event, Stage]] = {
    Stage.STORED: {
        **_WHILE_UP,
        Event.AUTHOR_TOLD: Stage.DELETING,
        Event.SCREENED: Stage.WAITING,
        Event.SEEMS_AN_EDIT: Stage.SUSPENDED,
    },
    Stage.DELETING: {**_WHILE_UP, Event.DELETED: Stage.WAITING, Event.DELETION_IN_DOUBT: Stage.SUSPENDED},
    Stage.WAITING: {
        **_WHILE_REVISABLE,
        Event.TALK_CALMED: Stage.RETURNING,
        Event.TALK_STAYED_HEATED: Stage.ASKED,
    },
    Stage.ASKED: {**_WHILE_REVISABLE, Event.TIME_RAN_OUT: Stage.SUSPENDED},
    Stage.SUSPENDED: {**_WHILE_QUEUED, Event.TIME_RAN_OUT: Stage.LAPSED},
    Stage.RETURNING: {**_WHILE_LIVE, Event.POSTED: Stage.RETURNED, Event.POST_REFUSED: Stage.SUSPENDED},
}
IN_QUEUE = (Stage.WAITING, Stage.ASKED, Stage.SUSPENDED)
TIME_TO_REVISE = timedelta(minutes=10)
SUSPENDED_FOR = timedelta(days=7)
_PATIENCE = {Stage.ASKED: TIME_TO_REVISE, Stage.SUSPENDED: SUSPENDED_FOR}


class Progress(IntEnum):
    """How far a hold has got, as closely as the buttons on its note tell. It never goes back."""

    BEGUN = auto()
    REVISABLE = auto()
    PAST_REVISING = auto()
    ENDED = auto()


_PROGRESS = {
    Stage.STORED: Progress.BEGUN,
    Stage.DELETING: Progress.BEGUN,
    Stage.WAITING: Progress.REVISABLE,
    Stage.ASKED: Progress.REVISABLE,
    Stage.SUSPENDED: Progress.PAST_REVISING,
    Stage.RETURNING: Progress.PAST_REVISING,
}


class IllegalMove(Exception):
    """A fault of ours. A person's click can come too late, so its handler asks `allows` in the same write."""


@dataclass(frozen=True, kw_only=True, slots=True)
class HeldMessage(Scheduled):
    channel_id: int
    message_id: int
    # The message's id. Unique, so that it is held once; given up if it is left up, to allow another try.
    subject: str | None
    member_id: Annotated[
        int, Person("messages_held", N_("Messages of yours that were held"), owns_record=True)
    ]
    # Empty once the hold has ended.
    sealed: str
    stage: Stage = Stage.STORED
    stage_since: datetime
    is_revised: bool = False
    # Why it was left up or could not be returned, for the team.
    obstacle: str = ""
    route: Route | None = None
    inbox_id: int | None = None
    inbox_parent_id: int | None = None
    letter_id: int | None = None
    letter_stage: Stage = Stage.STORED
    # Set before the first try at returning it: any copy in the channel has a greater id.
    returned_after: int | None = None
    # The card that it was ordered from, and by whom. During a cool-down, they are the cool-down's.
    incident_id: str | None = None
    ordered_by: Annotated[int | None, MODERATOR] = None
    is_from_cooldown: bool = False
    released_by: Annotated[int | None, MODERATOR] = None
    # The mod log has yet to hear that it was released, or called off.
    notice_owed: bool = False
    # A cool-down's AutoMod rule stopped it, so it was never up, and `message_id` is of our making.
    was_blocked: bool = False
    # The message that such a one seems to be an edit of.
    edit_of: int | None = None

    @property
    def has_ended(self) -> bool:
        return self.stage not in TRANSITIONS

    @property
    def must_be_published(self) -> bool:
        """The one condition on which anything is posted under its author's name."""
        return self.stage is Stage.RETURNING

    @property
    def could_slip_past_automod(self) -> bool:
        """The server's own rules have not let these words through, and no moderator has either."""
        return (self.is_revised or self.was_blocked) and self.released_by is None

    @property
    def is_kept_from_its_author(self) -> bool:
        """It is deleted, and their note has never shown them their words. We have no right to that."""
        return (
            not self.was_blocked
            and self.letter_stage is Stage.STORED
            and allows(self, Event.WORDS_NOT_DELIVERED)
        )

    @property
    def time_runs_out_at(self) -> datetime | None:
        return self.stage_since + _PATIENCE[self.stage] if self.stage in _PATIENCE else None

    @property
    def inbox(self) -> Inbox | None:
        if self.route is None or self.inbox_id is None:
            return None
        return Inbox(self.route, self.inbox_id, self.inbox_parent_id)


@dataclass(frozen=True, kw_only=True, slots=True)
class HeldPiece(Record):
    """A slice of a held message's files, small enough for any database."""

    hold_id: Annotated[str, Parent("holds")]
    number: int
    sealed: str


def allows(hold: HeldMessage, event: Event) -> bool:
    return event in TRANSITIONS.get(hold.stage, ())


def apply(
    hold: HeldMessage, event: Event, now: datetime, *, by: int | None = None, obstacle: str = ""
) -> HeldMessage:
    """The hold after an event. `by` is the moderator who released it."""
    if not allows(hold, event):
        raise IllegalMove(f"A hold that is {hold.stage} cannot take the event “{event}”.")
    if event is Event.RELEASED:
        hold = replace(hold, released_by=by, notice_owed=True)
    elif event is Event.POST_REFUSED:
        hold = replace(hold, released_by=None, notice_owed=False)
    elif event is Event.NOTE_SHOWS_AN_END:
        hold = replace(hold, released_by=None, notice_owed=False, letter_stage=Stage.ENDED_SINCE_BACKUP)
    elif event is Event.CALLED_OFF:
        # Its author may have a note by now. A cool-down reports its own holds.
        hold = replace(hold, notice_owed=hold.inbox is not None and not hold.is_from_cooldown)
    elif event in (Event.REVISED_KINDLY, Event.REVISED_HARSHLY):
        hold = replace(hold, is_revised=True)
    return moved(hold, TRANSITIONS[hold.stage][event], now, obstacle=obstacle)


def event_told_by_note(hold: HeldMessage, shown: Progress | None, *, is_inherited: bool) -> Event | None:
    """A note is edited after its record is written, so one that is ahead proves a restored backup.

    `shown` is None if the note is gone. A hold `is_inherited` if it was begun before this process was.
    """
    if shown is None:
        would_return = hold.stage is Stage.WAITING and hold.letter_stage is not Stage.STORED
        return Event.NOTE_CASTS_DOUBT if is_inherited and would_return else None
    if shown is Progress.ENDED:
        return Event.NOTE_SHOWS_AN_END
    return Event.NOTE_CASTS_DOUBT if shown > _PROGRESS[hold.stage] else None


def moved(hold: HeldMessage, stage: Stage, now: datetime, *, obstacle: str = "") -> HeldMessage:
    """Unchanged if no event leads there. The write that ends a hold is the write that erases its text."""
    if stage not in TRANSITIONS.get(hold.stage, {}).values():
        return hold
    return replace(
        hold,
        stage=stage,
        stage_since=now,
        obstacle=obstacle,
        sealed=hold.sealed if stage in TRANSITIONS else "",
        subject=None if stage is Stage.LEFT_UP else hold.subject,
        due_at=now,
        attempts=0,
    )


class HoldRepository(Repository[HeldMessage]):
    async def about_message(self, message_id: int | str) -> list[HeldMessage]:
        return await self._table.find({"message_id": int(message_id)})

    async def of_incident(self, incident_id: str) -> list[HeldMessage]:
        """Oldest first."""
        return await self._table.find({"incident_id": incident_id}, order=["created_at"])

    async def in_queue(self, guild_id: int) -> list[HeldMessage]:
        """Oldest first."""
        live = await self._table.find({"guild_id": guild_id, "sealed": After("")}, order=["created_at"])
        return [hold for hold in live if hold.stage in IN_QUEUE]

    async def unfinished(self, now: datetime) -> list[HeldMessage]:
        """In all servers."""
        return await self._table.find({"due_at": Until(now + SUSPENDED_FOR)})

    async def make_due(self, hold: HeldMessage, now: datetime) -> None:
        await self.update(hold, lambda stored: rescheduled(stored, now))

    async def live_of(self, member_id: int) -> list[HeldMessage]:
        return await self._table.find({"member_id": member_id, "sealed": After("")})

    async def in_channel(self, *, guild_id: int, channel_id: int, since: datetime) -> list[HeldMessage]:
        start = After(since - timedelta.resolution)
        return await self._table.find({"guild_id": guild_id, "created_at": start, "channel_id": channel_id})

    async def latest_thread(self, *, guild_id: int, member_id: int) -> Inbox | None:
        theirs: Where = {"member_id": member_id, "guild_id": guild_id, "route": Route.THREAD}
        earlier = await self._table.find(theirs, order=["-created_at"], limit=1)
        return earlier[0].inbox if earlier else None
