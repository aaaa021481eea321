"""What a server owes on a schedule: its menus, its retention, its notices and, once removed, its erasure."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

import discord

from cogs.clock import now
from cogs.core import Core
from cogs.delivery import modlog
from cogs.delivery.failures import Attempt, Postponed, describe, is_temporary
from cogs.delivery.permissions import member_roles_that_see
from cogs.delivery.posting import Post
from cogs.interactions.components import Colours
from cogs.upkeep.menus import load_menus, sync_if_changed
from nudges import privacy
from nudges.servers import Server
from nudges.tables import change, rescheduled

_DAILY_COMMAND_LIMIT = 30034
# Expired cases go in batches, not one wake-up each.
_EXPIRY_SPACING = timedelta(hours=1)


async def advance_server(core: Core, server_id: str) -> None:
    async with core.timer.working_on(f"server {server_id}"):
        server = await core.store.servers.get(server_id)
        if server is None:
            return
        erase_at = server.removed_at and server.removed_at + core.removal_grace
        if erase_at and core.bot.get_guild(server.guild_id) is not None:
            # We were invited back, and the database was away when we tried to note it.
            await core.servers.mark_presence(server.guild_id, present=True, now=now())
            return
        if erase_at and erase_at <= now():
            core.bot.tree.clear_commands(guild=discord.Object(server.guild_id))
            await privacy.erase_server(core.store, server.guild_id)
            return
        due_at = max(await privacy.expire(core.store, server, now()), now() + _EXPIRY_SPACING)
        if erase_at:
            due_at = min(due_at, erase_at)
        elif server.menus_owed:
            await _sync_menus(core, server)

        def settled(stored: Server) -> Server:
            # Settings changed meanwhile leave the server due. A new case number is no such change.
            ignoring_cases = replace(stored, version=server.version, last_case_number=server.last_case_number)
            return (
                rescheduled(replace(stored, menus_owed=False), due_at) if ignoring_cases == server else stored
            )

        if stored := await change(core.store.servers, server, settled):
            core.timer.expect(stored.due_at)


async def _sync_menus(core: Core, server: Server) -> None:
    await load_menus(core, server)
    with Attempt() as attempt:
        await sync_if_changed(core, server.guild_id)
    if attempt.rejection and attempt.rejection.code == _DAILY_COMMAND_LIMIT:
        raise Postponed("This server has used up Discord's 200 new commands for today.")
    if attempt.rejection:
        raise Postponed(
            "Discord refused the menus. Inviting me again, with the link from start-up, usually cures it."
        )


async def advance_notice(core: Core, notice_id: str, *, first_try: bool = False) -> None:
    async with core.timer.working_on(notice_id):
        if (notice := await core.notices.get(notice_id)) is None:
            return
        server = await core.servers.get(notice.guild_id, now())
        log = core.guild(notice.guild_id).get_channel(server.log_channel_id or 0)
        embed = discord.Embed(
            title=notice.title, description=notice.text, colour=Colours.QUIET, timestamp=notice.created_at
        )
        if notice.actor_id and log and not member_roles_that_see(log, server):
            embed.add_field(name="By", value=f"<@{notice.actor_id}>")
        post = Post(mark=notice.id, embed=embed.set_footer(text=f"Change {notice.id}"))
        await modlog.post_once(core, server, post, tried_since=None if first_try else notice.created_at)
        await core.notices.forget(notice.id)


async def save_settings(core: Core, guild_id: int, edit: Callable[[Server], Server]) -> tuple[Server, str]:
    """Saves, and brings the menus into line. The text says why they must wait, if they must."""
    server = await core.servers.update(guild_id, lambda stored: replace(edit(stored), menus_owed=True), now())
    try:
        await advance_server(core, server.id)
    except Exception as error:
        if not is_temporary(error):
            raise
        return server, f"The right-click menus are not updated yet. {describe(error)} I will keep trying."
    return server, ""
