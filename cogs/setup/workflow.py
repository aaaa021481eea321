"""What a server owes on a schedule: its menus, its retention and, once removed, its erasure."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

import discord
import structlog

from cogs.platform import empty_threads
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import (
    NOT_ALLOWED,
    Postponed,
    describe,
    ignoring,
    is_rejection,
    is_temporary,
)
from cogs.platform.locks import Lock
from cogs.setup.menus import load_menus, sync_if_changed
from cogs.setup.welcome import post_welcome
from nudges import privacy
from nudges.outlines import WORTH_KEEPING
from nudges.servers import Server
from nudges.tables import HEAD_START, Shards

log = structlog.get_logger()

_DAILY_COMMAND_LIMIT = 30034
# Expired cases go in batches, not one wake-up each.
_EXPIRY_SPACING = timedelta(hours=1)


async def advance_server(core: Core, server_id: str) -> None:
    async with core.timer.working_on(server_id, Lock.SERVER):
        server = await core.servers.get_stored(int(server_id))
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
        else:
            await _do_in_discord(core, server)
        if stored := await core.servers.settle(server, due_at):
            core.timer.expect(stored.due_at)


async def _do_in_discord(core: Core, server: Server) -> None:
    if server.welcome_channel_id:
        await post_welcome(core, core.guild(server.guild_id), server.welcome_channel_id)
    if server.menus_owed:
        await _sync_menus(core, server)
    if guild := core.bot.get_guild(server.guild_id):
        await empty_threads.discard_leftovers(core, guild)


async def _sync_menus(core: Core, server: Server) -> None:
    await load_menus(core, server)
    with ignoring(*NOT_ALLOWED, _DAILY_COMMAND_LIMIT) as attempt:
        await sync_if_changed(core, server.guild_id)
    if attempt.rejection and attempt.rejection.code == _DAILY_COMMAND_LIMIT:
        raise Postponed("This server has used up Discord's 200 new commands for today.")
    if attempt.rejection:
        raise Postponed(
            "Discord refused the menus. Inviting me again, with the link from start-up, usually cures it."
        )


async def save_settings(core: Core, guild_id: int, edit: Callable[[Server], Server]) -> tuple[Server, str]:
    """Saves, and brings the menus into line. The text says why they must wait, if they must."""
    server = await core.servers.update(guild_id, lambda stored: replace(edit(stored), menus_owed=True), now())
    try:
        await advance_server(core, server.id)
    except Exception as error:
        if not (is_temporary(error) or is_rejection(error)):
            raise
        return server, f"The right-click menus are not updated yet. {describe(error)} I will keep trying."
    return server, ""


async def take_over(core: Core) -> None:
    """Makes this process answerable for its shards' servers. It waits out an outage."""
    count = core.bot.shard_count or 1
    shards = Shards(count, tuple(core.bot.shard_ids or range(count)))
    while not core.in_flight.closing:
        try:
            with_menus, big = await _look_over_servers(core, shards)
            core.timer.start(shards)
            if 0 in shards.ids:
                await sync_if_changed(core)
            if big:
                await core.outlines.prepare(big, now())
                log.info("statistics_prepared", big_servers=len(big))
            for guild_id in with_menus:
                await _check_menus(core, guild_id)
            return
        except Exception as error:
            if not is_temporary(error):
                raise
            log.warning("start_postponed", cause=describe(error))
            await asyncio.sleep(HEAD_START.total_seconds())


async def _look_over_servers(core: Core, shards: Shards) -> tuple[list[int], list[int]]:
    """Notes what happened while we were offline. Returns the servers with menus, and the big ones."""
    with_pins, with_menus, big = await core.library.servers_with_pins(), [], []
    async for server in core.servers.on_shards(shards):
        if server.last_case_number >= WORTH_KEEPING:
            big.append(server.guild_id)
        guild = core.bot.get_guild(server.guild_id)
        if (guild is not None) != (server.removed_at is None):
            await core.servers.mark_presence(server.guild_id, present=guild is not None, now=now())
        elif guild and (server.flags_enabled or server.guild_id in with_pins):
            with_menus.append(server.guild_id)
        if guild and empty_threads.suspects(guild):
            # Due, it looks at them once the interrupted nudges have taken theirs.
            await core.servers.update(server.guild_id, lambda stored: stored, now())
    return with_menus, big


async def _check_menus(core: Core, guild_id: int) -> None:
    """Discord drops a server's menus when the bot is kicked, and says nothing if it is back by our return."""
    if core.in_flight.closing:
        return
    try:
        with core.in_flight.track():
            async with core.timer.working_on(guild_id, Lock.SERVER):
                await _sync_menus(core, await core.servers.get(guild_id, now()))
    except Exception as error:
        if not (is_temporary(error) or is_rejection(error)):
            raise
        await core.servers.update(guild_id, lambda stored: replace(stored, menus_owed=True), now())
        core.timer.expect(now() + HEAD_START)
