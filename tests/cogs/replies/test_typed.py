"""What a member types reaches the right team, or they are told that it did not."""

from tests.harness.acting import (
    card,
    labels,
    nudge,
    overwrite,
    posts,
    reply,
    restart,
    text_of,
    told,
    under_card,
)
from tests.harness.faults import second_server

DAY = 86400


async def nudge_by_dm(stage):
    await overwrite(stage, stage.general, stage.bot_role, create_private_threads=False)
    await nudge(stage)


def last_dm(stage):
    return posts(stage.member.user.dm_channel)[-1]


async def test_case_26_a_dm_about_a_thread_case_is_passed_on_with_one_click(either_store, stage):
    await nudge(stage)
    await stage.member.user.send_dm("What did I do?")
    assert under_card(stage) == [] and "not passed that on yet" in last_dm(stage).content
    await restart(stage)
    for _ in range(2):
        assert "have your reply" in told(
            await stage.member.user.click(last_dm(stage), label="Send to Demo Server")
        )
    assert [entry.embeds[0].description for entry in under_card(stage)] == ["What did I do?"]


async def test_a_dm_is_not_given_to_one_server_while_another_has_a_thread_open(stage):
    other = await second_server(stage)
    await nudge_by_dm(stage)
    await nudge(other)
    await stage.member.user.send_dm("About that nudge")
    assert under_card(stage) == under_card(other) == []
    assert sorted(labels(last_dm(stage))) == ["Send to Demo Server", "Send to Other Server"]
    await stage.member.user.click(last_dm(stage), label="Send to Other Server")
    assert under_card(stage) == [] and len(under_card(other)) == 1


async def test_a_dm_long_after_a_case_is_not_taken_for_a_reply(stage):
    await nudge_by_dm(stage)
    await stage.moderator.click(card(stage), label="Close")
    await stage.env.advance_time(30 * DAY)
    await stage.member.user.send_dm("Something else")
    assert under_card(stage) == [] and labels(last_dm(stage)) == ["Send to Demo Server"]


async def test_an_answer_to_one_message_goes_to_its_server(stage):
    other = await second_server(stage)
    await nudge_by_dm(stage)
    first = last_dm(stage)
    await nudge_by_dm(other)
    await stage.member.user.send_dm(
        "To the first of you", reference={"message_id": str(first.id), "channel_id": str(first.channel.id)}
    )
    assert len(under_card(stage)) == 1 and under_card(other) == []


async def test_case_33_the_team_sees_an_edited_reply(either_store, stage):
    await nudge_by_dm(stage)
    typed = await stage.member.user.send_dm("I did it")
    for words in ("I did not do it", "I did not do it, truly"):
        await stage.env.advance_time(5)
        await stage.member.user.edit(typed, words)
    assert [entry.embeds[0].description for entry in under_card(stage)] == [
        "I did it",
        "I did not do it",
        "I did not do it, truly",
    ]
    assert "edited" in text_of(under_card(stage)[-1])


async def test_an_edit_passes_on_nothing_that_was_not_passed_on(stage):
    await nudge(stage)
    await stage.member.user.edit(await stage.member.user.send_dm("not for them"), "still not")
    assert under_card(stage) == []


async def test_a_replys_writer_is_not_named_once_the_member_can_read_the_log(stage):
    await nudge(stage)
    # The card names the first moderator, which was right when it was posted.
    stage.onlooker.moderators.remove(stage.moderator)
    await overwrite(stage, stage.log, stage.member, view_channel=True)
    await reply(stage.admin, card(stage), "Just the tone.")
    assert "From: A moderator" in text_of(under_card(stage)[0])


async def test_a_ban_that_discord_does_not_announce_shows_on_the_card(stage):
    await nudge(stage)
    await stage.env.advance_time(3600)
    stage.guild.remove_member(stage.member)
    await stage.env.advance_time(6 * 3600)
    assert "left or was banned" in text_of(card(stage))


async def test_whoever_closes_a_case_is_named_even_if_its_member_reads_the_log(stage):
    await overwrite(stage, stage.log, stage.member, view_channel=True)
    await nudge(stage)
    await stage.admin.click(card(stage), label="Close")
    assert f"Closed by {stage.admin.mention}" in told(
        await stage.moderator.click(card(stage), label="History")
    )


async def test_ive_got_this_keeps_a_second_moderator_out_until_they_take_over(either_store, stage):
    await nudge(stage)
    form = await stage.admin.click(card(stage), label="Reply")
    await stage.moderator.click(card(stage), label="I've got this")
    await restart(stage)
    assert "(demo-moderator) has got this" in text_of(card(stage))
    refusal = told(await stage.admin.submit_modal(form, {"text": "My two cents"}))
    assert "has got this" in refusal and "My two cents" in refusal
    assert "has got this" in told(await stage.admin.click(card(stage), label="Close"))
    offer = (await stage.admin.click(card(stage), label="I've got this")).response
    await stage.admin.click(offer, label="Take over")
    assert "Sent" in told(await reply(stage.admin, card(stage), "Hello"))
    await stage.admin.click(offer, label="Let it go")
    assert "has got this" not in text_of(card(stage))
