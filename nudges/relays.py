"""Replies on their way between a member and the team.

A relay holds no text. The words are first posted on the writer's own side (the origin), then copied
across; after a crash they are read back from the origin.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Annotated

from nudges.cases import Case
from nudges.languages import N_
from nudges.limits import LimitRepository
from nudges.people import Parent, Person
from nudges.tables import HEAD_START, After, Scheduled, Table, change

REPLIES_A_MINUTE = 8
_MINUTE = timedelta(minutes=1)
_WRITER = Person("replies", N_("Replies sent"), limited_for=_MINUTE)
# The most that a form can hold.
REPLY_LIMIT = 4000
# Leaves room for a part number within an embed's 4,096 characters.
PART_SIZE = 4000
# A member reads a message's content, whose 2,000 characters also hold a line that names the server.
MEMBER_PART_SIZE = 1700


class Source(StrEnum):
    TEAM = "team"
    MEMBER_FORM = "member form"
    MEMBER_TYPED = "member typed"
    MEMBER_EDITED = "member edited"

    @property
    def is_typed(self) -> bool:
        """Its origin is the member's own message."""
        return self in (Source.MEMBER_TYPED, Source.MEMBER_EDITED)


class RelayState(StrEnum):
    PENDING = "pending"
    DONE = "done"
    FAILED = "failed"


@dataclass(frozen=True, kw_only=True, slots=True)
class Relay(Scheduled):
    case_id: Annotated[str, Parent("cases")]
    source: Source
    author_id: Annotated[int | None, _WRITER]
    part: int = 0
    state: RelayState = RelayState.PENDING
    origin_channel_id: int | None = None
    origin_id: int | None = None


@dataclass(frozen=True, kw_only=True)
class Reply:
    """One act of writing: `cause_id` is its interaction, or the typed message."""

    cause_id: int
    source: Source
    author_id: int
    channel_id: int
    parts: int
    # Discord sends all direct messages to shard 0, so that shard finishes what starts in one.
    in_dm: bool = False
    # Each edit of a typed message is a reply of its own.
    edited_at: datetime | None = None


class RelayRepository:
    def __init__(self, table: Table[Relay], limits: LimitRepository | None = None) -> None:
        self._limits = limits
        self._table = table

    async def is_flooding(self, author_id: int, now: datetime) -> bool:
        since = now - _MINUTE
        count = await self._table.count({"author_id": author_id, "created_at": After(since), "part": 0})
        if self._limits:
            count += await self._limits.carried(_WRITER, author_id, since)
        return count >= REPLIES_A_MINUTE

    async def open(self, case: Case, reply: Reply, now: datetime) -> list[Relay]:
        """Records each part. Empty if this very reply was recorded before."""
        relays = []
        cause = f"{reply.cause_id}@{reply.edited_at.timestamp()}" if reply.edited_at else reply.cause_id
        for part in range(reply.parts):
            relay = Relay(
                id=hashlib.blake2b(f"{case.id}:{cause}:{part}".encode(), digest_size=8).hexdigest(),
                guild_id=case.guild_id,
                shard_key=0 if reply.in_dm else case.shard_key,
                created_at=now,
                # Staggered, so that recovery takes the parts in order.
                due_at=now + HEAD_START + timedelta(milliseconds=part),
                case_id=case.id,
                source=reply.source,
                author_id=reply.author_id,
                part=part,
                origin_channel_id=reply.channel_id,
                origin_id=reply.cause_id if reply.source.is_typed else None,
            )
            if not await self._table.insert(relay):
                return []
            relays.append(relay)
        return relays

    async def cases_given(self, message_id: int) -> set[str]:
        """The cases that a typed message was passed on in."""
        return {relay.case_id for relay in await self._table.find({"origin_id": message_id})}

    async def get(self, relay_id: str) -> Relay | None:
        return await self._table.get(relay_id)

    async def update(self, relay: Relay, edit: Callable[[Relay], Relay]) -> Relay:
        return await change(self._table, relay, edit) or edit(relay)
