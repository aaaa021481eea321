"""Opens, changes and looks up cases."""

import secrets
from collections import Counter
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from nudges.cases import Case, Event, Kind, State, apply
from nudges.errors import Refusal
from nudges.routing import Inbox, Route
from nudges.servers import ServerRepository
from nudges.tables import HEAD_START, After, Table, Where, change, shard_key

CASE_GONE = "That case is no longer stored: it has expired, or the member had it erased."
_HINT_EVERY = timedelta(minutes=1)
_RECENT = 10
_PAGE = 1000
_USES_COUNTED = 100


@dataclass(frozen=True, kw_only=True)
class Draft:
    # Opaque, since it reaches the member in the ids of their buttons.
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    guild_id: int
    channel_id: int
    message_id: int
    member_id: int
    moderator_id: int
    template_key: str
    template_name: str
    text: str
    note: str
    kind: Kind = Kind.NUDGE
    timeout_until: datetime | None = None
    names_hidden: bool = False


class AlreadyHandled(Refusal):
    def __init__(self, case: Case) -> None:
        # No name: the one who asks could be the member.
        super().__init__(f"That message is already handled: see case {case.number}. Nothing more was sent.")
        self.case = case


class CaseRepository:
    def __init__(self, table: Table[Case], servers: ServerRepository) -> None:
        self._table = table
        self._servers = servers

    async def open(self, draft: Draft, now: datetime) -> Case:
        """Records the intent to nudge. Of two tries on one message, the second raises `AlreadyHandled`."""
        subject = f"{draft.message_id}:{draft.member_id}"
        if draft.kind is not Kind.NUDGE:
            subject += f":{draft.kind}"
        while True:
            # The unique index decides; looking first only spares a case number.
            for earlier in await self.about_message(draft.message_id):
                if earlier.subject == subject:
                    raise AlreadyHandled(earlier)
            case = Case(
                number=await self._servers.next_case_number(draft.guild_id),
                subject=subject,
                shard_key=shard_key(draft.guild_id),
                created_at=now,
                active_at=now,
                due_at=now + HEAD_START,
                **vars(draft),
            )
            if await self._table.insert(case):
                return case

    async def get(self, case_id: str) -> Case | None:
        return await self._table.get(case_id)

    async def update(self, case: Case | str, edit: Callable[[Case], Case]) -> Case:
        if (stored := await change(self._table, case, edit)) is None:
            raise Refusal(CASE_GONE)
        return stored

    async def record(self, case_id: str, event: Event, now: datetime, *, by: int | None = None) -> Case:
        return await self.update(case_id, lambda case: apply(case, event, now, by=by))

    async def may_hint(self, case: Case, now: datetime) -> bool:
        """True at most once a minute, so that our hints never become the flood."""
        if case.hinted_at is not None and now - case.hinted_at < _HINT_EVERY:
            return False
        return await self._table.swap(replace(case, hinted_at=now)) is not None

    async def about_message(self, message_id: int) -> list[Case]:
        return await self._table.find({"message_id": message_id})

    async def history(
        self, *, guild_id: int, member_id: int, limit: int = _RECENT, skip: int = 0
    ) -> list[Case]:
        """Newest first."""
        where = {"member_id": member_id, "guild_id": guild_id}
        return await self._table.find(where, order=["-number"], limit=limit, skip=skip)

    async def on_record(self, *, guild_id: int, member_id: int, limit: int, skip: int) -> list[Case]:
        """`history` without check-ins, which never count against anyone."""
        # Filtered here: in MongoDB, a case from an earlier release has no `kind` to match.
        spare = await self._check_ins(guild_id, member_id)
        cases = await self.history(guild_id=guild_id, member_id=member_id, limit=skip + limit + spare)
        return [case for case in cases if case.kind is not Kind.CHECK_IN][skip : skip + limit]

    async def count(self, *, guild_id: int, member_id: int) -> int:
        """How many are `on_record`."""
        total = await self._table.count({"member_id": member_id, "guild_id": guild_id})
        return total - await self._check_ins(guild_id, member_id)

    async def _check_ins(self, guild_id: int, member_id: int) -> int:
        return await self._table.count({"member_id": member_id, "guild_id": guild_id, "kind": Kind.CHECK_IN})

    async def of_member(self, member_id: int) -> list[Case]:
        """In every server, the one last spoken of first."""
        cases = await self._table.find({"member_id": member_id})
        return sorted(cases, key=lambda case: (case.active_at, case.number), reverse=True)

    async def template_uses(self, guild_id: int) -> Counter[str]:
        """Among the server's latest nudges, by key."""
        latest = await self._table.find({"guild_id": guild_id}, order=["-created_at"], limit=_USES_COUNTED)
        return Counter(case.template_key for case in latest if case.kind is Kind.NUDGE)

    async def since(self, guild_id: int, start: datetime) -> list[Case]:
        """Oldest first."""
        return await self._table.find(
            {"guild_id": guild_id, "created_at": After(start)}, order=["created_at"]
        )

    async def each_since(self, guild_id: int, start: datetime) -> AsyncIterator[Case]:
        """`since`, in pages, so that a big server's cases do not hold up everyone else's clicks."""
        skip = 0
        while True:
            where: Where = {"guild_id": guild_id, "created_at": After(start)}
            page = await self._table.find(where, order=["created_at"], limit=_PAGE, skip=skip)
            for case in page:
                yield case
            if len(page) < _PAGE:
                return
            # The next page starts at the last instant seen, past the cases that share it.
            last = page[-1].created_at
            skip = skip if start == last - timedelta.resolution else 0
            skip += sum(case.created_at == last for case in page)
            start = last - timedelta.resolution

    async def count_since(self, guild_id: int, start: datetime) -> int:
        return await self._table.count({"guild_id": guild_id, "created_at": After(start)})

    async def active_since(self, guild_id: int, start: datetime) -> list[Case]:
        """Those that were opened, or changed their state or their facts, since then."""
        return await self._table.find({"guild_id": guild_id, "active_at": After(start)})

    async def in_inbox(self, channel_id: int) -> list[Case]:
        """The latest cases in a thread or DM, the one last spoken of first."""
        return await self._table.find(
            {"inbox_id": channel_id}, order=["-active_at", "-number"], limit=_RECENT
        )


def latest_thread(history: list[Case]) -> Inbox | None:
    return next((case.inbox for case in history if case.route is Route.THREAD), None)


def any_live(cases: list[Case]) -> bool:
    return any(case.state in (State.SENDING, State.OPEN) for case in cases)
