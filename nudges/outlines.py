"""What `/stats` needs of each case, kept in memory for big servers so that only changes are read again."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from cachetools import LRUCache

from nudges.case_repository import CaseRepository
from nudges.stats import USUAL_WEEKS, Outline, outline, start_of_weeks

# With fewer cases than this, reading them all takes no longer than drawing the chart.
WORTH_KEEPING = 1000
# About 30 MB.
_MOST_KEPT = 100_000
# A write can land some time after it is dated, and another process's clock can differ from ours.
_SLACK = timedelta(minutes=5)


@dataclass(frozen=True)
class _Kept:
    start: datetime
    read_at: datetime
    by_case: dict[str, Outline]


class Outlines:
    """The store stays the authority: any process may change or erase a case, and the next look sees it."""

    def __init__(self, cases: CaseRepository) -> None:
        self._cases = cases
        self._kept: LRUCache[int, _Kept] = LRUCache(_MOST_KEPT, lambda kept: len(kept.by_case))

    async def prepare(self, guild_ids: Iterable[int], now: datetime) -> None:
        """Reads these servers ahead of their first `/stats`, while there is plenty of room."""
        for guild_id in guild_ids:
            if self._kept.currsize < _MOST_KEPT / 2:
                await self.since(guild_id, start_of_weeks(USUAL_WEEKS, now), now)

    async def since(self, guild_id: int, start: datetime, now: datetime) -> list[Outline]:
        """Of the cases made at `start` or later, oldest first."""
        before = start - timedelta.resolution
        by_case = await self._refreshed(guild_id, start)
        # Erased cases leave no trace but this.
        if by_case is None or len(by_case) != await self._cases.count_since(guild_id, before):
            by_case = {case.id: outline(case) async for case in self._cases.each_since(guild_id, before)}
        self._kept.pop(guild_id, None)
        if WORTH_KEEPING <= len(by_case) <= _MOST_KEPT:
            self._kept[guild_id] = _Kept(start, now, by_case)
        return sorted(by_case.values(), key=lambda found: found.created_at)

    async def _refreshed(self, guild_id: int, start: datetime) -> dict[str, Outline] | None:
        kept = self._kept.get(guild_id)
        if kept is None or start < kept.start:
            return None
        changed = await self._cases.active_since(guild_id, kept.read_at - _SLACK)
        by_case = kept.by_case | {case.id: outline(case) for case in changed}
        return {case_id: found for case_id, found in by_case.items() if found.created_at >= start}
