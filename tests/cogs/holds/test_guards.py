"""Who may see and rule on a hold, and what must be true before a message is deleted or posted."""

import discord
import pytest

from cogs.holds import repost
from cogs.holds.start import take
from cogs.holds.workflow import HoldWorkflow
from cogs.platform.analysis_context import Order
from cogs.platform.clock import now
from nudges.errors import Refusal
from nudges.holds import Event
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
    stored_chat,
    suggestion,
)
from tests.harness.acting import overwrite, restart, store_of, text_of, told


async def promote(stage, member):
    """Moderators may know each other, so the check on anonymity no longer looks through their eyes."""
    stage.onlooker.members.remove(member)
    stage.env.backend.add_member_role(stage.guild.id, member.id, stage.moderator_role.id)
    await stage.env.settle()


@pytest.mark.parametrize("permission", ["view_channel", "read_message_history", "manage_messages"])
async def test_the_queue_hides_a_channel_that_is_not_the_moderators(stage, permission):
    await quarrel(stage)
    await pick(stage, "card-cool", "10-30")
    await stage.member.send(stage.general, "you are an idiot")
    earlier = [await stage.moderator.slash(stage.log, "queue") for _ in range(2)]
    assert "you are an idiot" in told(earlier[0]) and "being cooled" in told(earlier[0])
    await overwrite(stage, stage.general, stage.moderator, **{permission: False})
    shown = await stage.moderator.slash(stage.log, "queue")
    assert told(shown) == "0 messages held" and not shown.response.components
    for result, label in zip(earlier, ("Release 1", "Stop cooling #general"), strict=True):
        assert "do not moderate" in told(await stage.moderator.click(result.response, label=label))
    assert reposts(stage) == 0 and notices(stage, "Cool-down over") == []


async def test_nobody_releases_their_own_message(stage):
    await held(stage)
    await promote(stage, stage.member)
    assert "for another moderator" in told(await stage.member.slash(stage.log, "queue"))
    assert "about you" in await release(stage, by=stage.member)
    assert reposts(stage) == 0


@pytest.mark.parametrize("is_on_card", [True, False], ids=["who brought it on", "whom it holds"])
async def test_nobody_ends_a_cool_down_that_is_about_them(stage, is_on_card):
    await quarrel(stage)
    await pick(stage, "card-cool", "10-30")
    actor = stage.member
    if not is_on_card:
        stage.onlooker.members.append(actor := stage.join("latecomer"))
        await actor.send(stage.general, "you are an idiot")
        await store_of(stage).incident_parties.delete({"member_id": actor.id})
    await promote(stage, actor)
    shown = (await actor.slash(stage.log, "queue")).response
    assert "about you" in told(await actor.click(shown, label="Stop cooling #general"))
    assert notices(stage, "Cool-down over") == []


async def test_nobody_holds_their_own_message(stage):
    message = await quarrel(stage)
    await promote(stage, stage.member)
    assert "about you" in told(await stage.member.click(suggestion(stage), label="More"))
    context = stage.env.bot.get_cog("Queue").context
    server = await context.core.servers.get(stage.guild.id, now())
    with pytest.raises(Refusal, match="your own message"):
        await take(context, server, message, Order(stage.member.id))
    assert is_up(stage, message)


def just_before_deleting(monkeypatch, act):
    apply = HoldWorkflow.apply

    async def late_apply(self, event, obstacle=""):
        if event is Event.AUTHOR_TOLD:
            act()
        await apply(self, event, obstacle)

    monkeypatch.setattr(HoldWorkflow, "apply", late_apply)


@pytest.mark.parametrize(("field", "value"), [("content", "Sorry, that was rude"), ("attachments", [])])
async def test_a_message_edited_after_it_was_stored_is_not_deleted(stage, monkeypatch, field, value):
    message = await quarrel(stage, attachments=[("proof.txt", b"proof")])
    stored = stage.env.backend.messages[stage.general.id][message.id]
    just_before_deleting(monkeypatch, lambda: setattr(stored, field, value))
    assert "has changed" in await choose(stage, "Hold the message")
    assert is_up(stage, message) and "Never mind" in letter(stage).content and await stored_chat(stage) == 0


