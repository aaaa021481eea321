"""What the hold's workflow owes beyond the usual path."""

from cogs.holds.workflow import HoldWorkflow, advance_hold, withdraw_all
from cogs.platform.clock import now
from cogs.platform.locks import Lock
from nudges.holds import Stage
from tests.cogs.analysis.quarrelling import held, is_up, letter, more, quarrel, release, returned
from tests.harness.acting import labels, private_threads, requests_since, store_of, text_of, told


async def the_hold(stage):
    (hold,) = await store_of(stage).holds.find({})
    return hold


async def workflow_of(stage):
    context = stage.env.bot.get_cog("HeldAuthor")._context
    server = await context.core.servers.get(stage.guild.id, now())
    return HoldWorkflow(context, server, await the_hold(stage))


async def erase(stage):
    shown = await stage.member.slash(stage.general, "privacy")
    await stage.member.click(shown.response, label="Erase everything")


async def test_an_older_program_can_still_move_a_hold(stage):
    await held(stage)
    await (await workflow_of(stage)).move(Stage.ASKED, "a reason")
    hold = await the_hold(stage)
    assert (hold.stage, hold.obstacle) == (Stage.ASKED, "a reason")


async def test_erasing_takes_the_buttons_off_a_note_that_another_process_owns(stage, monkeypatch):
    await held(stage)
    assert "Revise" in labels(letter(stage))
    monkeypatch.setattr(stage.env.bot.core.timer, "owns", lambda record: False)
    await erase(stage)
    assert not labels(letter(stage))


async def test_a_return_is_counted_once_and_marked_in_the_servers_language(stage):
    await held(stage)
    await stage.admin.slash(stage.log, "setup", language="de")
    stage.env.bot.core.events["message_returned"] = 5
    await release(stage)
    assert stage.env.bot.core.events["message_returned"] == 6
    (copy,) = returned(stage)
    assert "delayed" not in text_of(copy).lower() + copy.author.name.lower()


async def test_a_process_leaves_alone_a_hold_that_is_gone_or_anothers(stage, monkeypatch):
    await held(stage)
    context, hold = stage.env.bot.get_cog("HeldAuthor")._context, await the_hold(stage)
    monkeypatch.setattr(context.core.timer, "owns", lambda record: False)
    before = len(stage.env.http_requests)
    await advance_hold(context, hold.id)
    monkeypatch.setattr(context.core.timer, "owns", lambda record: True)
    await advance_hold(context, "no such hold")
    assert requests_since(stage, before) == []


async def test_a_hold_and_its_author_are_locked_by_their_own_keys(stage, monkeypatch):
    timer, taken = stage.env.bot.core.timer, set()
    working_on = timer.working_on

    def watched(key, kind=None):
        taken.add((key, kind))
        return working_on(key, kind)

    monkeypatch.setattr(timer, "working_on", watched)
    await held(stage)
    hold = await the_hold(stage)
    assert (f"{stage.guild.id} {stage.member.id}", Lock.MEMBER) in taken
    taken.clear()
    await withdraw_all(stage.env.bot.get_cog("HeldAuthor")._context, stage.member.id, None)
    assert {lock for lock in taken if lock[0] in (hold.id, None, Lock.HOLD)} == {(hold.id, Lock.HOLD)}


async def test_a_second_hold_uses_the_first_ones_thread(stage):
    await held(stage)
    await stage.env.advance_time(2 * 86400)
    await held(stage)
    assert len(private_threads(stage)) == 1


async def test_nothing_is_deleted_if_the_note_cannot_be_read_back(stage):
    message = await quarrel(stage)
    screen = await more(stage)
    stage.env.inject_error("GET", "/channels/*/messages", status=403, code=50001, times=None)
    answer = told(await stage.moderator.click(screen, label="Hold the message (deletes it)"))
    assert "I cannot read their thread" in answer and is_up(stage, message)
