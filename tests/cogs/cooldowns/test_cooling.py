import pytest

from tests.cogs.analysis.quarrelling import (
    choose,
    is_up,
    letter,
    notices,
    pick,
    quarrel,
    restart_with,
    suggestion,
)
from tests.harness.acting import overwrite, restart, text_of, told


def slowmode(stage):
    return stage.env.backend.channels[stage.general.id].rate_limit_per_user


async def set_slowmode(stage, seconds):
    stage.env.backend.edit_channel(stage.general.id, {"rate_limit_per_user": seconds})
    await stage.env.settle()


def report(stage):
    (only,) = notices(stage, "Cool-down over")
    return text_of(only)


async def test_cooling_holds_attacks_by_itself_for_the_minutes_approved(stage):
    before = await quarrel(stage)
    assert "10 minutes" in await choose(stage, "Cool the channel")
    await restart(stage)
    calm = await stage.neighbour.send(stage.general, "let us talk about the patch")
    during = await stage.member.send(stage.general, "you are an idiot")
    assert is_up(stage, before) and is_up(stage, calm) and not is_up(stage, during)
    await stage.member.click(letter(stage), label="Withdraw")
    assert slowmode(stage) == 0

    await stage.env.advance_time(601)
    assert "held 1 message" in report(stage) and "**1** withdrawn" in report(stage)
    assert is_up(stage, await stage.member.send(stage.general, "idiot again"))


@pytest.mark.parametrize(
    ("changed_to", "ends_as", "said"), [(None, 5, "5 s again"), (120, 120, "Someone changed")]
)
async def test_the_earlier_slowmode_returns_unless_a_person_changed_it(stage, changed_to, ends_as, said):
    await quarrel(stage)
    await set_slowmode(stage, 5)
    assert "Slowmode is 30 s" in told(await pick(stage, "card-cool", "10-30"))
    assert slowmode(stage) == 30
    if changed_to:
        await set_slowmode(stage, changed_to)
    await restart(stage)
    await stage.env.advance_time(601)
    assert slowmode(stage) == ends_as and said in report(stage)


async def test_a_slower_slowmode_is_not_lowered(stage):
    await quarrel(stage)
    await set_slowmode(stage, 300)
    assert "left slowmode" in told(await pick(stage, "card-cool", "10-30"))
    assert slowmode(stage) == 300


async def test_slowmode_ends_when_analysis_is_switched_off(stage):
    await quarrel(stage)
    await pick(stage, "card-cool", "60-60")
    await restart_with(stage, enabled=False)
    assert slowmode(stage) == 0 and "off again" in report(stage)


async def test_the_queue_ends_it_early(stage):
    await quarrel(stage)
    await pick(stage, "card-cool", "30-30")
    queue = (await stage.moderator.slash(stage.log, "queue")).response
    await stage.moderator.click(queue, label="Stop cooling #general")
    assert slowmode(stage) == 0 and "held 0 messages" in report(stage)
    assert is_up(stage, await stage.member.send(stage.general, "you are an idiot"))


async def test_a_missing_permission_is_named_and_the_card_stays_open(stage):
    await quarrel(stage)
    await overwrite(stage, stage.general, stage.bot_role, manage_channels=False)
    assert "Manage Channels" in told(await pick(stage, "card-cool", "10-30"))
    await choose(stage, "Cool the channel")
    assert "Channel cooled" in text_of(suggestion(stage))
