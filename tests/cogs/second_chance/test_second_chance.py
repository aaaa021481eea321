import re

import pytest

from bot.app import create_bot
from tests.harness.acting import (
    grant_bot,
    nudge,
    overwrite,
    pinged,
    posts,
    private_threads,
    restart,
    store_of,
    text_of,
    told,
)
from tests.harness.automod import BLOCK, MENTION_SPAM, PRESET, SPAM, add_rule, copies, notes, report_block

pytestmark = pytest.mark.settings(message_content_intent=True)

TEXT = "what the heck is a tiling window manager"
HOUR, DAY = 3600, 86400


@pytest.fixture
async def stage(stage):
    await grant_bot(stage, manage_guild=True, manage_webhooks=True)
    stage.rule = add_rule(stage)
    assert "on for **Words**" in await switch(stage, rule="words")
    return stage


async def switch(stage, **options):
    return told(await stage.admin.slash(stage.log, "second-chance", **options))


def cards(stage):
    return [m for m in posts(stage.log) if m.embeds[0].title.startswith("Blocked by AutoMod")]


async def asked(stage, text=TEXT):
    await stage.member.send(stage.general, text)
    assert "I have asked" in told(await stage.member.click(notes(stage)[-1], label="Ask a moderator"))
    return cards(stage)[-1]


async def sealed(stage):
    return [blocked.sealed for blocked in await store_of(stage).blocked_messages.find({}) if blocked.sealed]


async def doctor(stage):
    return told(await stage.admin.slash(stage.log, "doctor"))


async def test_a_blocked_member_gets_their_words_back_and_a_moderator_posts_them(stage, either_store):
    await stage.member.send(stage.general, TEXT)
    (note,) = notes(stage)
    assert TEXT in note.content and "files could not be kept" in note.content
    assert not cards(stage) and not copies(stage.general)
    assert len(await sealed(stage)) == 1
    assert "tiling" not in repr(await store_of(stage).blocked_messages.find({}))

    await restart(stage)
    await stage.member.click(note, label="Ask a moderator")
    (card,) = cards(stage)
    assert TEXT in text_of(card) and "Rule: Words" in text_of(card)
    assert "Posted" in told(await stage.moderator.click(card, label="Post it"))

    (copy,) = copies(stage.general)
    assert (copy.content, copy.author.name) == (TEXT, "member-one")
    assert f"Posted by <@{stage.moderator.id}>" in text_of(cards(stage)[0])
    assert str(copy.id) in notes(stage)[-1].content and labels_of(notes(stage)[0]) == ["Posted"]
    assert await sealed(stage) == []


def labels_of(message):
    return [item.label for row in message.components for item in row.children]


async def test_declining_tells_the_member_and_erases_the_text(stage):
    await stage.moderator.click(await asked(stage), label="Decline")
    assert "decided not to post it" in notes(stage)[-1].content
    assert labels_of(cards(stage)[0]) == ["History"]
    assert (await sealed(stage), copies(stage.general)) == ([], [])


async def test_withdrawing_closes_the_card(stage):
    await asked(stage)
    await stage.member.click(notes(stage)[0], label="Withdraw")
    assert "Withdrawn by its author" in text_of(cards(stage)[0])
    assert (await sealed(stage), len(notes(stage))) == ([], 1)


async def test_an_offer_lasts_a_day_and_a_question_a_week(stage):
    await asked(stage)
    await stage.member.send(stage.general, "heck, never mind")
    await stage.env.advance_time(DAY + 1)
    assert len(await sealed(stage)) == 1 and labels_of(notes(stage)[1]) == ["Not posted"]
    await stage.env.advance_time(6 * DAY)
    assert await sealed(stage) == []
    assert "in time" in notes(stage)[-1].content and "Nobody answered" in text_of(cards(stage)[0])


async def test_one_note_however_many_actions_rules_and_tries(stage):
    alert = {"type": 2, "metadata": {"channel_id": str(stage.log.id)}}
    add_rule(stage, "More", ["til*"], actions=[alert, BLOCK])
    await switch(stage, rule="More")
    for _ in range(2):
        await stage.member.send(stage.general, TEXT)
        await restart(stage)
    (note,) = notes(stage)
    await stage.member.click(note, label="Ask a moderator")
    assert "Words, More" in text_of(cards(stage)[0])


