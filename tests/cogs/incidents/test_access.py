"""A quarrel's card answers as every other door does."""

import pytest

from tests.cogs.analysis.quarrelling import INSULT, choose, more, quarrel, suggestion
from tests.cogs.platform.test_access import NOT_THEIR_CHANNEL, THEIR_OWN, refusals_on
from tests.cogs.privacy.test_erasure import erase
from tests.harness.acting import overwrite, restart, text_of


@pytest.mark.parametrize("side", ["attacker", "target"])
async def test_nobody_rules_on_a_quarrel_that_they_are_in(stage, side):
    stage.onlooker.moderators = [stage.admin]
    attacker, target = (
        (stage.moderator, stage.member) if side == "attacker" else (stage.member, stage.moderator)
    )
    await attacker.send(stage.general, INSULT, reply_to=await target.send(stage.general, "I liked the patch"))
    refusals = await refusals_on(stage, suggestion(stage))
    assert len(refusals) == 4 and all(THEIR_OWN in text for text in refusals.values()), refusals


async def test_its_buttons_check_the_channel_at_each_click(stage):
    await quarrel(stage)
    behind_more = (await more(stage)).message
    await overwrite(stage, stage.general, stage.moderator, view_channel=False)
    for screen in (suggestion(stage), behind_more):
        refusals = await refusals_on(stage, screen)
        assert refusals and all(NOT_THEIR_CHANNEL in text for text in refusals.values()), refusals


@pytest.mark.parametrize("eraser", ["moderator", "member"])
@pytest.mark.parametrize(("label", "deed"), [("Nudge", "nudged by"), ("Hold the message", "held by")])
async def test_it_still_names_who_acted_after_an_erasure(stage, eraser, label, deed):
    await quarrel(stage)
    await choose(stage, label)
    await stage.env.advance_time(120)
    await erase(stage, getattr(stage, eraser))
    await restart(stage)
    await choose(stage, "I've got this", by=stage.admin)
    await choose(stage, "Not a problem" if eraser == "member" else "Close", by=stage.admin)
    assert text_of(suggestion(stage)).count(f"{deed} {stage.moderator.mention}") == 1
