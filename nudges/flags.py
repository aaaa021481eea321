"""Messages that members have flagged for the team."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Annotated

from nudges.cases import Carded
from nudges.languages import N_
from nudges.limits import LimitRepository
from nudges.people import MODERATOR, Parent, Person
from nudges.routing import Inbox, Route
from nudges.tables import HEAD_START, After, Record, Table, Where, change, shard_key

FLAGS_AN_HOUR = 5
REASON_LIMIT = 150
_HOUR = timedelta(hours=1)
_FLAGGER = Person("flags_raised", N_("Flags you raised"), owns_record=True, limited_for=_HOUR)


class FlagState(StrEnum):
    OPEN = "open"
    NUDGED = "nudged"
    DISMISSED = "dismissed"


@dataclass(frozen=True, kw_only=True, slots=True)
class Flag(Carded):
    """Its id is the message's, which is what makes several flags one card."""

    # None for a message from a webhook.
    member_id: Annotated[
        int | None, Person("messages_flagged", N_("Messages of yours that were flagged"), owns_record=True)
    ]
    state: FlagState = FlagState.OPEN
    resolved_by: Annotated[int | None, MODERATOR] = None
    case_number: int | None = None
    # Set when it is resolved, until each flagger has been told that it was looked at.
    telling_owed: bool = False


@dataclass(frozen=True, kw_only=True, slots=True)
class FlagVote(Record):
    flag_id: Annotated[str, Parent("flags")]
    flagger_id: Annotated[int, _FLAGGER]
    has_reason: bool = False
    # Where the word that it was looked at was aimed, so that a second try can look there.
    route: Route | None = None
    inbox_id: int | None = None
    inbox_parent_id: int | None = None
    is_told: bool = False

    @property
    def inbox(self) -> Inbox | None:
        if self.route is None or self.inbox_id is None:
            return None
        return Inbox(self.route, self.inbox_id, self.inbox_parent_id)


class FlagRepository:
    def __init__(
        self, flags: Table[Flag], votes: Table[FlagVote], limits: LimitRepository | None = None
    ) -> None:
        self._limits = limits
        self._flags = flags
        self._votes = votes

    async def is_flooding(self, *, guild_id: int, flagger_id: int, now: datetime) -> bool:
        since = now - _HOUR
        count = await self._votes.count(
            {"flagger_id": flagger_id, "guild_id": guild_id, "created_at": After(since)}
        )
        if self._limits:
            count += await self._limits.carried(_FLAGGER, flagger_id, since, guild_id)
        return count >= FLAGS_AN_HOUR

    async def raise_flag(
        self,
        *,
        guild_id: int,
        channel_id: int,
        message_id: int,
        member_id: int | None,
        flagger_id: int,
        now: datetime,
    ) -> bool:
        """Counts this member's flag once. True if it is the message's first."""
        flag_id = str(message_id)
        vote = FlagVote(
            id=f"{flag_id}:{flagger_id}",
            guild_id=guild_id,
            created_at=now,
            flag_id=flag_id,
            flagger_id=flagger_id,
        )
        is_new_vote = await self._votes.insert(vote)
        flag = Flag(
            id=flag_id,
            guild_id=guild_id,
            shard_key=shard_key(guild_id),
            created_at=now,
            due_at=now + HEAD_START,
            channel_id=channel_id,
            message_id=message_id,
            member_id=member_id,
        )
        if await self._flags.insert(flag):
            return True
        if is_new_vote:
            await self.update(
                flag_id,
                lambda f: replace(
                    f, revision=f.revision + 1, due_at=now, telling_owed=f.state is not FlagState.OPEN
                ),
            )
        return False

    async def resolve(
        self, message_id: int, *, by: int, now: datetime, case_number: int | None = None
    ) -> Flag | None:
        """Marks a flag as nudged or, with no case, as dismissed. A nudge outranks a dismissal."""
        state = FlagState.DISMISSED if case_number is None else FlagState.NUDGED

        def edit(flag: Flag) -> Flag:
            if flag.state in (state, FlagState.NUDGED):
                return flag
            return replace(
                flag,
                state=state,
                resolved_by=by,
                case_number=case_number,
                claimed_by=None,
                telling_owed=True,
                revision=flag.revision + 1,
                due_at=now,
            )

        return await self.update(str(message_id), edit)

    async def get(self, flag_id: str) -> Flag | None:
        return await self._flags.get(flag_id)

    async def update(self, flag: Flag | str, edit: Callable[[Flag], Flag]) -> Flag | None:
        return await change(self._flags, flag, edit)

    async def flaggers(self, flag_id: str) -> list[int]:
        return [vote.flagger_id for vote in await self.votes(flag_id)]

    async def votes(self, flag_id: str) -> list[FlagVote]:
        return await self._votes.find({"flag_id": flag_id}, order=["created_at"])

    async def update_vote(self, vote: FlagVote, edit: Callable[[FlagVote], FlagVote]) -> None:
        await change(self._votes, vote.id, edit)

    async def latest_thread(self, *, guild_id: int, flagger_id: int) -> Inbox | None:
        theirs: Where = {"flagger_id": flagger_id, "guild_id": guild_id, "route": Route.THREAD}
        earlier = await self._votes.find(theirs, order=["-created_at"], limit=1)
        return earlier[0].inbox if earlier else None