async def test_no_note_for_other_rules_for_alerts_or_beside_spam(stage):
    add_rule(stage, "Other", ["darn"])
    add_rule(stage, "Alert", ["gosh"], actions=[{"type": 2, "metadata": {"channel_id": str(stage.log.id)}}])
    add_rule(stage, "Pings", kind=MENTION_SPAM, metadata={"mention_total_limit": 1})
    assert "does not block messages" in await switch(stage, rule="Alert")
    for text in ("darn", "gosh", "heck <@1> <@2>"):
        await stage.member.send(stage.general, text)
    await switch(stage, rule=str(stage.rule.id), enabled=False)
    await stage.member.send(stage.general, TEXT)
    assert notes(stage) == []


async def test_notes_are_bounded_even_after_erasure_and_a_restart(stage):
    for number in range(5):
        await stage.member.send(stage.general, f"heck {number}")
    assert len(notes(stage)) == 3 and len(private_threads(stage)) == 1
    privacy = await stage.member.slash(stage.general, "privacy")
    assert "AutoMod blocked: **3**" in told(privacy)
    await stage.member.click(privacy.response, label="Erase everything")
    assert await sealed(stage) == []
    await restart(stage)
    await stage.member.send(stage.general, "heck again")
    assert len(notes(stage)) == 3
    await stage.env.advance_time(HOUR)
    await stage.member.send(stage.general, "heck, an hour on")
    assert len(notes(stage)) == 4


async def test_a_raid_gets_ten_notes_and_nudges_go_on(stage):
    raiders = [stage.join(f"raider-{number}") for number in range(40)]
    await stage.env.settle()
    for wave in range(10):
        for raider in raiders:
            report_block(stage, stage.rule, f"heck {wave}", member_id=raider.id)
    assert "Sent" in await nudge(stage)
    assert sum("word filter" in note.content for note in notes(stage)) == 10
    assert "paused its notes" in await doctor(stage)


async def test_their_words_stay_words_and_arrive_whole(stage):
    text = f"heck @everyone <@{stage.neighbour.id}> [a](https://example.com) " + "*_" * 900 + " the end"
    card = await asked(stage, text)
    assert len(notes(stage)) > 1 and "the end" in text_of(card)
    assert "".join(note.content for note in notes(stage)).count("\\*") == 900
    await stage.moderator.click(card, label="Post it")
    assert copies(stage.general)[0].content == text and pinged(stage) == {stage.member.id}


async def test_an_edit_or_an_overlong_message_comes_back_with_nobody_to_post_it(stage):
    message = await stage.member.send(stage.general, "hello")
    report_block(stage, stage.rule, "oh heck", message_id=str(message.id))
    await stage.env.settle()
    report_block(stage, stage.rule, "heck " * 700)
    await stage.env.settle()
    assert "an edit" in notes(stage)[0].content
    assert "".join(note.content for note in notes(stage)[1:]).count("heck") == 700
    assert not any("Ask a moderator" in labels_of(note) for note in notes(stage))
    assert await sealed(stage) == []


async def test_the_card_warns_of_what_looks_like_an_edit(stage):
    await stage.member.send(stage.general, "what is a tiling window manager")
    assert "It may be an edit" in text_of(await asked(stage))


async def test_what_cannot_be_posted_waits_with_the_reason(stage):
    card = await asked(stage)
    await overwrite(stage, stage.general, stage.member, send_messages=False)
    assert "may not write there" in told(await stage.moderator.click(card, label="Post it"))
    assert "may not write there" in text_of(cards(stage)[0]) and len(notes(stage)) == 1
    await overwrite(stage, stage.general, stage.member, send_messages=True)
    await stage.moderator.click(cards(stage)[0], label="Post it")
    assert len(copies(stage.general)) == 1


async def test_a_card_that_one_moderator_has_got_is_theirs(stage):
    await stage.admin.click(await asked(stage), label="I've got this")
    assert "has got this" in told(await stage.moderator.click(cards(stage)[0], label="Post it"))
    await stage.admin.click(cards(stage)[0], label="Post it")
    assert len(copies(stage.general)) == 1


async def test_a_moderator_cannot_post_their_own(stage):
    author = stage.guild.add_member(stage.env.create_user("colleague"), roles=[stage.moderator_role])
    await author.send(stage.general, TEXT)
    await author.click(notes(stage)[0], label="Ask a moderator")
    assert "about you" in told(await author.click(cards(stage)[0], label="Post it"))


