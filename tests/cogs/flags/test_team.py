"""The alert role, claims, reasons, and the word to the flagger."""

import pytest

from tests.harness.acting import (
    card,
    nudge,
    overwrite,
    posts,
    private_threads,
    restart,
    text_of,
    thread,
    told,
)
from tests.harness.faults import BAD_LINK, close_dms, refuse_text


async def flag(stage, message, by=None, reason=""):
    by = by or stage.neighbour
    result = await by.context_menu(stage.general, "Flag for moderators", message)
    if reason:
        return await by.submit_modal(await by.click(result.response, label="Add a reason"), {"text": reason})
    return result


def pings(stage):
    posted = stage.env.backend.messages[stage.log.id].values()
    return [each.content for each in posted if each.ping_role_ids == [stage.moderator_role.id]]


async def test_the_alert_role_is_pinged_at_a_bounded_rate_and_by_nothing_else(either_store, stage, message):
    warned = told(await stage.admin.slash(stage.log, "setup", alert_role=stage.moderator_role))
    assert "does not let me ping" in warned
    stage.env.backend.edit_role(stage.guild.id, stage.moderator_role.id, {"mentionable": True})
    assert "All is well" in told(await stage.admin.slash(stage.log, "doctor"))

    await nudge(stage, stage.moderator_role.mention)
    assert pings(stage) == []
    await flag(stage, message, reason=stage.moderator_role.mention)
    await restart(stage)
    await flag(stage, await stage.member.send(stage.general, "again"))
    await stage.member.click(posts(thread(stage))[0], label="Ask for a second look")
    assert [text.split("> ")[1] for text in pings(stage)] == [
        "A member has flagged a message.",
        "A member asks for a second look.",
    ]
    await stage.env.advance_time(601)
    await flag(stage, await stage.member.send(stage.general, "and again"))
    assert len(pings(stage)) == 3
    assert "never ping everyone" in told(
        await stage.admin.slash(stage.log, "setup", alert_role=stage.guild.default_role)
    )


async def test_a_claimed_flag_is_closed_to_others_at_every_door(stage, message):
    await flag(stage, message)
    await stage.moderator.click(card(stage), label="I've got this")
    for result in (
        await stage.admin.click(card(stage), label="Dismiss"),
        await stage.admin.click(card(stage), label="Off topic"),
        await stage.admin.slash(stage.general, "nudge", template="gentle", message=message.jump_url),
    ):
        assert "has got this" in told(result)
    assert private_threads(stage) == []
    assert "Sent" in told(await stage.moderator.click(card(stage), label="Off topic"))


async def test_a_reason_lives_on_the_card_alone_and_outlasts_redrawing_and_erasure(stage, message, settings):
    assert "reason is with the flag" in told(await flag(stage, message, reason="It is a *scam*"))
    assert "already have a reason" in told(await flag(stage, message, reason="More"))
    await stage.env.bot.core.people.erase(stage.neighbour.id, stage.guild.id, stage.env.now())
    await restart(stage)
    await flag(stage, message, stage.join("second"), reason="Spam")
    await stage.moderator.click(card(stage), label="Dismiss")
    for part in (
        "Reason: It is a \\*scam\\*",
        "Reason: Spam",
        "Flagged by 2 members",
        stage.neighbour.mention,
    ):
        assert part in text_of(card(stage))
    assert b"scam" not in b"".join(path.read_bytes() for path in settings.data_dir.iterdir())


async def test_case_30_a_refused_reason_costs_the_card_nothing_else(stage, message, monkeypatch):
    await flag(stage, message, reason="Spam")
    refuse_text(monkeypatch)
    await flag(stage, message, stage.join("second"), reason=BAD_LINK)
    for part in ("Buy my thing", "Reason: Spam", "blocks a link"):
        assert part in text_of(card(stage))


async def test_a_flagger_hears_the_same_words_once_whatever_came_of_it(either_store, stage, message):
    for label, flagged in (
        ("Dismiss", message),
        ("Off topic", await stage.member.send(stage.general, "more")),
    ):
        await flag(stage, flagged)
        await stage.moderator.click(card(stage), label=label)
        await restart(stage)
    await stage.env.advance_time(60)
    first, second = (each.content.rpartition("\n")[0] for each in posts(stage.neighbour.user.dm_channel))
    assert first == second and "has looked at" in first


@pytest.mark.parametrize("author_reads_threads", [False, True])
async def test_with_dms_closed_a_flagger_gets_a_thread_unless_the_author_could_read_it(
    stage, message, author_reads_threads
):
    close_dms(stage, stage.neighbour)
    await overwrite(stage, stage.general, stage.member, manage_threads=author_reads_threads)
    await flag(stage, message)
    await stage.moderator.click(card(stage), label="Dismiss")
    await stage.env.advance_time(60)
    assert [len(posts(each)) for each in private_threads(stage)] == [1] * (not author_reads_threads)


@pytest.mark.parametrize("author", ["a moderator", "a webhook"])
async def test_whoever_dismisses_a_flag_is_named(stage, message, author):
    writer = stage.guild.create_webhook(stage.general)
    flagged = await (
        writer.send("hi") if author == "a webhook" else stage.moderator.send(stage.general, "hi")
    )
    await flag(stage, flagged)
    await stage.admin.click(card(stage), label="Dismiss")
    assert f"Dismissed by {stage.admin.mention}" in text_of(card(stage))
    assert stage.neighbour.mention not in text_of(card(stage))


async def test_where_the_author_reads_the_log_the_team_can_ask_who_dismissed_it(stage, message):
    await overwrite(stage, stage.log, stage.member, view_channel=True)
    await flag(stage, message)
    await stage.admin.click(card(stage), label="Dismiss")
    assert stage.admin.mention in told(await stage.moderator.click(card(stage), label="By whom?"))
    assert "Only this server's moderators" in told(await stage.member.click(card(stage), label="By whom?"))
