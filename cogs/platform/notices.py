"""Lines for the mod log about what was done outside a card."""

import discord

from cogs.platform import modlog
from cogs.platform.clock import now
from cogs.platform.components import Colours
from cogs.platform.core import Core
from cogs.platform.locks import Lock
from cogs.platform.posting import Post
from cogs.platform.router import unattended


async def note_in_log(core: Core, guild: discord.Guild, title: str, text: str, *, by: int | None) -> None:
    notice = await core.notices.add(guild_id=guild.id, title=title, text=text, actor_id=by, now=now())
    async with unattended(core):
        await advance_notice(core, notice.id, first_try=True)


async def advance_notice(core: Core, notice_id: str, *, first_try: bool = False) -> None:
    async with core.timer.working_on(notice_id, Lock.NOTICE):
        if (notice := await core.notices.get(notice_id)) is None:
            return
        server = await core.servers.get(notice.guild_id, now())
        embed = discord.Embed(
            title=notice.title, description=notice.text, colour=Colours.QUIET, timestamp=notice.created_at
        )
        if notice.actor_id and not await modlog.members_can_read_log(core.guild(notice.guild_id), server, []):
            embed.add_field(name="By", value=f"<@{notice.actor_id}>")
        post = Post(mark=notice.id, embed=embed.set_footer(text=f"Change {notice.id}"))
        await modlog.post_once(core, server, post, tried_since=None if first_try else notice.created_at)
        await core.notices.forget(notice.id)
