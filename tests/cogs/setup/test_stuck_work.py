"""Work that keeps failing shows in /doctor, with its true cause."""

import pytest

from tests.harness.acting import cards, nudge, told


@pytest.mark.parametrize(
    ("status", "code", "cause"),
    [(403, 60003, "two-factor"), (400, 50035, "error 50035"), (503, 0, "not answering properly")],
)
async def test_doctor_names_stuck_work_until_it_is_done(stage, status, code, cause):
    fault = ("POST", f"/channels/{stage.log.id}/messages")
    stage.env.inject_error(*fault, status=status, code=code, times=3)
    await nudge(stage)
    await stage.env.advance_time(20)
    diagnosis = told(await stage.admin.slash(stage.general, "doctor"))
    assert "**Stuck:** case 1" in diagnosis and cause in diagnosis

    await stage.env.advance_time(3600)
    assert len(cards(stage)) == 1
    assert "Stuck" not in told(await stage.admin.slash(stage.general, "doctor"))