async def test_a_message_that_someone_else_deleted_first_never_returns(stage, monkeypatch):
    message = await quarrel(stage)
    just_before_deleting(monkeypatch, lambda: stage.env.backend.delete_message(stage.general.id, message.id))
    assert "just deleted" in await choose(stage, "Hold the message")
    await restart(stage)
    assert reposts(stage) == 0 and await stored_chat(stage) == 0


async def test_a_deletion_that_may_be_anothers_is_left_to_a_moderator(stage):
    await quarrel(stage)
    stage.env.inject_error("DELETE", f"/channels/{stage.general.id}/messages/*", status=404, code=10008)
    assert "Someone else may have deleted it" in await choose(stage, "Hold the message")
    await restart(stage)
    assert reposts(stage) == 0 and "was not posted" in letter(stage).content


@pytest.mark.parametrize(
    ("is_first_try", "stage_reached"), [(True, "left up"), (False, "suspended")], ids=["first", "later"]
)
async def test_a_channel_that_closes_before_the_deletion(stage, monkeypatch, is_first_try, stage_reached):
    message = await quarrel(stage)
    path = f"/channels/{stage.general.id}/messages/{message.id}"

    def close():
        stage.env.backend.faults.append(
            {"method": "GET", "path": path, "status": 403, "code": 50001, "message": "No access", "times": 1}
        )

    if is_first_try:
        just_before_deleting(monkeypatch, close)
    else:
        stage.env.inject_error("DELETE", path, status=503)
    await choose(stage, "Hold the message")
    close()
    await stage.env.advance_time(20)
    (hold,) = await store_of(stage).holds.find({})
    assert (hold.stage, hold.obstacle) == (stage_reached, "I can no longer read its channel.")


async def test_a_deletion_that_was_answered_with_an_error_is_ours(stage):
    message = await quarrel(stage)
    stage.env.inject_error("DELETE", f"/channels/{stage.general.id}/messages/*", status=503)
    await choose(stage, "Hold the message")
    stage.env.backend.delete_message(stage.general.id, message.id)
    await restart(stage)
    assert [copy.content for copy in returned(stage)] == [INSULT]


@pytest.mark.parametrize("hides_previews", [False, True])
async def test_an_earlier_copy_is_looked_for_before_posting_again(stage, monkeypatch, hides_previews):
    post_copy = repost.post_copy

    async def posted_but_unanswered(*arguments):
        monkeypatch.setattr(repost, "post_copy", post_copy)
        await post_copy(*arguments)
        raise ConnectionResetError

    message = await quarrel(stage)
    flags = discord.MessageFlags(suppress_embeds=hides_previews)
    stage.env.backend.messages[stage.general.id][message.id].flags = flags.value
    await choose(stage, "Hold the message")
    monkeypatch.setattr(repost, "post_copy", posted_but_unanswered)
    assert "as soon as Discord answers" in await release(stage)
    await stage.neighbour.send(stage.general, "and the talk goes on")
    await stage.env.advance_time(20)
    assert reposts(stage) == 1 and "is back" in text_of(letter(stage))


async def test_a_copy_that_a_repeated_request_made_is_removed(stage, monkeypatch):
    post_copy = repost.post_copy

    async def twice(*arguments):
        await post_copy(*arguments)
        await post_copy(*arguments)

    await held(stage)
    monkeypatch.setattr(repost, "post_copy", twice)
    await release(stage)
    assert (reposts(stage), len(returned(stage))) == (2, 1)


async def test_withdrawn_words_are_gone_from_the_disk(stage, settings):
    await held(stage)
    await revise(stage, "you utter idiot")
    (hold,) = await store_of(stage).holds.find({})
    assert "erased my copy" in told(await stage.member.click(letter(stage), label="Withdraw"))
    assert hold.sealed[:6] == "gAAAAA"
    assert not any(b"gAAAAA" in path.read_bytes() for path in settings.data_dir.glob("*.sqlite3*"))
