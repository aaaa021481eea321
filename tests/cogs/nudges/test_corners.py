"""Field cases 25 to 34, for nudges and replies."""

import discord
import pytest

from tests.harness.acting import (
    card,
    cards,
    grant_bot,
    nudge,
    open_picker,
    overwrite,
    posts,
    private_threads,
    reply,
    restart,
    text_of,
    thread,
    told,
    under_card,
)
from tests.harness.faults import BAD_LINK, close_dms, refuse_text, restrict_age, time_out


@pytest.mark.parametrize("has_thread", [False, True])
@pytest.mark.parametrize("has_dms", [False, True])
async def test_case_25_a_timed_out_member_gets_a_dm_and_the_moderator_is_told(stage, has_thread, has_dms):
    if has_thread:
        await nudge(stage)
    message = await stage.member.send(stage.general, "hello")
    await time_out(stage, stage.member)
    if not has_dms:
        close_dms(stage, stage.member)
    answer = await nudge(stage, message=message)
    assert "timed out" in answer and ("by direct message" in answer) == has_dms
    assert len(posts(stage.member.user.dm_channel)) == has_dms
    assert [len(posts(each)) for each in private_threads(stage)] == [has_thread + (not has_dms)] * (
        has_thread or not has_dms
    )


async def test_case_25_a_reply_follows_a_member_who_was_timed_out_since(stage):
    await nudge(stage)
    await time_out(stage, stage.member)
    assert "timed out" in told(await reply(stage.moderator, card(stage), "Still there?"))
    assert "Still there?" in posts(stage.member.user.dm_channel)[0].content and len(posts(thread(stage))) == 1


async def test_case_28_a_fetched_message_is_found_by_nickname(stage):
    message = await stage.member.send(stage.general, "hello")
    stage.env.backend.get_member(stage.guild.id, stage.member.id).nick = "Captain"
    await restart(stage)
    for typed in ("capt", "member-one"):
        (choice,) = await stage.moderator.autocomplete(stage.general, "nudge", "message", typed)
        assert choice["name"].startswith("Captain") and choice["value"] == str(message.id)


async def test_case_29_a_member_has_one_thread_on_each_side_of_an_age_gate(stage):
    adults = stage.guild.create_text_channel("adults")
    await stage.env.settle()
    restrict_age(stage, adults)
    for channel in (stage.general, adults) * 2:
        await nudge(stage, channel=channel)
    assert [[len(posts(each)) for each in channel.threads] for channel in (stage.general, adults)] == [
        [2],
        [2],
    ]


async def test_case_29_a_fallback_behind_the_gate_is_passed_over(stage):
    adults = stage.guild.create_text_channel("adults")
    await stage.admin.slash(stage.log, "setup", fallback_channel=adults)
    await overwrite(stage, stage.general, stage.bot_role, create_private_threads=False)
    restrict_age(stage, adults)
    assert "direct message" in await nudge(stage) and private_threads(stage) == []


@pytest.mark.settings(message_content_intent=True)
async def test_case_29_a_file_from_behind_the_gate_is_not_copied_to_an_open_log(stage):
    restrict_age(stage, stage.general)
    await nudge(stage)
    await stage.member.send(thread(stage), "Look", attachments=[("proof.png", b"picture")])
    (entry,) = under_card(stage)
    assert entry.attachments == [] and "age-restricted" in text_of(entry)


@pytest.mark.settings(message_content_intent=True)
async def test_case_30_a_refused_quote_is_left_off_the_picker_and_the_card(stage, monkeypatch):
    first, second = [await stage.member.send(stage.general, f"Look: {BAD_LINK}") for _ in range(2)]
    refuse_text(monkeypatch)
    assert "Sent" in await nudge(stage, message=first)
    await stage.moderator.slash(stage.general, "nudge", template="gentle", message=second.jump_url)
    await stage.member.click(posts(thread(stage))[-1], label="Got it")
    assert ["blocks a link" in text_of(each) for each in cards(stage)] == [True, True]
    assert "Acknowledged" in text_of(card(stage))


@pytest.mark.settings(message_content_intent=True)
async def test_case_30_a_nudge_goes_without_a_refused_note_and_says_so(stage, monkeypatch):
    await stage.member.send(stage.general, "hello there")
    refuse_text(monkeypatch)
    result = await stage.moderator.slash(
        stage.general, "nudge", template="gentle", member=stage.member, note=BAD_LINK
    )
    assert "Discord refused your note" in told(result)
    (letter,) = posts(thread(stage))
    assert "close to the line" in letter.content and "would not deliver this note" in letter.content
    assert "refused the note" in text_of(card(stage)) and "hello there" in text_of(card(stage))


