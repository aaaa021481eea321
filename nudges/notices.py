"""Lines for the mod log that belong to no case, kept only until they are posted."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from nudges.people import MODERATOR
from nudges.tables import HEAD_START, Scheduled, Table, shard_key


@dataclass(frozen=True, kw_only=True, slots=True)
class Notice(Scheduled):
    title: str
    text: str
    actor_id: Annotated[int | None, MODERATOR]


def notice_id_for(cause: str) -> str:
    return hashlib.blake2b(cause.encode(), digest_size=8).hexdigest()


class NoticeRepository:
    def __init__(self, table: Table[Notice]) -> None:
        self._table = table

    async def add(
        self, *, guild_id: int, title: str, text: str, actor_id: int | None, now: datetime, cause: str = ""
    ) -> Notice:
        """Notices with one `cause` are one notice, so that work that is tried again reports once."""
        notice = Notice(
            id=notice_id_for(cause) if cause else secrets.token_hex(8),
            guild_id=guild_id,
            shard_key=shard_key(guild_id),
            created_at=now,
            due_at=now + HEAD_START,
            title=title,
            text=text,
            actor_id=actor_id,
        )
        await self._table.insert(notice)
        return notice

    async def get(self, notice_id: str) -> Notice | None:
        return await self._table.get(notice_id)

    async def forget(self, notice_id: str) -> None:
        await self._table.delete({"id": notice_id})
