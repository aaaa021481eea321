"""A held message: the one piece of chat that is ever stored, sealed, and only until its hold ends."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Annotated

from nudges.people import Parent, Person
from nudges.routing import Inbox, Route
from nudges.tables import After, Record, Repository, Scheduled, Where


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


# Where each stage can lead. Any other move is ignored, so of two rivals the first wins.
_NEXT = {
    Stage.STORED: {Stage.DELETING, Stage.LEFT_UP},
    Stage.DELETING: {Stage.WAITING, Stage.SUSPENDED, Stage.LEFT_UP},
    Stage.WAITING: {Stage.ASKED, Stage.SUSPENDED, Stage.RETURNING, Stage.WITHDRAWN},
    Stage.ASKED: {Stage.SUSPENDED, Stage.RETURNING, Stage.WITHDRAWN},
    Stage.SUSPENDED: {Stage.RETURNING, Stage.WITHDRAWN, Stage.LAPSED},
    Stage.RETURNING: {Stage.RETURNED, Stage.SUSPENDED},
}
IN_QUEUE = (Stage.WAITING, Stage.ASKED, Stage.SUSPENDED)
TIME_TO_REVISE = timedelta(minutes=10)
SUSPENDED_FOR = timedelta(days=7)


@dataclass(frozen=True, kw_only=True, slots=True)
class HeldMessage(Scheduled):
    channel_id: int
    message_id: int
    # The message's id. Unique, so that it is held once; given up if it is left up, to allow another try.
    subject: str | None
    member_id: Annotated[int, Person("messages_held", owns_record=True)]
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

    @property
    def has_ended(self) -> bool:
        return self.stage not in _NEXT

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


def moved(hold: HeldMessage, stage: Stage, now: datetime, *, obstacle: str = "") -> HeldMessage:
    """The write that ends a hold is the write that erases its text."""
    if stage not in _NEXT.get(hold.stage, ()):
        return hold
    return replace(
        hold,
        stage=stage,
        stage_since=now,
        obstacle=obstacle,
        sealed=hold.sealed if stage in _NEXT else "",
        subject=None if stage is Stage.LEFT_UP else hold.subject,
        due_at=now,
        attempts=0,
    )


class HoldRepository(Repository[HeldMessage]):
    async def about_message(self, message_id: int | str) -> list[HeldMessage]:
        return await self._table.find({"message_id": int(message_id)})

    async def in_queue(self, guild_id: int) -> list[HeldMessage]:
        """Oldest first."""
        live = await self._table.find({"guild_id": guild_id, "sealed": After("")}, order=["created_at"])
        return [hold for hold in live if hold.stage in IN_QUEUE]

    async def in_channel(self, *, guild_id: int, channel_id: int, since: datetime) -> list[HeldMessage]:
        start = After(since - timedelta.resolution)
        return await self._table.find({"guild_id": guild_id, "created_at": start, "channel_id": channel_id})

    async def latest_thread(self, *, guild_id: int, member_id: int) -> Inbox | None:
        theirs: Where = {"member_id": member_id, "guild_id": guild_id, "route": Route.THREAD}
        earlier = await self._table.find(theirs, order=["-created_at"], limit=1)
        return earlier[0].inbox if earlier else None
