"""/setup, /doctor, /help and command syncing."""

import discord

from tests.harness.acting import nudge, open_picker, overwrite, posts, restart, text_of, thread, told


def syncs(stage):
    return [
        request.path
        for request in stage.env.http_requests
        if request.method == "PUT" and "commands" in request.path
    ]


async def test_the_log_channel_is_all_it_takes(bare_stage):
    admin, log = bare_stage.admin, bare_stage.log
    assert "First choose the mod log" in told(await admin.slash(log, "setup"))
    assert "/setup log_channel" in told(await admin.slash(log, "doctor"))
    assert "Backchannel is ready" in told(await admin.slash(log, "setup", log_channel=log))
    assert "All is well" in told(await admin.slash(log, "doctor"))


async def test_it_warns_of_a_log_that_members_can_read(stage):
    answer = told(await stage.admin.slash(stage.log, "setup", log_channel=stage.general))
    assert "Members can read" in answer and "everyone" in answer
    regulars = stage.guild.create_role("Regulars")
    await overwrite(stage, stage.log, regulars, view_channel=True)
    assert regulars.mention in told(await stage.admin.slash(stage.log, "setup", log_channel=stage.log))


async def test_moderator_roles_replace_manage_messages_until_cleared(stage):
    helpers = stage.guild.create_role("Helpers")
    assert "Integrations" in told(await stage.admin.slash(stage.log, "setup", moderator_role=helpers))
    message = await stage.member.send(stage.general, "hello")
    assert "Only this server's moderators" in text_of(await open_picker(stage, message))
    stage.env.backend.add_member_role(stage.guild.id, stage.moderator.id, helpers.id)
    assert "One click" in text_of(await open_picker(stage, message))
    assert "anyone with Manage Messages" in told(
        await stage.admin.slash(stage.log, "setup", clear="moderator roles")
    )


async def test_unusable_choices_are_refused(stage):
    news = stage.guild.create_news_channel("news")
    assert "ordinary text channel" in told(await stage.admin.slash(stage.log, "setup", fallback_channel=news))
    assert "every member" in told(
        await stage.admin.slash(stage.log, "setup", moderator_role=stage.guild.default_role)
    )


async def test_the_got_it_button_is_optional(stage):
    await stage.admin.slash(stage.log, "setup", got_it_button=False)
    await nudge(stage)
    assert [item.label for item in posts(thread(stage))[0].components[0].children] == [
        "Reply",
        "Ask for a second look",
    ]


async def test_doctor_names_each_channel_permission_and_cure(stage):
    await overwrite(stage, stage.general, stage.bot_role, create_private_threads=False, embed_links=False)
    await overwrite(stage, stage.log, stage.bot_role, view_channel=True, send_messages=False)
    log_line, general_line = told(await stage.moderator.slash(stage.log, "doctor")).split("\n\n")
    assert stage.log.mention in log_line and "Send Messages" in log_line and "Edit Channel" in log_line
    assert stage.general.mention in general_line and "Embed Links, Create Private Threads" in general_line


async def test_case_13_doctor_pages_a_large_server(stage):
    denied = {stage.bot_role: discord.PermissionOverwrite(create_private_threads=False)}
    channels = [stage.guild.create_text_channel(f"room-{number}", overwrites=denied) for number in range(200)]
    await stage.env.settle()
    result = await stage.moderator.slash(stage.log, "doctor")
    text = told(result) + told(await stage.moderator.click(result.response, label="Next"))
    assert all(channel.mention in text for channel in channels)


async def test_help_fits_one_screen_and_shows_each_reader_their_part(stage):
    member, admin = [told(await actor.slash(stage.general, "help")) for actor in (stage.member, stage.admin)]
    assert "/privacy" in member and "/nudge" not in member
    assert "/nudge" in admin and "/setup" in admin and len(admin.splitlines()) <= 16 and len(admin) < 900
    assert "/privacy" in told(await stage.member.user.slash("help"))


async def test_case_21_an_unchanged_tree_is_not_synced_again_and_nothing_shows_twice(stage):
    await stage.admin.slash(stage.log, "setup", flags=True)
    before = syncs(stage)
    assert len(before) == 2
    await restart(stage)
    await stage.admin.slash(stage.log, "setup", dm_fallback=False)
    assert syncs(stage) == before
    registered = stage.env.backend.commands
    assert not set(registered[None]) & set(registered[stage.guild.id])


async def test_case_21_a_changed_tree_is_synced_and_stray_copies_go(stage):
    backend = stage.env.backend
    backend.commands[None]["nudge", 1]["description"] = "from an older release"
    backend.register_commands(stage.guild.id, [{"name": "nudge", "description": "a stray copy"}])
    await restart(stage)
    await stage.admin.slash(stage.log, "setup")
    assert "older" not in backend.commands[None]["nudge", 1]["description"]
    assert backend.commands[stage.guild.id] == {}
