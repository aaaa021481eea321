"""Thread, fallback channel, DM; and a log that is broken and then mended."""

import pytest
from simcord import ChannelHandle

from nudges.cases import State
from tests.harness.acting import (
    card,
    cards,
    grant_bot,
    nudge,
    overwrite,
    posts,
    private_threads,
    restart,
    store_of,
    text_of,
    thread,
)


async def no_threads_in_general(stage):
    await overwrite(stage, stage.general, stage.bot_role, create_private_threads=False)


async def test_the_fallback_channel_comes_before_a_dm(stage):
    fallback = stage.guild.create_text_channel("help")
    await stage.admin.slash(stage.log, "setup", fallback_channel=fallback)
    await no_threads_in_general(stage)
    assert fallback.mention in await nudge(stage)
    assert len(posts(fallback.threads[0])) == 1


async def test_a_dm_is_the_last_resort(stage):
    await no_threads_in_general(stage)
    assert "direct message" in await nudge(stage)
    assert "Demo Server" in text_of(posts(stage.member.user.dm_channel)[0])
    assert "Delivery: Direct message" in text_of(card(stage))


async def test_at_the_thread_cap_a_dm_is_sent(stage):
    stage.env.inject_error("POST", "/channels/*/threads", status=400, code=160006)
    assert "direct message" in await nudge(stage)


@pytest.mark.parametrize("code", [50007, 50278, 40003, None])
async def test_case_5_with_no_way_through_the_case_fails_and_can_be_tried_again(stage, code):
    await no_threads_in_general(stage)
    if code is None:
        await stage.admin.slash(stage.log, "setup", dm_fallback=False)
    else:
        dm = stage.member.user.dm_channel
        stage.env.inject_error(
            "POST", f"/channels/{dm.id}/messages", status=403 if code > 50000 else 400, code=code
        )
    message = await stage.member.send(stage.general, "hello")
    answer = await nudge(stage, message=message)

    assert "could not reach" in answer and "Create Private Threads" in answer and "/doctor" in answer
    assert "Status: Failed" in text_of(card(stage))
    assert [case.state for case in await store_of(stage).cases.find({})] == [State.FAILED]
    await overwrite(stage, stage.general, stage.bot_role, create_private_threads=True)
    assert "Sent" in await nudge(stage, message=message)


@pytest.mark.parametrize("kind", ["thread", "forum post", "voice", "announcement"])
async def test_case_6_a_text_channel_that_the_member_can_see_hosts_the_thread(stage, kind):
    backend = stage.env.backend
    lounge = stage.guild.create_text_channel("lounge")
    await overwrite(stage, stage.general, stage.member, view_channel=False)
    if kind in ("thread", "forum post"):
        parent = lounge if kind == "thread" else stage.guild.create_forum_channel("forum")
        source = ChannelHandle(
            stage.env, stage.guild, backend.create_thread(parent.id, "topic", stage.member.id)
        )
    else:
        source = (stage.guild.create_voice_channel if kind == "voice" else stage.guild.create_news_channel)(
            "other"
        )
    await nudge(stage, channel=source)
    assert backend.channels[thread(stage).id].parent_id == lounge.id


async def test_case_7_an_archived_thread_is_reopened(stage):
    await grant_bot(stage, manage_channels=True)  # Only the simulator asks this of a thread's creator.
    await nudge(stage)
    stage.env.backend.edit_channel(thread(stage).id, {}, thread_metadata={"archived": True})
    await nudge(stage)
    assert len(posts(thread(stage))) == 2
    assert not stage.env.backend.channels[thread(stage).id].thread_metadata.archived


@pytest.mark.parametrize("fate", ["locked", "locked and archived", "deleted", "hidden from the member"])
async def test_case_7_an_unusable_thread_is_replaced(stage, fate):
    lounge = stage.guild.create_text_channel("lounge")
    await nudge(stage)
    old = thread(stage)
    if fate == "deleted":
        stage.env.backend.delete_channel(old.id)
    elif fate == "hidden from the member":
        await overwrite(stage, stage.general, stage.member, view_channel=False)
    else:
        stage.env.backend.edit_channel(
            old.id, {}, thread_metadata={"locked": True, "archived": "archived" in fate}
        )
    assert "Sent" in await nudge(stage, channel=lounge)
    assert len(posts(lounge.threads[0])) == 1
    assert fate == "deleted" or len(posts(old)) == 1


async def test_a_member_who_left_the_thread_is_added_again(stage):
    await nudge(stage)
    stage.env.backend.remove_thread_member(thread(stage).id, stage.member.id)
    await nudge(stage)
    assert stage.member.id in stage.env.backend.channels[thread(stage).id].thread_members


@pytest.mark.parametrize("has_thread", [False, True])
async def test_a_member_who_has_gone_is_not_counted_as_reached(stage, has_thread):
    if has_thread:
        await nudge(stage)
    message = await stage.member.send(stage.general, "bye")
    stage.guild.remove_member(stage.member)
    assert "no longer in this server" in await nudge(stage, message=message)
    assert "Status: Failed" in text_of(card(stage))


async def test_case_8_a_hidden_log_gets_its_entry_once_mended(stage):
    await overwrite(stage, stage.log, stage.bot_role, view_channel=False)
    answer = await nudge(stage, "kept in memory")
    assert "Sent" in answer and "View Channel" in answer and cards(stage) == []

    await overwrite(stage, stage.log, stage.bot_role, view_channel=True)
    await stage.env.advance_time(1)
    assert "kept in memory" in text_of(card(stage))
    await stage.env.advance_time(7200)
    assert len(cards(stage)) == len(posts(thread(stage))) == 1


async def test_case_8_a_deleted_log_is_replaced_across_a_restart(stage):
    stage.env.backend.delete_channel(stage.log.id)
    assert "/setup log_channel" in await nudge(stage)
    await restart(stage)
    stage.log = stage.guild.create_text_channel("new-log")
    await overwrite(stage, stage.log, stage.member, view_channel=False)
    await overwrite(stage, stage.log, stage.neighbour, view_channel=False)
    await stage.admin.slash(stage.log, "setup", log_channel=stage.log)
    await stage.env.advance_time(1)
    assert len(cards(stage)) == 1 and stage.moderator.mention in text_of(card(stage))


async def test_an_outage_is_retried_without_the_moderator(stage):
    stage.env.inject_error("POST", "/channels/*/messages", status=503)
    assert "keep trying" in await nudge(stage)
    assert posts(thread(stage)) == []
    await stage.env.advance_time(60)
    assert len(posts(thread(stage))) == 1 and "Status: Delivered" in text_of(card(stage))


async def test_a_nudge_that_would_come_hours_late_is_shown_as_failed(stage):
    stage.env.inject_error("POST", "/channels/*/threads", status=503, times=None)
    await nudge(stage)
    await stage.env.advance_time(8 * 3600)
    assert "too late" in text_of(card(stage)) and private_threads(stage) == []
