from datetime import datetime, timedelta

import discord
import pytest

from bot.onboarding import permissions_for
from bot.settings import Settings
from tests.harness.acting import (
    card,
    cards,
    labels,
    nudge,
    open_picker,
    posts,
    reply,
    restart,
    text_of,
    thread,
    told,
    under_card,
)
from tests.harness.faults import allow_timeouts, close_dms


@pytest.fixture
async def second_card(stage):
    await allow_timeouts(stage)
    await nudge(stage)
    assert "Time out" not in labels(card(stage))
    await nudge(stage, "And another thing")
    return card(stage)


def minutes_left(stage):
    until = stage.env.backend.get_member(stage.guild.id, stage.member.id).timed_out_until
    return until and round((datetime.fromisoformat(until) - stage.env.now()) / timedelta(minutes=1))


async def lengths(stage, on, by=None):
    return (await (by or stage.moderator).click(on, label="Time out")).response


async def test_a_second_click_times_them_out_and_they_can_answer(either_store, stage, second_card):
    choice = await lengths(stage, second_card)
    assert minutes_left(stage) is None
    form = await stage.moderator.click(choice, label="Add a reason")
    await stage.moderator.submit_modal(form, {"text": "Name-calling. Regards, demo-moderator"})
    await stage.moderator.click(choice, label="Send without my name")
    await restart(stage)
    assert "told them by direct message" in told(await stage.moderator.click(choice, label="1 hour"))

    assert minutes_left(stage) == 60
    (notice,) = posts(stage.member.user.dm_channel)
    for part in ("Demo Server", "lasts 1 hour", "already written", "Name-calling. Regards, a moderator"):
        assert part in notice.content
    assert "not a strike" not in notice.content
    for part in ("Timeout for 1 hour", "And another thing", stage.moderator.mention, "Timed out until"):
        assert part in text_of(card(stage))
    await reply(stage.member.user, notice, "That is unfair")
    assert "That is unfair" in text_of(under_card(stage)[0])
    assert "Timeout for 1 hour" in told(
        await stage.moderator.slash(stage.log, "history", member=stage.member)
    )
    assert "2 nudges" in told(await stage.moderator.slash(stage.log, "stats"))


async def test_it_is_offered_only_with_the_permission_and_soon_after_a_reproof(stage):
    async def is_offered():
        return "Time out" in labels(await open_picker(stage, await stage.member.send(stage.general, "hi")))

    await nudge(stage, label="Thank you")
    await allow_timeouts(stage)
    assert not await is_offered()
    await nudge(stage)
    assert await is_offered()
    for open_card in cards(stage):
        await stage.moderator.click(open_card, label="Close")
    await stage.env.advance_time(8 * 86400)
    assert not await is_offered()


async def test_without_the_permission_nothing_offers_it(stage):
    for _ in range(2):
        await nudge(stage)
    assert "Time out" not in labels(card(stage))


@pytest.mark.parametrize(
    ("permissions", "position", "refusal"),
    [
        ({"manage_messages": True}, 7, "Timeout Members permission"),
        ({"manage_messages": True, "moderate_members": True}, 1, "not below yours"),
    ],
)
async def test_the_clicker_needs_that_right_over_that_member(
    stage, second_card, permissions, position, refusal
):
    backend, choice = stage.env.backend, await lengths(stage, second_card)
    regulars = stage.guild.create_role("Regulars")
    backend.guilds[stage.guild.id].roles[regulars.id].position = 3
    backend.edit_role(stage.guild.id, regulars.id, {})
    backend.get_member(stage.guild.id, stage.member.id).role_ids.append(regulars.id)
    backend.guilds[stage.guild.id].roles[stage.moderator_role.id].position = position
    backend.edit_role(
        stage.guild.id, stage.moderator_role.id, {"permissions": discord.Permissions(**permissions).value}
    )
    await stage.env.settle()
    assert refusal in told(await stage.moderator.click(choice, label="1 day"))
    assert minutes_left(stage) is None and len(cards(stage)) == 2


async def test_a_second_moderator_changes_nothing(stage, second_card):
    first, second = [await lengths(stage, second_card, by) for by in (stage.moderator, stage.admin)]
    await stage.moderator.click(first, label="1 day")
    assert "already timed out" in told(await stage.admin.click(second, label="10 minutes"))
    assert minutes_left(stage) == 1440 and len(posts(stage.member.user.dm_channel)) == 1


async def test_case_34_a_refused_timeout_names_its_cause_and_the_member_hears_nothing(stage, second_card):
    stage.env.inject_error("PATCH", "/guilds/*/members/*", status=403, code=60003)
    answer = told(await stage.moderator.click(await lengths(stage, second_card), label="1 hour"))
    assert "could not time out" in answer and "two-factor" in answer
    assert posts(stage.member.user.dm_channel) == [] and "Timed out" not in text_of(card(stage))


async def test_with_dms_closed_they_read_it_in_their_thread(stage, second_card):
    close_dms(stage, stage.member)
    answer = told(await stage.moderator.click(await lengths(stage, second_card), label="10 minutes"))
    assert "answer afterwards" in answer and "lasts 10 minutes" in posts(thread(stage))[-1].content


def test_the_invite_asks_for_the_permission_only_if_the_operator_wants_it():
    assert not permissions_for(Settings()).moderate_members
    assert permissions_for(Settings(timeouts=True)).moderate_members
