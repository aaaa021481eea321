"""Usernames beside mentions: an embed shows a bare id for anyone whom the reader's app has not met."""

import discord
from cachetools import LRUCache

from cogs.platform.permissions import fetch_member
from nudges.text import plain

ERASED = "someone whose id was erased"
_REMEMBERED = 2000


def person(user_id: int | None) -> str:
    return ERASED if user_id is None else f"<@{user_id}>"


class Names:
    """In memory only: the store keeps ids."""

    def __init__(self) -> None:
        self._recent: LRUCache[int, str] = LRUCache(_REMEMBERED)

    def remember(self, user: discord.abc.User) -> None:
        self._recent[user.id] = user.name

    def get(self, user_id: int | None) -> str:
        name = self._recent.get(user_id or 0)
        return f"{person(user_id)} ({plain(name)})" if name else person(user_id)

    async def fetch(self, guild: discord.Guild, user_id: int | None) -> str:
        if (
            user_id is not None
            and user_id not in self._recent
            and (member := await fetch_member(guild, user_id))
        ):
            self.remember(member)
        return self.get(user_id)
