"""A backup knows nothing of what happened after it was taken."""

import pytest

from tests.cogs.analysis.quarrelling import (
    INSULT,
    calm_down,
    choose,
    held,
    is_up,
    letter,
    notices,
    pick,
    quarrel,
    release,
    reposts,
    returned,
    revise,
    stored_chat,
)
from tests.harness.acting import store_of, text_of, thread, told
from tests.harness.backups import back_up, back_up_at_each_write, restore

PROOF = [("proof.txt", b"proof")]


async def withdraw(stage):
    await stage.member.click(letter(stage), label="Withdraw")


async def erase(stage):
    shown = await stage.member.slash(stage.general, "privacy")
    await stage.member.click(shown.response, label="Erase everything")


async def queue(stage):
    return told(await stage.moderator.slash(stage.log, "queue"))


@pytest.mark.parametrize("is_suspended", [False, True], ids=["waiting", "suspended"])
@pytest.mark.parametrize(("end", "posted"), [(release, 1), (withdraw, 0), (erase, 0)])
async def test_a_hold_that_has_ended_since_is_only_erased(stage, tmp_path, end, posted, is_suspended):
    await held(stage, attachments=PROOF)
    if is_suspended:
        await revise(stage, "you utter idiot")
    backup = await back_up(stage, tmp_path)
    await end(stage)
    last_word = text_of(letter(stage))
    await restore(stage, backup)
    assert (reposts(stage), await stored_chat(stage)) == (posted, 0)
    assert text_of(letter(stage)) == last_word and len(notices(stage, "Held message released")) == posted


async def test_a_hold_that_still_waits_returns_once(stage, tmp_path, either_store):
    await held(stage)
    backup = await back_up(stage, tmp_path)
    for _ in range(2):
        await restore(stage, backup)
        assert reposts(stage) == 1 and [copy.content for copy in returned(stage)] == [INSULT]


async def test_a_release_asks_the_note_first(stage):
    await held(stage)
    (before,) = await store_of(stage).holds.find({})
    await withdraw(stage)
    await store_of(stage).holds.delete({"id": before.id})
    await store_of(stage).holds.insert(before)
    assert "had ended since" in await release(stage)
    assert reposts(stage) == 0 and notices(stage, "Held message released") == []


async def test_a_hold_suspended_since_does_not_return(stage, tmp_path):
    await held(stage)
    backup = await back_up(stage, tmp_path)
    await revise(stage, "you utter idiot")
    await restore(stage, backup)
    assert reposts(stage) == 0 and "restored backup" in await queue(stage)


@pytest.mark.parametrize(("end", "posted"), [(release, 1), (withdraw, 0)])
async def test_no_moment_for_a_backup_is_a_bad_one(stage, tmp_path, end, posted):
    await quarrel(stage)
    async with back_up_at_each_write(stage, tmp_path, "holds") as backups:
        await choose(stage, "Hold the message")
        await end(stage)
    assert len(backups) > 6
    for backup in backups:
        await restore(stage, backup)
        assert (reposts(stage), await stored_chat(stage)) == (posted, 0), backup.name
        assert INSULT in letter(stage).content and "Never mind" not in letter(stage).content, backup.name


async def test_a_backup_from_before_the_deletion_takes_nothing_from_the_author(stage, tmp_path):
    await quarrel(stage, attachments=PROOF)
    async with back_up_at_each_write(stage, tmp_path, "holds") as backups:
        await choose(stage, "Hold the message")
    await restore(stage, backups[2])
    assert INSULT in letter(stage).content and len(letter(stage).attachments) == 1
    assert "Suspended" in await queue(stage)


@pytest.mark.parametrize(("end", "posted"), [(release, 1), (withdraw, 0)])
async def test_with_its_note_gone_it_waits_for_a_moderator(stage, tmp_path, end, posted):
    await held(stage)
    backup = await back_up(stage, tmp_path)
    await end(stage)
    stage.env.backend.delete_channel(thread(stage).id)
    await restore(stage, backup)
    assert reposts(stage) == posted and "may have revised or withdrawn it" in await queue(stage)
    await release(stage)
    assert reposts(stage) == 1


async def test_with_no_restart_a_lost_note_does_not_keep_it_back(stage):
    await held(stage)
    stage.env.backend.delete_channel(thread(stage).id)
    await calm_down(stage)
    await stage.env.advance_time(34)
    assert reposts(stage) == 1


async def test_a_cool_down_that_was_ended_since_stays_over(stage, tmp_path):
    await quarrel(stage)
    await pick(stage, "card-cool", "30-30")
    backup = await back_up(stage, tmp_path)
    shown = (await stage.moderator.slash(stage.log, "queue")).response
    await stage.moderator.click(shown, label="Stop cooling #general")
    stage.env.backend.edit_channel(stage.general.id, {"rate_limit_per_user": 30})
    await restore(stage, backup)
    assert is_up(stage, await stage.member.send(stage.general, "you are an idiot"))
    await stage.env.advance_time(1900)
    assert len(notices(stage, "Cool-down over")) == 1
    assert stage.env.backend.channels[stage.general.id].rate_limit_per_user == 30
