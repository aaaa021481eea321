"""A form and autocomplete cannot be deferred, so they must answer while the database hangs."""

import asyncio
from contextlib import contextmanager

import pytest

from cogs.platform import responses
from tests.harness.acting import card, nudge, open_picker, posts, restart, text_of, thread, told, under_card


@pytest.fixture
def stalled(stage, monkeypatch):
    """Every read hangs. Gives the tables that were asked for."""
    monkeypatch.setattr(responses, "_OPTIONAL_READ_SECONDS", 0.01)

    @contextmanager
    def stall():
        asked = []

        async def hang(table, *arguments):
            asked.append(table)
            await asyncio.sleep(5)
            raise AssertionError("The answer waited for the store.")

        with monkeypatch.context() as patch:
            patch.setattr(stage.env.bot.database, "find", hang)
            yield asked

    return stall


async def names(person, channel, command="nudge"):
    return [choice["name"] for choice in await person.autocomplete(channel, command, "template", "")]


async def add_template(stage, name):
    form = await stage.admin.slash(stage.log, "template add")
    await stage.admin.submit_modal(form, {"name": name, "text": "Hi {member}, no pineapple please."})


async def test_forms_and_autocomplete_answer_from_memory(stage, stalled):
    await add_template(stage, "Pizza")
    await nudge(stage)
    picker = await open_picker(stage, await stage.neighbour.send(stage.general, "hello"))
    await stage.moderator.click(picker, label="Preview or add a note")
    with stalled() as asked:
        assert "Pizza" in await names(stage.moderator, stage.general)
        assert "Pizza" in await names(stage.admin, stage.log, "template edit")
        assert await stage.moderator.autocomplete(stage.general, "nudge", "message", "")
        assert (await stage.moderator.click(card(stage), label="Reply")).modal["title"] == "Reply in case 1"
        assert (await stage.member.click(posts(thread(stage))[0], label="Reply")).modal
        assert (await stage.moderator.click(picker, label="Add a note")).modal
        assert (await stage.admin.slash(stage.log, "template add")).modal
        assert "pineapple" in str(
            (await stage.admin.slash(stage.log, "template edit", template="pizza")).modal
        )
    assert asked == []


async def test_memory_follows_a_change_of_who_moderates(stage, stalled):
    await nudge(stage)
    assert await names(stage.moderator, stage.general)
    await stage.admin.slash(stage.log, "setup", moderator_role=stage.guild.create_role("Others"))
    with stalled():
        assert await names(stage.moderator, stage.general) == []
        assert "Only this server's moderators" in told(
            await stage.moderator.click(card(stage), label="Reply")
        )
        assert "for the member" in told(await stage.admin.click(posts(thread(stage))[0], label="Reply"))


async def test_an_erased_case_is_not_remembered(stage):
    await nudge(stage)
    shown = await stage.member.slash(stage.general, "privacy")
    await stage.member.click(shown.response, label="Erase everything")
    assert "no longer stored" in told(await stage.moderator.click(card(stage), label="Reply"))


async def test_after_a_restart_a_blank_form_opens_and_submitting_it_is_checked(stage, stalled):
    await nudge(stage)
    # By then it owes no work, so a start does not read it.
    await stage.env.advance_time(4 * 86400)
    await restart(stage)
    letter = posts(thread(stage))[0]
    with stalled():
        assert "Gentle reminder" in await names(stage.moderator, stage.general)
        teams = await stage.moderator.click(card(stage), label="Reply")
        members = await stage.member.click(letter, label="Reply")
        strangers = await stage.admin.click(letter, label="Reply")
    assert "for the member" in told(await stage.admin.submit_modal(strangers, {"text": "not mine"}))
    await stage.member.submit_modal(members, {"text": "sorry"})
    await stage.moderator.submit_modal(teams, {"text": "thanks"})
    assert [text_of(message).split()[0] for message in under_card(stage)] == ["sorry", "thanks"]
