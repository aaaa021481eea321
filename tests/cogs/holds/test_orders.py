"""Whatever fails, the card and the log say what was done, and by whom."""

from cogs.holds.workflow import HoldWorkflow
from cogs.platform.clock import now
from nudges.errors import StoreUnavailable
from nudges.holds import Event, Stage, apply
from tests.cogs.analysis.quarrelling import (
    choose,
    held,
    is_up,
    letter,
    notices,
    pick,
    quarrel,
    returned,
    suggestion,
)
from tests.harness.acting import restart, store_of, text_of, told


def names_the_moderator(stage, message):
    return stage.moderator.mention in text_of(message) and "see nothing yet" not in text_of(message)


async def test_a_server_error_after_the_deletion_leaves_the_card_true(stage, either_store):
    message = await quarrel(stage)
    stage.env.inject_error("PATCH", "/channels/*/messages/*", status=503)
    await choose(stage, "Hold the message")
    assert not is_up(stage, message) and names_the_moderator(stage, suggestion(stage))
    await stage.env.advance_time(3600)
    assert names_the_moderator(stage, suggestion(stage)) and "Expired" not in text_of(suggestion(stage))


async def test_recovery_settles_a_card_that_never_heard_of_its_hold(stage, monkeypatch):
    async def cut_off(self):
        raise StoreUnavailable("the disk is full")

    await quarrel(stage)
    with monkeypatch.context() as patch:
        patch.setattr(HoldWorkflow, "tell_team", cut_off)
        await choose(stage, "Hold the message")
    await restart(stage)
    assert names_the_moderator(stage, suggestion(stage))


async def test_a_hold_that_comes_to_nothing_is_logged_and_frees_its_card(stage):
    message = await quarrel(stage)
    path = f"/channels/{stage.general.id}/messages/*"
    stage.env.inject_error("DELETE", path, status=503)
    await choose(stage, "Hold the message")
    stage.env.inject_error("DELETE", path, status=403, code=50013)
    await stage.env.advance_time(20)
    (notice,) = notices(stage, "Hold called off")
    assert is_up(stage, message) and names_the_moderator(stage, notice)
    assert "Held" in await choose(stage, "Hold the message")


async def test_a_release_is_logged_once_though_its_post_had_to_wait(stage):
    await held(stage)
    queue = (await stage.moderator.slash(stage.log, "queue")).response
    stage.env.inject_error("POST", "/webhooks/*", status=503)
    await stage.moderator.click(queue, label="Release 1")
    await restart(stage)
    await stage.env.advance_time(60)
    (notice,) = notices(stage, "Held message released")
    assert len(returned(stage)) == 1 and names_the_moderator(stage, notice)


def overtake(stage, monkeypatch, event):
    """Another process gets its write in just before our next one."""
    table = store_of(stage).holds
    swap = table.swap

    async def late_swap(record):
        monkeypatch.setattr(table, "swap", swap)
        await swap(apply(await table.get(record.id), event, now()))
        return await swap(record)

    monkeypatch.setattr(table, "swap", late_swap)


async def test_a_release_that_a_withdrawal_overtakes_is_too_late(stage, monkeypatch):
    await held(stage)
    queue = (await stage.moderator.slash(stage.log, "queue")).response
    overtake(stage, monkeypatch, Event.WITHDRAWN)
    assert "left the queue" in told(await stage.moderator.click(queue, label="Release 1"))
    await stage.env.advance_time(200)
    assert returned(stage) == [] and notices(stage, "Held message released") == []


async def test_a_withdrawal_that_a_release_overtakes_is_too_late(stage, monkeypatch):
    await held(stage)
    overtake(stage, monkeypatch, Event.RELEASED)
    assert "no longer waiting" in told(await stage.member.click(letter(stage), label="Withdraw"))
    await stage.env.advance_time(200)
    assert len(returned(stage)) == 1


async def test_a_verdict_that_a_withdrawal_overtakes_gives_way(stage, monkeypatch):
    await held(stage)
    overtake(stage, monkeypatch, Event.WITHDRAWN)
    await stage.env.advance_time(70)
    assert returned(stage) == [] and "You withdrew" in text_of(letter(stage))


async def test_a_cool_down_passes_its_order_to_its_holds_and_names_who_ended_it(stage):
    await quarrel(stage)
    stage.env.inject_error("PATCH", f"/channels/{stage.general.id}", status=503)
    await pick(stage, "card-cool", "10-30")
    assert names_the_moderator(stage, suggestion(stage))
    await stage.member.send(stage.general, "you are an idiot")
    (hold,) = await store_of(stage).holds.find({})
    (incident,) = await store_of(stage).incidents.find({})
    assert (hold.stage, hold.ordered_by, hold.incident_id) == (Stage.WAITING, stage.moderator.id, incident.id)
    queue = (await stage.admin.slash(stage.log, "queue")).response
    await stage.admin.click(queue, label="Stop cooling #general")
    (report,) = notices(stage, "Cool-down over")
    assert "ended early" in text_of(report) and stage.admin.mention in text_of(report)
