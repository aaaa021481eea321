"""History, figures, export, privacy and retention."""

import csv
import io
import json
from datetime import timedelta

from PIL import Image

from bot.demo.stage import build_stage
from tests.harness.acting import cards, nudge, posts, private_threads, reply, restart, store_of, thread, told

DAY = timedelta(days=1).total_seconds()


async def record_counts(stage):
    return {name: await table.count({}) for name, table in vars(store_of(stage)).items()}


async def exported(stage, actor):
    file = (await actor.slash(stage.log, "export")).response.attachments[0]
    return list(csv.DictReader(io.StringIO((await file.read()).decode("utf-8-sig"))))


async def test_history_pages_from_the_command_and_the_user_menu(stage):
    for _ in range(7):
        await nudge(stage)
    first = await stage.moderator.slash(stage.log, "history", member=stage.member)
    assert "7 cases" in told(first) and "Case 7" in told(first) and "Case 2" not in told(first)
    assert told(await stage.moderator.context_menu(stage.general, "Nudge history", stage.member)) == told(
        first
    )
    assert "Case 1" in told(await stage.moderator.click(first.response, label="Next"))


async def test_a_nudged_moderator_learns_the_sender_from_no_command(stage):
    colleague = stage.guild.add_member(stage.env.create_user("colleague"), roles=[stage.moderator_role])
    stage.onlooker.members.append(colleague)
    await nudge(stage, author=colleague)
    assert "Case 1" in told(await colleague.slash(stage.log, "history", member=colleague))
    assert [row["moderator_id"] for row in await exported(stage, colleague)] == [""]
    assert [row["moderator_id"] for row in await exported(stage, stage.admin)] == [str(stage.moderator.id)]


async def test_stats(stage):
    assert "0 nudges" in told(await stage.moderator.slash(stage.log, "stats"))
    await nudge(stage)
    await nudge(stage, author=stage.neighbour, label="Memes")
    await stage.env.advance_time(5 * DAY)
    await nudge(stage, label="Memes")
    await stage.member.click(posts(private_threads(stage)[0])[-1], label="Got it")
    await stage.env.advance_time(5 * DAY)
    await nudge(stage, author=stage.neighbour, label="Memes")

    result = await stage.moderator.slash(stage.log, "stats", weeks=3)
    for part in (
        "4 nudges",
        "1 of 2 members",
        "**3** Memes",
        f"**4** {stage.general.mention}",
        "**1** Acknowledged",
    ):
        assert part in told(result)
    (chart,) = result.response.attachments
    assert chart.description.endswith("0, 2, 2")
    assert Image.open(io.BytesIO(await chart.read())).format == "PNG"


async def test_export_keeps_a_formula_as_text(stage):
    await stage.member.send(stage.general, "hello")
    await stage.moderator.slash(
        stage.general, "nudge", template="gentle", member=stage.member, note="=SUM(A1:A9)"
    )
    (row,) = await exported(stage, stage.moderator)
    assert row["note"] == "'=SUM(A1:A9)" and row["case"] == "1" and row["template"] == "gentle"


async def test_privacy_shows_then_erases_here_then_everywhere(stage, settings):
    other = await build_stage(stage.env, "Other Server")
    other.member = other.guild.add_member(stage.member.user)
    await other.admin.slash(other.log, "setup", log_channel=other.log)
    await nudge(stage)
    letter = posts(thread(stage))[0]
    await reply(stage.member, letter, "hello")
    await nudge(other)
    await nudge(stage, author=stage.neighbour)

    result = await stage.member.slash(stage.general, "privacy")
    assert "Nudges received: **2**" in told(result) and "Replies sent: **1**" in told(result)
    data = await result.response.attachments[0].read()
    assert len(json.loads(data)["nudges"]) == 2 and str(stage.moderator.id).encode() not in data
    await stage.member.click(result.response, label="Erase in this server only")
    in_dm = await stage.member.user.slash("privacy")
    assert "Nudges received: **1**" in told(in_dm)
    await stage.member.user.click(in_dm.response, label="Erase everything")

    assert not any(stage.member.mention.encode() in file.read_bytes() for file in settings.data_dir.iterdir())
    assert "nothing about you" in told(await stage.member.slash(stage.general, "privacy"))
    assert [case.member_id for case in await store_of(stage).cases.find({})] == [stage.neighbour.id]
    assert "no longer stored" in told(await stage.member.click(letter, label="Reply"))
    assert "no longer stored" in told(await stage.moderator.click(cards(stage)[0], label="Close"))


async def test_cases_expire_after_90_days_or_the_servers_own_time(stage):
    await nudge(stage)
    await reply(stage.member, posts(thread(stage))[0], "hello")
    await stage.env.advance_time(89 * DAY)
    await nudge(stage)
    assert (await record_counts(stage))["cases"] == 2
    await stage.env.advance_time(2 * DAY)
    counts = await record_counts(stage)
    assert (counts["cases"], counts["relays"]) == (1, 0)
    await stage.admin.slash(stage.log, "setup", retention_days=1)
    assert (await record_counts(stage))["cases"] == 0


async def test_removing_the_bot_erases_the_server_after_the_grace_period(stage):
    await stage.admin.slash(stage.log, "template pin", template="memes")
    await nudge(stage)
    stage.env.backend.remove_guild(stage.guild.id)
    await stage.env.advance_time(6 * DAY)
    assert (await record_counts(stage))["cases"] == 1
    await stage.env.advance_time(1.1 * DAY)
    assert not any((await record_counts(stage)).values())


async def test_a_removal_while_offline_is_noticed_and_a_return_cancels_it(stage):
    backend = stage.env.backend
    guild = backend.guilds.pop(stage.guild.id)
    await restart(stage)
    assert (await store_of(stage).servers.get(str(guild.id))).removed_at is not None
    backend.guilds[guild.id] = guild
    await restart(stage)
    await stage.env.advance_time(8 * DAY)
    assert (await store_of(stage).servers.get(str(guild.id))).removed_at is None
