"""What follows a nudge."""

from datetime import timedelta

import pytest

from bot.demo.stage import build_stage
from tests.harness.acting import (
    card,
    cards,
    grant_bot,
    nudge,
    overwrite,
    pinged,
    posts,
    reply,
    restart,
    text_of,
    thread,
    told,
    under_card,
)

DAY = timedelta(days=1).total_seconds()


@pytest.fixture
async def letter(stage):
    stage.nudged = await stage.member.send(stage.general, "That was uncalled for")
    await nudge(stage, message=stage.nudged)
    return posts(thread(stage))[0]


def status(stage):
    return next(field.value for field in card(stage).embeds[0].fields if field.name == "Status")


async def test_both_sides_talk_and_only_the_team_sees_names(stage, letter, either_store):
    assert "have your reply" in told(await reply(stage.member, letter, "What did I do?"))
    assert "Sent" in told(await reply(stage.moderator, card(stage), "Just the tone."))

    theirs, ours = under_card(stage)
    assert "What did I do?" in text_of(theirs) and stage.member.mention in text_of(theirs)
    assert "Just the tone." in text_of(ours) and stage.moderator.mention in text_of(ours)
    _, echo, answer = posts(thread(stage))
    assert "What did I do?" in text_of(echo)
    assert "Just the tone." in text_of(answer) and "The moderators" in text_of(answer)
    assert status(stage) == "Delivered → Member replied → Team replied"
    assert "That was uncalled for" in text_of(card(stage))


async def test_no_chat_is_stored(stage, letter, settings):
    await reply(stage.member, letter, "a private thought")
    await reply(stage.moderator, card(stage), "a private answer")
    stored = b"".join(path.read_bytes() for path in settings.data_dir.iterdir())
    assert b"close to the line" in stored
    assert b"a private" not in stored and b"uncalled" not in stored


async def test_case_12_every_button_and_an_open_form_work_after_a_restart(stage, letter):
    form = await stage.member.click(letter, label="Reply")
    await restart(stage)
    await stage.member.submit_modal(form, {"text": "typed during a restart"})
    await stage.member.click(letter, label="Got it")
    await stage.member.click(letter, label="Ask for a second look")
    await reply(stage.moderator, under_card(stage)[0], "We will look.")
    assert "Case 1" in told(await stage.moderator.click(card(stage), label="History"))
    await stage.moderator.click(card(stage), label="Close")
    assert status(stage) == (
        f"Delivered → Member replied → Acknowledged → Asked for a second look → Team replied → "
        f"Closed by {stage.moderator.mention}"
    )


async def test_silence_is_never_chased_and_the_thread_archives(stage, letter):
    await grant_bot(stage, manage_channels=True)  # Only the simulator asks this of a thread's creator.
    await stage.env.advance_time(4 * DAY)
    assert len(posts(thread(stage))) == 1 and status(stage) == "Delivered → Closed"
    assert stage.env.backend.channels[thread(stage).id].thread_metadata.archived


async def test_closing_one_case_leaves_the_thread_open_for_another(stage, letter):
    await grant_bot(stage, manage_channels=True)
    await nudge(stage)
    await stage.moderator.click(cards(stage)[0], label="Close")
    assert not stage.env.backend.channels[thread(stage).id].thread_metadata.archived


async def test_a_late_reply_reopens_the_case(stage, letter):
    await stage.moderator.click(card(stage), label="Close")
    await reply(stage.member, letter, "One more thing")
    assert status(stage) == "Delivered → Member replied"


async def test_a_second_look_is_announced_once_and_waits_for_a_person(stage, letter):
    for _ in range(2):
        await stage.member.click(letter, label="Ask for a second look")
    await stage.env.advance_time(10 * DAY)
    assert sum("whole team" in text_of(message) for message in posts(stage.log)) == 1
    assert "Closed" not in status(stage)
    await stage.moderator.click(card(stage), label="Close")
    await stage.member.click(letter, label="Ask for a second look")
    assert "Closed" in status(stage)


