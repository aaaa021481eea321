"""What a server calls its members. A message that is fetched, and not heard, comes without that."""

import asyncio
from collections.abc import Iterable

import discord
from cachetools import TTLCache

from cogs.platform.permissions import fetch_member

_REMEMBERED, _SECONDS_KEPT = 5000, 600
# Autocomplete cannot wait. What is not in by then is asked for at the next keystroke.
_SECONDS_TO_WAIT = 1
_AT_ONCE = 5


class Nicknames:
    def __init__(self, bot: discord.Client) -> None:
        self._bot = bot
        self._fetched: TTLCache[tuple[int, int], str] = TTLCache(_REMEMBERED, _SECONDS_KEPT)

    async def of(self, guild: discord.Guild, user_ids: Iterable[int]) -> dict[int, str]:
        """The names of those who are members, as far as they can be had at once."""
        wanted = list(dict.fromkeys(user_ids))
        heard = {
            message.author.id: message.author.display_name
            for message in self._bot.cached_messages
            if isinstance(message.author, discord.Member) and message.author.guild.id == guild.id
        }
        unknown = iter(
            [user for user in wanted if user not in heard and (guild.id, user) not in self._fetched]
        )

        async def look_up() -> None:
            for user_id in unknown:
                member = await fetch_member(guild, user_id)
                self._fetched[guild.id, user_id] = member.display_name if member else ""

        lookups = (asyncio.wait_for(look_up(), _SECONDS_TO_WAIT) for _ in range(_AT_ONCE))
        # Whoever cannot be looked up is listed under the name that they have everywhere.
        await asyncio.gather(*lookups, return_exceptions=True)
        names = {user: heard.get(user) or self._fetched.get((guild.id, user)) for user in wanted}
        return {user: name for user, name in names.items() if name}
