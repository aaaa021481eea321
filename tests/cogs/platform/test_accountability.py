"""The check that ends every test can fail."""

import pytest

from cogs.platform.names import Names
from tests.harness.acting import card, nudge, reply


@pytest.mark.parametrize("act", ["nudge", "reply"])
async def test_a_log_that_names_nobody_is_caught(stage, monkeypatch, act):
    if act == "reply":
        await nudge(stage)
        assert stage.auditor.acts and not stage.auditor.unaccounted()
    monkeypatch.setattr(Names, "get", lambda self, user_id: "somebody")
    await (nudge(stage) if act == "nudge" else reply(stage.admin, card(stage), "One more thing"))

    with pytest.raises(AssertionError, match="does not name who ordered"):
        await stage.auditor.assert_accounted_for()
    stage.auditor.acts.clear()
