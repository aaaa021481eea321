"""A channel whose queue runs by itself for a while."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

from nudges.people import MODERATOR
from nudges.tables import Repository, Scheduled


@dataclass(frozen=True, kw_only=True, slots=True)
class Cooldown(Scheduled):
    """Its id is the channel's, so that a channel has one at a time. It is deleted when it has ended."""

    ends_at: datetime
    # 0 when slowmode is not ours to change.
    slowmode_seconds: int = 0
    slowmode_before: int = 0
    is_slowmode_set: bool = False
    # Why Discord would not set it.
    slowmode_obstacle: str = ""
    # The card that it was ordered from.
    incident_id: str | None = None
    ordered_by: Annotated[int | None, MODERATOR] = None
    # Set only if a moderator ended it early.
    ended_by: Annotated[int | None, MODERATOR] = None

    @property
    def channel_id(self) -> int:
        return int(self.id)


def ended_early(cooldown: Cooldown, now: datetime, *, by: int) -> Cooldown:
    """Unchanged if it is over already."""
    return replace(cooldown, ends_at=now, due_at=now, ended_by=by) if now < cooldown.ends_at else cooldown


class CooldownRepository(Repository[Cooldown]):
    async def in_server(self, guild_id: int) -> list[Cooldown]:
        return await self._table.find({"guild_id": guild_id}, order=["created_at"])
