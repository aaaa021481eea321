"""Where Discord refuses, or shows a member less than the bot sent."""

import discord
import pytest

from tests.cogs.analysis.quarrelling import (
    INSULT,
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
)
from tests.harness.acting import overwrite, requests_since, text_of, thread, told

NOTE_EDIT = "/channels/{}/messages/*"


def last_repost(stage):
    return [r.json for r in stage.env.http_requests if r.json and "username" in r.json][-1]


async def test_the_note_reads_whole_with_link_previews_off(stage):
    await held(stage, f"{INSULT}\n\n> and *more*")
    words = f"> {INSULT}\n> \n> \\> and \\*more\\*"
    assert letter(stage).content.endswith(words) and "short pause" in letter(stage).content
    await stage.member.click(letter(stage), label="Withdraw")
    assert letter(stage).content.endswith(words) and "You withdrew" in letter(stage).content
    assert letter(stage).embeds == []


async def test_words_too_long_for_the_note_come_in_a_file_too(stage):
    text = INSULT.ljust(1996, "!") + " end"
    await held(stage, text, attachments=[("proof.txt", b"proof")])
    assert "short pause" in letter(stage).content and letter(stage).embeds[0].description == text
    assert [await file.read() for file in letter(stage).attachments] == [b"proof", text.encode()]
    await revise(stage, "you utter idiot")
    assert [file.filename for file in letter(stage).attachments] == ["proof.txt"]
    assert letter(stage).embeds == []


async def test_long_words_stay_on_the_note_where_no_file_may_go(stage):
    text = INSULT.ljust(2000, "!")
    await overwrite(stage, stage.general, stage.bot_role, attach_files=False)
    await held(stage, text)
    await stage.member.click(letter(stage), label="Withdraw")
    assert letter(stage).embeds[0].description == text and letter(stage).attachments == []


async def test_it_returns_under_the_servers_nickname_and_avatar(stage):
    member = stage.env.backend.guilds[stage.guild.id].members[stage.member.id]
    await held_after(stage, lambda message: vars(member).update(nick="Captain", avatar="a" * 32))
    await release(stage)
    assert last_repost(stage)["username"] == "Captain"
    assert f"/guilds/{stage.guild.id}/users/{stage.member.id}/avatars/" in last_repost(stage)["avatar_url"]


async def held_after(stage, change, text=INSULT):
    message = await quarrel(stage, text)
    change(stage.env.backend.messages[stage.general.id][message.id])
    assert "Held" in await choose(stage, "Hold the message")


async def test_it_returns_silent_and_without_previews_if_it_was(stage):
    flags = discord.MessageFlags(suppress_embeds=True, silent=True).value
    await held_after(stage, lambda message: setattr(message, "flags", flags))
    await release(stage)
    assert last_repost(stage)["flags"] == flags and not last_repost(stage).get("embeds")
    assert last_repost(stage)["content"].startswith(f"{INSULT}\n-# [In reply to this message](<https")


@pytest.mark.parametrize(("length", "embeds"), [(100, 0), (2000, 1)])
async def test_our_label_leaves_room_for_its_link_previews_if_it_can(stage, length, embeds):
    preview = {"type": "link", "url": "https://example.com"}
    await held_after(stage, lambda message: message.embeds.append(preview), INSULT.ljust(length, "!"))
    await release(stage)
    (copy,) = returned(stage)
    assert len(copy.embeds) == embeds and "Delayed" in text_of(copy) and not copy.flags.suppress_embeds


@pytest.mark.parametrize(("refusals", "files"), [(1, [b"you utter idiot"]), (2, [])])
async def test_words_that_discord_refuses_are_left_off_the_note(stage, refusals, files):
    await held(stage)
    path = NOTE_EDIT.format(thread(stage).id)
    stage.env.inject_error("PATCH", path, status=400, code=240000, times=refusals)
    await revise(stage, "you utter idiot")
    assert "left them out" in letter(stage).content and "was not posted" in letter(stage).content
    assert [await file.read() for file in letter(stage).attachments] == files


async def test_a_note_that_cannot_be_edited_gives_the_message_back_at_once(stage):
    await quarrel(stage)
    stage.env.inject_error("PATCH", "/channels/*/messages/*", status=403, code=50013)
    assert "returned already" in await choose(stage, "Hold the message")
    assert [copy.content for copy in returned(stage)] == [INSULT]


async def test_the_queue_opens_without_text_that_discord_refuses(stage):
    await held(stage)
    stage.env.inject_error("PATCH", "/webhooks/*", status=400, code=240000)
    shown = await stage.moderator.slash(stage.log, "queue")
    assert "blocks a link" in told(shown) and INSULT not in told(shown)
    assert "Released" in told(await stage.moderator.click(shown.response, label="Release 1"))


@pytest.mark.parametrize(("code", "cause"), [(240000, "blocks a link"), (60003, "two-factor")])
async def test_a_refused_return_names_its_cause(stage, code, cause):
    await held(stage)
    stage.env.inject_error("POST", "/webhooks/*", status=403, code=code)
    assert cause in await release(stage)


@pytest.mark.parametrize(
    ("method", "path"), [("DELETE", "/channels/*/messages/*"), ("*", "/channels/*/webhooks")]
)
async def test_a_hold_refused_for_want_of_2fa_says_so(stage, method, path):
    message = await quarrel(stage)
    stage.env.inject_error(method, path, status=403, code=60003)
    said = await choose(stage, "Hold the message")
    assert "two-factor" in said and "Manage" not in said and is_up(stage, message)


async def test_a_slowmode_refused_for_want_of_2fa_says_so(stage):
    await quarrel(stage)
    stage.env.inject_error("PATCH", f"/channels/{stage.general.id}", status=403, code=60003)
    assert "two-factor" in told(await pick(stage, "card-cool", "10-30"))


async def test_a_slowmode_that_cannot_be_undone_says_why(stage):
    await quarrel(stage)
    await pick(stage, "card-cool", "10-30")
    stage.env.inject_error("PATCH", f"/channels/{stage.general.id}", status=403, code=60003)
    await stage.env.advance_time(601)
    assert "two-factor" in text_of(notices(stage, "Cool-down over")[0])


async def test_an_archived_thread_is_reopened_to_update_the_note(stage):
    await held(stage)
    start, thread_id = len(stage.env.http_requests), thread(stage).id
    stage.env.inject_error("PATCH", NOTE_EDIT.format(thread_id), status=400, code=50083)
    await release(stage)
    assert ("PATCH", f"/channels/{thread_id}") in requests_since(stage, start)
    assert "is back" in letter(stage).content and reposts(stage) == 1


async def test_a_thread_that_discord_archives_under_a_live_hold_is_reopened(stage):
    await held(stage)
    await revise(stage, "you utter idiot")
    stored = stage.env.backend.channels[thread(stage).id]
    stored.thread_metadata.archived = stage.env.bot.get_channel(stored.id).archived = True
    await stage.env.advance_time(86401)
    assert not stored.thread_metadata.archived
