"""What real Discord does and the simulator does not."""

from datetime import timedelta

import discord
from simcord.backend.errors import BackendError
from simcord.http import router

from bot.demo.stage import build_stage

BAD_LINK = "https://free-nitro.example/claim"


def refuse_text(monkeypatch, text=BAD_LINK, code=240000):
    """Refuses every request of the bot's that holds the text."""
    check = router._check_faults

    def check_text_too(backend, method, path):
        if text in str(backend.http_requests[-1].json):
            raise BackendError(400, code, "Blocked")
        check(backend, method, path)

    monkeypatch.setattr(router, "_check_faults", check_text_too)


def restrict_age(stage, channel):
    """In the bot's cache alone, so a restart or a change to the channel undoes it."""
    stage.env.bot.get_channel(channel.id).nsfw = True


async def time_out(stage, member, minutes=30):
    until = (stage.env.now() + timedelta(minutes=minutes)).isoformat()
    stage.env.backend.get_member(stage.guild.id, member.id).timed_out_until = until


def close_dms(stage, member):
    path = f"/channels/{member.user.dm_channel.id}/messages"
    stage.env.inject_error("POST", path, status=403, code=50007, times=None)


async def allow_timeouts(stage, *, moderators_too=True):
    """The bot and the moderators get the permission, and roles above the members'."""
    backend = stage.env.backend
    for role, position in ((stage.bot_role, 9), (stage.moderator_role, 5))[: 1 + moderators_too]:
        held = backend.guilds[stage.guild.id].roles[role.id]
        held.position = position
        permissions = held.permissions | discord.Permissions(moderate_members=True).value
        backend.edit_role(stage.guild.id, role.id, {"permissions": permissions})
    await stage.env.settle()


async def second_server(stage):
    """Set up, and with the same member in it."""
    other = await build_stage(stage.env, "Other Server")
    other.member = other.guild.add_member(stage.member.user)
    await other.admin.slash(other.log, "setup", log_channel=other.log)
    return other