async def test_the_card_follows_edits_and_deletion(stage, letter):
    await stage.member.edit(stage.nudged, "Sorry, rephrased")
    await stage.member.delete(stage.nudged)
    assert status(stage) == "Delivered → Message edited → Message deleted"


@pytest.mark.parametrize("how", ["banned", "left"])
async def test_case_9_the_card_says_that_the_member_went_and_closing_works(stage, letter, how):
    if how == "banned":
        stage.env.backend.apply_ban(stage.guild.id, stage.member.id, None)
        await stage.env.settle()
    else:
        stage.guild.remove_member(stage.member)
        await stage.env.advance_time(3600)
    assert "Member left" in status(stage)
    answer = told(await reply(stage.moderator, card(stage), "Are you there?"))
    assert "no longer in this server" in answer and "Are you there?" in answer
    assert "Not delivered" in text_of(under_card(stage)[0])
    await stage.moderator.click(card(stage), label="Close")
    assert "Closed" in status(stage)


@pytest.mark.settings(members_intent=True)
async def test_with_the_members_intent_a_departure_shows_at_once(stage, letter):
    stage.guild.remove_member(stage.member)
    await stage.env.settle()
    assert "Member left" in status(stage)


async def test_a_name_in_a_reply_needs_a_choice_and_a_mention_never_gets_through(stage, letter):
    result = await reply(stage.moderator, card(stage), f"Ask {stage.admin.mention}. Regards, demo-moderator")
    assert "would tell them who you are" in told(result) and len(posts(thread(stage))) == 1
    await restart(stage)
    await stage.moderator.click(result.response, label="Send without my name")
    assert posts(thread(stage))[-1].content.endswith("\nAsk @someone. Regards, a moderator")


async def test_a_moderator_may_choose_to_sign(stage, letter):
    result = await reply(stage.moderator, card(stage), "Regards, demo-moderator")
    await stage.moderator.click(result.response, label="Send as written")
    assert "demo-moderator" in text_of(posts(thread(stage))[-1])
    stage.onlooker.moderators.remove(stage.moderator)


@pytest.mark.parametrize("side", ["member", "team"])
async def test_cases_3_13_and_14_a_long_reply_is_split_and_stays_text(stage, letter, side):
    text = f"@everyone {stage.neighbour.mention} " + "`*" * 1980
    await (
        reply(stage.member, letter, text) if side == "member" else reply(stage.moderator, card(stage), text)
    )
    for copies in (under_card(stage), posts(thread(stage))[1:]):
        parts = [message.content or message.embeds[0].description for message in copies]
        assert len(parts) > 1 and parts[0].endswith(f"(1/{len(parts)})")
        assert "".join(parts).count("\\`") == "".join(parts).count("\\*") == 1980
    assert pinged(stage) == {stage.member.id}


async def test_a_flood_is_told_to_wait_and_gets_its_text_back(stage, letter):
    answers = [told(await reply(stage.member, letter, f"reply {number}")) for number in range(9)]
    assert "wait a minute" in answers[-1] and "reply 8" in answers[-1]
    assert len(under_card(stage)) == 8
    await stage.env.advance_time(61)
    assert "have your reply" in told(await reply(stage.member, letter, "calmer"))


async def test_only_the_member_can_use_their_buttons(stage, letter):
    assert "for the member" in told(await stage.admin.click(letter, label="Got it"))
    assert status(stage) == "Delivered"


async def test_a_reader_of_the_log_who_is_no_moderator_cannot_use_the_card(stage, letter):
    reader = stage.join("reader")
    await overwrite(stage, stage.log, reader, view_channel=True)
    for label in ("Reply", "Close", "History"):
        assert "Only this server's moderators" in told(await reader.click(card(stage), label=label))


async def test_unreadable_typing_is_pointed_to_the_button_once(stage, letter):
    for text in ("hello?", "anyone?"):
        await stage.member.send(thread(stage), text)
    _, hint = posts(thread(stage))
    assert "Reply button" in text_of(hint) and under_card(stage) == []
    await reply(stage.member, hint, "hello?")
    assert len(under_card(stage)) == 1


