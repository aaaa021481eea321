"""Questions about a member's thread or DM, which several features share."""

from dataclasses import dataclass
from datetime import datetime

from nudges.case_repository import any_live
from nudges.store import Store
from nudges.tables import After


@dataclass(frozen=True)
class InboxRepository:
    store: Store

    async def members_of(self, thread_id: int) -> set[int]:
        """Whom a case or a hold means the thread for."""
        here = {"inbox_id": thread_id}
        return {case.member_id for case in await self.store.cases.find(here)} | {
            hold.member_id for hold in await self.store.holds.find(here)
        }

    async def is_in_use(self, thread_id: int) -> bool:
        here = {"inbox_id": thread_id}
        if any_live(await self.store.cases.find(here)):
            return True
        return not all(hold.has_ended for hold in await self.store.holds.find(here))

    async def servers_that_wrote(self, member_id: int, since: datetime) -> set[int]:
        """Those that have lately sent the member anything but a case."""
        lately = After(since)
        holds = await self.store.holds.find({"member_id": member_id, "stage_since": lately})
        blocked = await self.store.blocked_messages.find({"member_id": member_id, "created_at": lately})
        votes = await self.store.flag_votes.find({"flagger_id": member_id, "created_at": lately})
        return {record.guild_id for records in (holds, blocked, votes) for record in records if record.inbox}
