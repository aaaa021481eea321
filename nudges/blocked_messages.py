"""A second chance: a message that AutoMod blocked, sealed until its author or the team is done."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Annotated

from nudges.cases import Carded
from nudges.languages import N_
from nudges.limits import LimitRepository
from nudges.people import MODERATOR, Person
from nudges.routing import Inbox, Route
from nudges.tables import After, Repository, Table, Where


class BlockState(StrEnum):
    OFFERED = "offered"
    ASKED = "asked"
    POSTING = "posting"
    POSTED = "posted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    UNANSWERED = "unanswered"
    NEVER_ASKED = "never asked"
    # A restored backup had it open, and its note shows that it has ended since.
    OUTDATED = "outdated"


class BlockEvent(StrEnum):
    AUTHOR_ASKED = "author asked"
    AUTHOR_WITHDREW = "author withdrew"
    MODERATOR_APPROVED = "moderator approved"
    MODERATOR_DECLINED = "moderator declined"
    COPY_POSTED = "copy posted"
    COPY_REFUSED = "copy refused"
    TIME_RAN_OUT = "time ran out"
    # The note did not arrive, or the message is of a kind that nobody could post for its author.
    CANNOT_ASK = "cannot ask"
    NOTE_SHOWS_AN_END = "note shows an end"


# A state that is not listed is an end.
TRANSITIONS: dict[BlockState, dict[BlockEvent, BlockState]] = {
    BlockState.OFFERED: {
        BlockEvent.AUTHOR_ASKED: BlockState.ASKED,
        BlockEvent.TIME_RAN_OUT: BlockState.NEVER_ASKED,
        BlockEvent.CANNOT_ASK: BlockState.NEVER_ASKED,
        BlockEvent.NOTE_SHOWS_AN_END: BlockState.OUTDATED,
    },
    BlockState.ASKED: {
        BlockEvent.MODERATOR_APPROVED: BlockState.POSTING,
        BlockEvent.MODERATOR_DECLINED: BlockState.DECLINED,
        BlockEvent.AUTHOR_WITHDREW: BlockState.WITHDRAWN,
        BlockEvent.TIME_RAN_OUT: BlockState.UNANSWERED,
        BlockEvent.NOTE_SHOWS_AN_END: BlockState.OUTDATED,
    },
    BlockState.POSTING: {
        BlockEvent.COPY_POSTED: BlockState.POSTED,
        BlockEvent.COPY_REFUSED: BlockState.ASKED,
        BlockEvent.NOTE_SHOWS_AN_END: BlockState.OUTDATED,
    },
}
# The ends that are news to the author.
OUTCOMES = (BlockState.POSTED, BlockState.DECLINED, BlockState.UNANSWERED)
_WITHOUT_CARD = (BlockState.NEVER_ASKED, BlockState.OUTDATED)
_PATIENCE = {BlockState.OFFERED: timedelta(days=1), BlockState.ASKED: timedelta(days=7)}
# So many notes in so long. A server's share leaves room for nudges among Discord's 1,000 active threads.
NOTES_A_MEMBER = ((3, timedelta(hours=1)), (6, timedelta(days=1)))
NOTES_A_SERVER = ((10, timedelta(minutes=1)), (40, timedelta(hours=1)), (200, timedelta(days=1)))
_AUTHOR = Person(
    "messages_blocked",
    N_("Messages of yours that AutoMod blocked"),
    owns_record=True,
    limited_for=timedelta(days=1),
)


@dataclass(frozen=True, kw_only=True, slots=True)
class BlockedMessage(Carded):
    """Discord gives a blocked message no id. `message_id` is 0, or the message that it seems to edit."""

    member_id: Annotated[int, _AUTHOR]
    rule_ids: tuple[int, ...]
    # Empty once it has ended.
    sealed: str
    state: BlockState = BlockState.OFFERED
    state_since: datetime
    can_be_posted: bool = True
    # It has no card until its author asks.
    revision: int = 0
    resolved_by: Annotated[int | None, MODERATOR] = None
    # Why it could not be posted, for the team.
    obstacle: str = ""
    route: Route | None = None
    inbox_id: int | None = None
    inbox_parent_id: int | None = None
    # The state that the note's buttons are drawn for; None until the note has arrived.
    note_state: BlockState | None = None
    is_outcome_told: bool = False
    # Set with a moderator's approval: any copy in the channel has a greater id.
    returned_after: int | None = None
    copy_id: int | None = None

    @property
    def is_revised(self) -> bool:
        """A moderator posts the very words that were blocked."""
        return False

    @property
    def has_ended(self) -> bool:
        return self.state not in TRANSITIONS

    @property
    def expires_at(self) -> datetime | None:
        return self.state_since + _PATIENCE[self.state] if self.state in _PATIENCE else None

    @property
    def outcome_owed(self) -> bool:
        return self.state in OUTCOMES and not self.is_outcome_told

    @property
    def inbox(self) -> Inbox | None:
        if self.route is None or self.inbox_id is None:
            return None
        return Inbox(self.route, self.inbox_id, self.inbox_parent_id)

    def allows(self, event: BlockEvent) -> bool:
        return event in TRANSITIONS.get(self.state, {})


def apply(
    blocked: BlockedMessage, event: BlockEvent, now: datetime, *, by: int | None = None, obstacle: str = ""
) -> BlockedMessage:
    """The write that ends it is the write that erases its text. An illegal move is a `KeyError`."""
    state = TRANSITIONS[blocked.state][event]
    return replace(
        blocked,
        state=state,
        state_since=now,
        sealed=blocked.sealed if state in TRANSITIONS else "",
        resolved_by=blocked.resolved_by if state is BlockState.POSTED else by,
        obstacle=obstacle,
        note_state=state if state is BlockState.OUTDATED else blocked.note_state,
        revision=blocked.card_revision if state in _WITHOUT_CARD else blocked.revision + 1,
        due_at=now,
        attempts=0,
    )


class BlockedMessageRepository(Repository[BlockedMessage]):
    def __init__(self, table: Table[BlockedMessage], limits: LimitRepository) -> None:
        super().__init__(table)
        self._limits = limits

    async def has_had_enough(self, *, guild_id: int, member_id: int, now: datetime) -> bool:
        for most, span in NOTES_A_MEMBER:
            theirs: Where = {"member_id": member_id, "guild_id": guild_id, "created_at": After(now - span)}
            erased = await self._limits.carried(_AUTHOR, member_id, now - span, guild_id)
            if await self._table.count(theirs) + erased >= most:
                return True
        return False

    async def open_for(self, *, guild_id: int | None, member_id: int) -> list[BlockedMessage]:
        """In one server or, with None, in all."""
        scope: Where = {} if guild_id is None else {"guild_id": guild_id}
        return await self._table.find({"member_id": member_id, **scope, "sealed": After("")})

    async def in_inbox(self, channel_id: int) -> list[BlockedMessage]:
        """Newest first."""
        return await self._table.find({"inbox_id": channel_id}, order=["-created_at"])

    async def latest_thread(self, *, guild_id: int, member_id: int) -> Inbox | None:
        theirs: Where = {"member_id": member_id, "guild_id": guild_id, "route": Route.THREAD}
        earlier = await self._table.find(theirs, order=["-created_at"], limit=1)
        return earlier[0].inbox if earlier else None
