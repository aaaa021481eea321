from datetime import datetime, timedelta

import discord
import pytest

from bot.onboarding import permissions_for
from bot.settings import Settings
from tests.harness.acting import (
    card,
    labels,
    nudge,
    text_of,
    told,
)


def allow_timeouts(stage, role, position):
    backend = stage.env.backend
    held = backend.guilds[stage.guild.id].roles[role.id]
    permissions = held.permissions | discord.Permissions(moderate_members=True).value
    held.position = position
    backend.edit_role(stage.guild.id, role.id, {"permissions": permissions})


@pytest.fixture
async def twice_nudged(stage):
    allow_timeouts(stage, stage.bot_role, 9)
    allow_timeouts(stage, stage.moderator_role, 5)
    await stage.env.settle()
    await nudge(stage)
    assert "Time out" not in labels(card(stage))
    await nudge(stage, "And another thing")
    return card(stage)


def timed_out_for(stage):
    until = stage.env.backend.get_member(stage.guild.id, stage.member.id).timed_out_until
    return until and round(
        (datetime.fromisoformat(until) - datetime.fromisoformat(stage.env.backend.now_iso()))
        / timedelta(minutes=1)
    )


async def choice_of_length(stage, on):
    return (await stage.moderator.click(on, label="Time out")).response


async def test_a_timeout_takes_a_second_click_and_is_logged(either_store, stage, twice_nudged):
    choice = await choice_of_length(stage, twice_nudged)
    assert timed_out_for(stage) is None
    assert "is timed out until" in told(await stage.moderator.click(choice, label="1 hour"))
    assert timed_out_for(stage) == 60
    for part in ("Timeout for 1 hour", "And another thing", stage.moderator.mention, "Timed out until"):
        assert part in text_of(card(stage))


def test_the_invite_asks_for_the_permission_only_if_the_operator_wants_it():
    assert not permissions_for(Settings()).moderate_members
    assert permissions_for(Settings(timeouts=True)).moderate_members
