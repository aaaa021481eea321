"""Private threads that were made for a member, and then never written in."""

from contextlib import AbstractAsyncContextManager

import discord

from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, ignoring
from cogs.platform.quoting import is_written


def taking_turns(core: Core, channel_id: int, name: str) -> AbstractAsyncContextManager[None]:
    """Held from making a thread until it is written in, so that nobody takes it for a leftover."""
    return core.timer.working_on(f"thread {channel_id} {name}")


def suspects(guild: discord.Guild) -> list[discord.Thread]:
    """By the cache alone, which may lag. Being added to a thread leaves a message in it."""
    return [
        thread
        for thread in guild.threads
        if thread.owner_id == guild.me.id
        and thread.is_private()
        and not (thread.archived or thread.last_message_id or thread.message_count)
    ]


async def take_leftover(
    core: Core, channel: discord.TextChannel, name: str, member_id: int
) -> discord.Thread | None:
    """One whose making we never heard back about. Two members can share a name, hence the care."""
    for thread in suspects(channel.guild):
        if (
            (thread.parent_id, thread.name) == (channel.id, name)
            and thread.member_count <= 1
            and await core.inboxes.members_of(thread.id) <= {member_id}
            and await _is_empty(core, thread.id)
        ):
            return thread
    return None


async def discard_if_empty(core: Core, thread_id: int) -> None:
    """Deleting takes Manage Threads, which the invite does not ask for. Its maker may always archive it."""
    if not await _is_empty(core, thread_id):
        return
    with ignoring(*OUT_OF_REACH):
        await core.bot.http.delete_channel(thread_id)
        return
    with ignoring(*OUT_OF_REACH):
        await core.bot.http.edit_channel(thread_id, archived=True)


async def discard_leftovers(core: Core, guild: discord.Guild) -> None:
    for thread in suspects(guild):
        async with taking_turns(core, thread.parent_id, thread.name):
            if not await core.inboxes.is_in_use(thread.id):
                await discard_if_empty(core, thread.id)


async def _is_empty(core: Core, thread_id: int) -> bool:
    with ignoring(*OUT_OF_REACH):
        async for message in core.channel(thread_id).history(limit=None):
            if is_written(message):
                return False
        return True
    return False
