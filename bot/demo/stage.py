"""A small simulated server with the real bot in it."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import discord
import simcord

from bot.app import create_bot
from bot.settings import Settings
from cogs.platform.permissions import INVITE

_MEMBER_PERMISSIONS = discord.Permissions(
    view_channel=True,
    read_message_history=True,
    send_messages=True,
    send_messages_in_threads=True,
    attach_files=True,
    use_application_commands=True,
)


@dataclass
class Stage:
    env: simcord.Env
    guild: simcord.GuildHandle
    general: simcord.ChannelHandle
    log: simcord.ChannelHandle
    moderator_role: simcord.RoleHandle
    bot_role: simcord.RoleHandle
    admin: simcord.MemberActor
    moderator: simcord.MemberActor
    member: simcord.MemberActor
    neighbour: simcord.MemberActor
    people: list[simcord.MemberActor] = field(init=False)

    def __post_init__(self) -> None:
        self.people = [self.moderator, self.admin, self.member, self.neighbour]

    def join(self, name: str) -> simcord.MemberActor:
        self.people.append(self.guild.add_member(self.env.create_user(name)))
        return self.people[-1]

    def grant_bot(self, more: discord.Permissions) -> None:
        held = self.env.backend.guilds[self.guild.id].roles[self.bot_role.id].permissions
        self.env.backend.edit_role(self.guild.id, self.bot_role.id, {"permissions": held | more.value})

    def permissions(self, person: simcord.MemberActor, channel: simcord.ChannelHandle) -> discord.Permissions:
        if channel.guild is None:
            return discord.Permissions(view_channel=True, send_messages=True)
        return discord.Permissions(self.env.backend.compute_permissions(self.guild.id, person.id, channel.id))


async def build_stage(
    env: simcord.Env,
    name: str = "Demo Server",
    *,
    cast: tuple[str, str, str, str] = ("demo-admin", "demo-moderator", "member-one", "member-two"),
    **guild_options: Any,
) -> Stage:
    """The bot gets just the permissions that its invite link asks for."""
    admin, moderator, member, neighbour = cast
    guild = env.create_guild(name, **guild_options)
    bot_role = guild.roles[
        next(role.name for role in env.backend.guilds[guild.id].roles.values() if role.managed)
    ]
    env.backend.edit_role(guild.id, bot_role.id, {"permissions": INVITE.value})
    env.backend.edit_role(guild.id, guild.default_role.id, {"permissions": _MEMBER_PERMISSIONS.value})
    moderators = guild.create_role("Moderators", permissions=discord.Permissions(manage_messages=True))
    admins = guild.create_role("Admins", permissions=discord.Permissions(administrator=True))
    may_see = discord.PermissionOverwrite(view_channel=True)
    hidden = discord.PermissionOverwrite(view_channel=False)
    stage = Stage(
        env=env,
        guild=guild,
        general=guild.create_text_channel("general"),
        log=guild.create_text_channel(
            "mod-log", overwrites={guild.default_role: hidden, moderators: may_see, bot_role: may_see}
        ),
        moderator_role=moderators,
        bot_role=bot_role,
        admin=guild.add_member(env.create_user(admin), roles=[admins]),
        moderator=guild.add_member(env.create_user(moderator), roles=[moderators]),
        member=guild.add_member(env.create_user(member)),
        neighbour=guild.add_member(env.create_user(neighbour)),
    )
    await env.settle()
    return stage


def _exempt_webhooks_from_automod(env: simcord.Env) -> None:
    """Discord does, and the simulator does not."""
    backend, blocks = env.backend, env.backend._auto_mod_blocks

    def blocks_members(channel: Any, author_id: int, content: str) -> bool:
        guild = backend.guilds.get(channel.guild_id)
        return guild is not None and author_id in guild.members and blocks(channel, author_id, content)

    backend._auto_mod_blocks = blocks_members  # type: ignore[method-assign]


@asynccontextmanager
async def simulated(settings: Settings, *, starting_at: datetime | None = None) -> AsyncIterator[simcord.Env]:
    # Generous, for a busy machine; it stays below the timer's first retry, which would be waited for.
    env = simcord.Env(create_bot(settings), settle_timeout=12)
    env.backend.bot_user.name = "Backchannel"
    _exempt_webhooks_from_automod(env)
    if starting_at:
        env.backend.clock._epoch = starting_at
    await env.start()
    try:
        yield env
    finally:
        await env.shutdown()
    env.raise_errors()


def stop_clock(env: simcord.Env) -> None:
    """The bot's waiting timers will ring when simulated time is moved, and not as real time passes."""
    for timer in env._work.callbacks:
        if timer.when is not None and timer.when > env.backend.clock.elapsed and timer.real_handle:
            timer.real_handle.cancel()
