"""What an erased record still counts towards a limit. It is kept, under a hash, until the limit lapses."""

import hashlib
from dataclasses import dataclass
from datetime import datetime

from nudges.people import Person
from nudges.tables import After, Record, Repository, Scheduled, Where, rescheduled, shard_key


@dataclass(frozen=True, kw_only=True, slots=True)
class LimitUse(Scheduled):
    owner: str
    lapses_at: datetime


def _hashed(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).hexdigest()


class LimitRepository(Repository[LimitUse]):
    async def carry_over(self, record: Record, person: Person, user_id: int, now: datetime) -> None:
        if person.limited_for and record.created_at + person.limited_for > now:
            use = LimitUse(
                id=_hashed(person.counted_as, record.id, record.created_at),
                guild_id=record.guild_id,
                shard_key=shard_key(record.guild_id),
                created_at=record.created_at,
                due_at=record.created_at + person.limited_for,
                lapses_at=record.created_at + person.limited_for,
                owner=_hashed(person.counted_as, user_id),
            )
            await self.add(use)

    async def carried(
        self, person: Person, user_id: int, since: datetime, guild_id: int | None = None
    ) -> int:
        scope: Where = {} if guild_id is None else {"guild_id": guild_id}
        owner = _hashed(person.counted_as, user_id)
        return await self._table.count({"owner": owner, "created_at": After(since), **scope})

    async def settle(self, use_id: str, now: datetime) -> None:
        """The timer may come early, as it does at every start."""
        use = await self.update(use_id, lambda stored: rescheduled(stored, stored.lapses_at))
        if use and use.lapses_at <= now:
            await self.forget(use_id)
