import pytest

from nudges.hold_cipher import HoldCipher
from tests.cogs.analysis.quarrelling import (
    INSULT,
    calm_down,
    choose,
    held,
    is_up,
    letter,
    notices,
    press,
    quarrel,
    release,
    restart_with,
    returned,
    revise,
    stored_chat,
    suggestion,
)
from tests.harness.acting import overwrite, pinged, store_of, text_of, told
from tests.harness.records import FORMAT_2_KEY, contents, fill, format_2_records

FILES = [("proof.txt", b"proof"), ("SPOILER_big.bin", bytes(range(256)) * 5000)]


async def ask_for_revision(stage):
    """An angry board has no room for it, so after a minute it goes to its author."""
    for number in range(4):
        await stage.neighbour.send(stage.general, f"idiot number {number}")
    await stage.env.advance_time(64)
    assert "another way" in text_of(letter(stage))


async def test_a_held_message_is_sealed_and_returns_whole_when_the_talk_calms(stage, either_store):
    text = f"{INSULT} {stage.neighbour.mention} @everyone **really**"
    message = await held(stage, text, attachments=FILES)
    assert not is_up(stage, message) and f"Message held by {stage.moderator.mention}" in text_of(
        suggestion(stage)
    )
    assert INSULT in text_of(letter(stage)) and len(letter(stage).attachments) == 2
    stored = repr(await contents(store_of(stage)))
    assert await stored_chat(stage) == 3 and "idiot" not in stored and "proof" not in stored

    await calm_down(stage)
    await stage.env.advance_time(34)
    (copy,) = returned(stage)
    assert (copy.content, copy.author.name) == (text, stage.member.name)
    assert [(file.filename, await file.read()) for file in copy.attachments] == FILES
    assert "Delayed" in text_of(copy) and str(message.reference.message_id) in text_of(copy)
    assert stage.env.backend.messages[stage.general.id][copy.id].ping_user_ids == []
    assert pinged(stage) == {stage.member.id}
    assert "is back" in text_of(letter(stage)) and letter(stage).components == []
    assert await stored_chat(stage) == 0


async def test_a_kinder_revision_is_posted(stage):
    await held(stage)
    await ask_for_revision(stage)
    assert "for the member" in told(await stage.admin.click(letter(stage), label="Withdraw"))
    assert "on its way" in await revise(stage, "I see it differently")
    (copy,) = returned(stage)
    assert copy.content == "I see it differently" and "revised" in text_of(copy)
    assert "Your revised message is in" in text_of(letter(stage))
    assert await stored_chat(stage) == 0


async def test_a_harsh_revision_stays_with_its_author_until_a_moderator_releases_it(stage):
    await held(stage)
    assert "was not posted" in await revise(stage, "you utter idiot")
    await stage.env.advance_time(120)
    assert returned(stage) == [] and "you utter idiot" in text_of(letter(stage))
    listing = told(await stage.moderator.slash(stage.log, "queue"))
    assert "Suspended" in listing and "you utter idiot" in listing
    assert "Released" in await release(stage)
    assert [copy.content for copy in returned(stage)] == ["you utter idiot"]
    assert stage.moderator.mention in text_of(notices(stage, "Held message released")[0])


async def test_an_unanswered_hold_is_suspended_and_in_the_end_erased(stage):
    await held(stage)
    await ask_for_revision(stage)
    await stage.env.advance_time(601)
    assert "within a week" in text_of(letter(stage))
    await stage.env.advance_time(7 * 86400)
    assert "erased my copy" in text_of(letter(stage)) and INSULT in text_of(letter(stage))
    assert returned(stage) == [] and await stored_chat(stage) == 0


async def test_withdrawing_erases_it(stage):
    await held(stage, attachments=FILES[:1])
    assert "withdrawn" in told(await stage.member.click(letter(stage), label="Withdraw"))
    await stage.env.advance_time(70)
    assert returned(stage) == [] and await stored_chat(stage) == 0
    assert INSULT not in text_of(suggestion(stage))


async def test_privacy_shows_and_erases_it(stage):
    await held(stage, attachments=FILES[:1])
    shown = await stage.member.slash(stage.general, "privacy")
    assert "were held: **1**" in told(shown) and "never keep" not in told(shown)
    await stage.member.click(shown.response, label="Erase everything")
    await stage.env.advance_time(70)
    assert str(stage.member.id) not in repr(await contents(store_of(stage)))
    assert returned(stage) == [] and await stored_chat(stage) == 0


async def too_long(stage):
    message = await quarrel(stage)
    stage.env.backend.messages[stage.general.id][message.id].content = INSULT + "!" * 2000
    return message


async def too_large(stage):
    return await quarrel(stage, attachments=[("film.mp4", bytes(10 * 1024 * 1024 + 1))])


async def no_webhooks(stage):
    await overwrite(stage, stage.general, stage.bot_role, manage_webhooks=False)
    return await quarrel(stage)


async def unreachable(stage):
    stage.env.inject_error("POST", "/channels/*/threads", status=400, code=160006, times=None)
    await stage.admin.slash(stage.log, "setup", dm_fallback=False)
    return await quarrel(stage)


async def undeletable(stage):
    stage.env.inject_error("DELETE", f"/channels/{stage.general.id}/messages/*", status=403, code=50013)
    return await quarrel(stage)


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (too_long, "longer than"),
        (too_large, "larger than"),
        (no_webhooks, "Manage Webhooks"),
        (unreachable, "cannot be told"),
        (undeletable, "Manage Messages"),
    ],
)
async def test_what_cannot_be_held_stays_up_and_a_nudge_is_offered(stage, write, cause):
    message = await write(stage)
    result = await press(stage, "Hold the message")
    assert cause in told(result) and "Nudge the author" in str(result.response.components)
    await stage.env.advance_time(70)
    assert is_up(stage, message) and returned(stage) == [] and await stored_chat(stage) == 0
    assert "Noted" in await choose(stage, "Not a problem")


async def test_what_cannot_return_waits_for_the_cure(stage):
    await held(stage)
    await overwrite(stage, stage.general, stage.member, send_messages=False)
    assert "may not write there" in await release(stage)
    assert returned(stage) == []
    await overwrite(stage, stage.general, stage.member, send_messages=True)
    await release(stage)
    assert len(returned(stage)) == 1


async def test_a_hold_still_ends_after_analysis_is_switched_off(stage):
    await held(stage)
    await restart_with(stage, enabled=False)
    assert [copy.content for copy in returned(stage)] == [INSULT] and await stored_chat(stage) == 0


async def test_with_the_wrong_key_it_waits_for_the_right_one(stage):
    await held(stage)
    await restart_with(stage, enabled=True, key="not the key that sealed this message")
    assert returned(stage) == [] and await stored_chat(stage) == 1
    await restart_with(stage, enabled=True)
    assert [copy.content for copy in returned(stage)] == [INSULT]


async def test_what_format_2_sealed_still_opens(bare_stage):
    store, records = store_of(bare_stage), format_2_records()
    await fill(store, {"held_pieces": records["held_pieces"]})
    vault = HoldCipher(store.held_pieces, FORMAT_2_KEY)
    ((label, data),) = await vault.fetch_files(records["holds"])
    assert (vault.open(records["holds"]).text, label.name, data) == ("Held 日本語", "a.txt", b"proof")