async def test_the_command_takes_keyword_rules_alone_and_says_what_to_do(stage):
    for kind in (SPAM, PRESET, MENTION_SPAM):
        rule = add_rule(stage, f"Kind {kind}", kind=kind, metadata={})
        assert "not a keyword rule" in await switch(stage, rule=str(rule.id))
    assert "Its keyword rules are **Words**." in await switch(stage, rule="Wrods")
    twin = add_rule(stage)
    assert str(twin.id) in await switch(stage, rule="Words")
    offered = await stage.admin.autocomplete(stage.log, "second-chance", "rule", "")
    assert [choice["name"] for choice in offered] == ["Words (on)", "Words"]
    assert f"<@{stage.admin.id}>" in text_of(posts(stage.log)[-1])
    assert not [r for r in stage.env.http_requests if "auto-moderation" in r.path and r.method != "GET"]


async def test_doctor_names_each_cure(stage):
    assert "All is well" in await doctor(stage)
    await overwrite(stage, stage.general, stage.bot_role, manage_webhooks=False)
    stage.rule.enabled = False
    assert "Manage Webhooks" in await doctor(stage) and "is disabled" in await doctor(stage)
    stage.env.backend.delete_auto_mod_rule(stage.guild.id, stage.rule.id)
    assert "has been deleted" in await doctor(stage)
    await switch(stage)
    assert "All is well" in await doctor(stage)


async def test_it_waits_for_the_permission_and_the_intent(bare_stage):
    stage = bare_stage
    add_rule(stage)
    assert "/setup" in await switch(stage, rule="Words")
    await stage.admin.slash(stage.log, "setup", log_channel=stage.log)
    assert "Manage Server" in await switch(stage, rule="Words")
    await grant_bot(stage, manage_guild=True)
    await switch(stage, rule="Words")
    settings = stage.env.bot.settings.model_copy(update={"message_content_intent": False})
    await stage.env.restart_bot(create_bot(settings))
    assert "message content intent" in await switch(stage, rule="Words")
    assert "message content intent" in await doctor(stage)
    assert "is off" in await switch(stage, enabled=False)


async def test_a_japanese_member_reads_no_english(stage):
    await stage.admin.slash(stage.log, "setup", language="ja")
    report_block(stage, stage.rule, "こんにちは")
    await stage.env.settle()
    read = [told(await stage.member.click(notes(stage)[0], label="モデレーターに確認を頼む"))]
    await stage.moderator.click(cards(stage)[0], label="Decline")
    read += [words for note in notes(stage) for words in (note.content, *labels_of(note))]
    assert re.findall("[A-Za-z]{3,}", " ".join(read).replace("Demo Server", "")) == []


async def test_a_restored_backup_does_not_reopen_what_has_ended(stage):
    card, table = await asked(stage), store_of(stage).blocked_messages
    (backup,) = await table.find({})
    await stage.moderator.click(card, label="Post it")
    await table.delete({"id": backup.id})
    await table.insert(backup)
    await restart(stage)
    await stage.env.advance_time(7 * DAY + 1)
    assert (len(copies(stage.general)), len(notes(stage)), await sealed(stage)) == (1, 2, [])
    assert "Posted by" in text_of(cards(stage)[0])


async def test_erasure_closes_the_card(stage):
    await asked(stage)
    await stage.member.click(
        (await stage.member.slash(stage.general, "privacy")).response, label="Erase everything"
    )
    assert labels_of(cards(stage)[0]) == ["History"] and labels_of(notes(stage)[0]) == ["Withdrawn"]


async def test_words_that_discord_will_not_show_still_get_a_note(stage):
    stage.env.inject_error("POST", "/channels/*/messages", status=400, code=240000)
    await stage.member.send(stage.general, TEXT)
    (note,) = notes(stage)
    assert "left them out" in note.content and labels_of(note) == ["Ask a moderator"]


async def test_a_server_with_an_alert_role_gets_the_card_and_no_ping(stage):
    await stage.admin.slash(stage.log, "setup", alert_role=stage.guild.create_role("On duty"))
    card = await asked(stage)
    assert TEXT in text_of(card) and not card.content