async def test_case_30_a_refused_template_or_nickname_does_not_stop_a_nudge(stage, monkeypatch):
    refuse_text(monkeypatch, "close to the line", 200000)
    refuse_text(monkeypatch, "A note for member-one", 200001)
    assert "template's text" in await nudge(stage)
    assert (
        thread(stage).name == "A note for you"
        and "would not deliver our words" in posts(thread(stage))[0].content
    )
    assert "Case 1" in told(await stage.moderator.slash(stage.log, "history", member=stage.member))


async def test_case_30_both_sides_are_told_of_a_refused_reply(stage, monkeypatch):
    await nudge(stage)
    refuse_text(monkeypatch)
    assert "only know that you replied" in told(await reply(stage.member, posts(thread(stage))[0], BAD_LINK))
    assert "Not delivered" in told(await reply(stage.moderator, card(stage), BAD_LINK))
    await stage.env.advance_time(600)
    assert ["blocks a link" in text_of(entry) for entry in under_card(stage)] == [True, True]
    assert len(posts(thread(stage))) == 1


async def test_case_31_menus_come_back_after_a_kick_and_an_invite_while_down(either_store, stage):
    backend = stage.env.backend
    for command, options in (("template pin", {"template": "memes"}), ("setup", {"flags": True})):
        await stage.admin.slash(stage.log, command, **options)
        before = set(backend.commands[stage.guild.id])
        backend.commands[stage.guild.id].clear()
        await restart(stage)
        assert before and set(backend.commands[stage.guild.id]) == before


@pytest.mark.settings(message_content_intent=True)
async def test_case_32_a_members_own_app_in_components_v2(stage):
    backend, app = stage.env.backend, stage.env.create_user("say-app", bot=True)
    text = {"type": 10, "content": "Said through an app"}
    stored = backend.create_message(
        stage.general.id,
        app.id,
        components=[{"type": 17, "components": [text]}],
        flags=discord.MessageFlags(components_v2=True).value,
        webhook_id=app.id,
        interaction_metadata={
            "id": "1",
            "type": 2,
            "user": {
                "id": str(stage.member.id),
                "username": "member-one",
                "discriminator": "0",
                "avatar": None,
            },
            "authorizing_integration_owners": {"1": str(stage.member.id)},
        },
    )
    await stage.env.settle()
    picker = await open_picker(stage, next(m for m in stage.general.history() if m.id == stored.id))
    assert stage.member.mention in picker.content and "Said through an app" in text_of(picker)
    await stage.moderator.slash(stage.general, "nudge", template="gentle", member=stage.member)
    assert "Said through an app" in text_of(card(stage)) and len(posts(thread(stage))) == 1


async def test_case_34_the_owners_missing_2fa_is_named(stage):
    await stage.admin.slash(stage.log, "setup", dm_fallback=False)
    stage.env.inject_error("POST", "/channels/*/threads", status=403, code=60003)
    assert "two-factor" in await nudge(stage)


async def test_a_thread_that_the_member_cannot_be_added_to_does_not_stay(stage):
    await grant_bot(stage, manage_channels=True)  # The simulator's word for Manage Threads.
    stage.env.inject_error("PUT", "/channels/*/thread-members/*", status=403, code=50001)
    assert "direct message" in await nudge(stage)
    assert private_threads(stage) == []


async def test_an_empty_thread_that_cannot_be_deleted_is_archived(stage):
    await grant_bot(stage, manage_channels=True)
    stage.env.inject_error("PUT", "/channels/*/thread-members/*", status=403, code=50013)
    stage.env.inject_error("DELETE", "/channels/*", status=403, code=50013)
    await nudge(stage)
    assert stage.env.backend.channels[thread(stage).id].thread_metadata.archived


async def test_a_nudge_that_is_given_up_leaves_no_empty_thread(stage):
    await grant_bot(stage, manage_channels=True)
    stage.env.inject_error("PUT", "/channels/*/thread-members/*", status=503)
    await nudge(stage)
    stage.guild.remove_member(stage.member)
    await stage.env.advance_time(60)
    assert "Failed" in text_of(card(stage)) and private_threads(stage) == []


async def test_a_start_clears_a_thread_that_a_kill_left_empty_and_no_other(stage):
    await grant_bot(stage, manage_channels=True)
    await nudge(stage)
    used, backend = thread(stage), stage.env.backend
    theirs = backend.create_thread(stage.general.id, "mine", stage.neighbour.id, type=12)
    backend.create_thread(stage.general.id, "A note for member-two", backend.bot_user.id, type=12)
    await restart(stage)
    await stage.env.advance_time(1)
    assert {each.id for each in private_threads(stage)} == {used.id, theirs.id}
