"""Lines for the mod log about what was done outside a card."""

import secrets

import discord

from cogs.clock import now
from cogs.core import Core
from cogs.interactions.feature import unattended
from cogs.upkeep.work import advance_notice
from nudges.notices import Notice
from nudges.tables import HEAD_START, shard_key


async def note_in_log(core: Core, guild: discord.Guild, title: str, text: str, *, by: int | None) -> None:
    notice = Notice(
        id=secrets.token_hex(8),
        guild_id=guild.id,
        shard_key=shard_key(guild.id),
        created_at=now(),
        due_at=now() + HEAD_START,
        title=title,
        text=text,
        actor_id=by,
    )
    await core.store.notices.insert(notice)
    async with unattended(core):
        await advance_notice(core, notice.id, first_try=True)
