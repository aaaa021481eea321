"""A hold's note shares the member's thread and DM with their cases."""

import pytest

from tests.cogs.analysis.quarrelling import held
from tests.harness.acting import card, grant_bot, nudge, overwrite, posts, thread, under_card
from tests.harness.faults import second_server


@pytest.mark.parametrize(("hold_by_dm", "days_ago"), [(True, 30), (True, 0), (False, 0)])
async def test_a_dm_about_a_hold_is_not_relayed_to_another_server(stage, hold_by_dm, days_ago):
    other = await second_server(stage)
    for server in (other, stage)[: 1 + hold_by_dm]:
        await overwrite(server, server.general, server.bot_role, create_private_threads=False)
    await nudge(other)
    if days_ago:
        await other.moderator.click(card(other), label="Close")
        await stage.env.advance_time(days_ago * 86400)
    await held(stage)
    await stage.member.user.send_dm("Why was my message held?")
    assert under_card(other) == []
    assert "pass" in posts(stage.member.user.dm_channel)[-1].content


async def test_case_26_typing_under_a_holds_note_gets_a_true_answer(stage):
    await held(stage)
    await stage.member.send(thread(stage), "Why?")
    assert "did not pass that on" in posts(thread(stage))[-1].content


async def test_case_35_closing_a_case_does_not_archive_a_thread_with_a_live_hold(stage):
    await grant_bot(stage, manage_channels=True)
    await nudge(stage)
    case_card = card(stage)
    await held(stage)
    await stage.moderator.click(case_card, label="Close")
    assert not stage.env.backend.channels[thread(stage).id].thread_metadata.archived