@pytest.mark.settings(message_content_intent=True)
async def test_cases_15_to_17_typing_is_relayed_with_files_and_forwards(stage, letter):
    typed = await stage.member.send(thread(stage), "Look", attachments=[("proof.png", b"picture")])
    await stage.member.forward(stage.nudged, thread(stage))
    await stage.member.send(thread(stage), attachments=[("huge.bin", bytes(11 * 1024 * 1024))])
    with_file, forward, too_big = under_card(stage)
    assert await with_file.attachments[0].read() == b"picture"
    assert typed.attachments[0].url not in text_of(with_file)
    assert "*Forwarded:* That was uncalled for" in text_of(forward)
    assert "huge.bin" in text_of(too_big) and "too large" in text_of(too_big)


@pytest.mark.settings(message_content_intent=True)
async def test_a_typed_flood_gets_one_notice(stage, letter):
    for number in range(12):
        await stage.member.send(thread(stage), f"line {number}")
    assert len(under_card(stage)) == 8
    assert ["wait a minute" in text_of(message) for message in posts(thread(stage))] == [False, True]


async def test_a_dm_conversation_works_typed_or_by_button(stage):
    await overwrite(stage, stage.general, stage.bot_role, create_private_threads=False)
    await nudge(stage)
    user = stage.member.user
    await user.send_dm("typed in the DM")
    await reply(user, posts(user.dm_channel)[0], "by the button")
    await reply(stage.moderator, card(stage), "got both")
    assert [m.embeds[0].description for m in under_card(stage)] == [
        "typed in the DM",
        "by the button",
        "got both",
    ]
    assert "got both" in text_of(posts(user.dm_channel)[-1])


async def test_a_dm_that_could_be_for_either_of_two_servers_is_not_guessed(stage):
    other = await build_stage(stage.env, "Other Server")
    other.member = other.guild.add_member(stage.member.user)
    await other.admin.slash(other.log, "setup", log_channel=other.log)
    for server in (stage, other):
        await overwrite(server, server.general, server.bot_role, create_private_threads=False)
        await nudge(server)
    await stage.member.user.send_dm("which of you?")
    assert under_card(stage) == under_card(other) == []
    assert "More than one server" in text_of(posts(stage.member.user.dm_channel)[-1])


async def test_a_reply_finds_the_member_when_their_thread_is_gone(stage, letter):
    stage.env.backend.delete_channel(thread(stage).id)
    await reply(stage.moderator, card(stage), "Still here")
    assert "Still here" in text_of(posts(thread(stage))[0])


async def test_a_reply_waits_for_a_broken_log_without_being_stored(stage, letter):
    await overwrite(stage, stage.log, stage.bot_role, view_channel=False)
    assert "saved" in told(await reply(stage.member, letter, "Please read this"))
    await restart(stage)
    await overwrite(stage, stage.log, stage.bot_role, view_channel=True)
    await stage.env.advance_time(3600)
    assert [m.embeds[0].description for m in under_card(stage)] == ["Please read this"]


async def test_without_threads_in_the_log_replies_are_posted_beside_the_card(stage, letter):
    await overwrite(stage, stage.log, stage.bot_role, view_channel=True, create_public_threads=False)
    await reply(stage.member, letter, "Hello")
    assert "Hello" in text_of(posts(stage.log)[-1]) and "Case 1" in text_of(posts(stage.log)[-1])


async def test_a_deleted_card_comes_back_for_a_reply(stage, letter):
    stage.env.backend.delete_message(stage.log.id, card(stage).id)
    await reply(stage.member, letter, "Hello")
    assert len(cards(stage)) == len(under_card(stage)) == 1


async def test_the_card_spells_out_names_even_after_a_restart(stage, letter):
    await restart(stage)
    await stage.member.edit(stage.nudged, "Rephrased")
    assert "(member-one)" in text_of(card(stage)) and "(demo-moderator)" in text_of(card(stage))


async def test_a_dm_with_no_case_behind_it_is_not_met_with_silence(stage):
    await stage.member.user.send_dm("hello?")
    assert "ask in the server" in posts(stage.member.user.dm_channel)[0].content
