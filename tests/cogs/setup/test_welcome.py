from simcord.backend import serializers

from tests.harness.acting import posts, restart, told


async def join_again(stage):
    backend = stage.env.backend
    backend.emit("GUILD_DELETE", {"id": str(stage.guild.id)})
    await stage.env.settle()
    payload = serializers.guild_create_payload(backend, backend.guilds[stage.guild.id])
    # Discord leaves this out for a server that is new to the bot.
    del payload["unavailable"]
    backend.emit("GUILD_CREATE", payload)
    await stage.env.settle()


async def test_on_joining_one_message_says_how_to_begin(either_store, bare_stage):
    stage = bare_stage
    stage.env.inject_error("POST", "/channels/*/messages", status=503)
    await join_again(stage)
    await restart(stage)
    await stage.env.advance_time(60)
    await join_again(stage)
    (welcome,) = posts(stage.general)
    assert "/setup log_channel:" in welcome.content and "Apps → Nudge" in welcome.content
    assert "For admins" in told(await stage.admin.click(welcome, label="Tell me more"))
    assert "is ready" in told(await stage.admin.slash(stage.log, "setup", log_channel=stage.log))


async def test_a_server_that_is_set_up_is_not_told_again(stage):
    await join_again(stage)
    assert posts(stage.general) == posts(stage.log) == []
