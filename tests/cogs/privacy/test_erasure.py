"""Erasing hides no act from the team and lifts no limit."""

import dataclasses
import re
from typing import get_args, get_type_hints

import pytest

from nudges.flags import FLAGS_AN_HOUR
from nudges.people import Person
from nudges.privacy import labels
from nudges.relays import REPLIES_A_MINUTE
from nudges.store import Store
from tests.harness.acting import (
    card,
    cards,
    nudge,
    overwrite,
    posts,
    private_threads,
    reply,
    restart,
    store_of,
    text_of,
    thread,
    told,
)
from tests.harness.records import contents

_NOT_PEOPLE = re.compile(
    r"(guild|channel|message|card|inbox|parent|thread|role|origin|webhook|rule|copy|letter)_ids?$"
)


async def erase(stage, actor):
    shown = await actor.slash(stage.general, "privacy")
    return told(await actor.click(shown.response, label="Erase everything"))


async def flag(stage, author=None):
    message = await (author or stage.member).send(stage.general, "spoiler")
    result = await stage.neighbour.context_menu(stage.general, "Flag for moderators", message)
    return told(await stage.neighbour.submit_modal(result, {}) if result.modal else result)


def test_every_stored_id_of_a_person_is_marked_and_has_a_line_in_privacy():
    for table, hint in get_type_hints(Store).items():
        for field in dataclasses.fields(get_args(hint)[0]):
            marks = [mark for mark in getattr(field.type, "__metadata__", ()) if isinstance(mark, Person)]
            if "int" in str(field.type) and re.search(r"_(ids?|by)$", field.name):
                assert marks or _NOT_PEOPLE.search(field.name), f"{table}.{field.name}"
            assert all(mark.counted_as in labels() for mark in marks), f"{table}.{field.name}"


async def test_a_redrawn_card_still_names_a_moderator_who_erased_their_data(stage, either_store):
    await nudge(stage)
    await nudge(stage, "And another thing")
    await stage.moderator.click(card(stage), label="Close")
    assert await erase(stage, stage.moderator) == "Done. It is erased."
    assert str(stage.moderator.id) not in repr(await contents(store_of(stage)))
    await restart(stage)

    await stage.member.click(posts(thread(stage))[-1], label="Got it")

    shown, mention = text_of(card(stage)), stage.moderator.mention
    assert "Acknowledged" in shown and "erased" not in shown
    assert f"Moderator: {mention} (demo-moderator)" in shown
    assert f"Closed by {mention}" in shown and f"Gentle reminder by {mention}" in shown


async def test_a_card_that_is_not_posted_yet_keeps_its_moderator(stage):
    stage.env.inject_error("POST", f"/channels/{stage.log.id}/messages", status=403, code=50013)
    await nudge(stage)
    assert not cards(stage)

    assert "does not name you for: 1" in await erase(stage, stage.moderator)
    await stage.env.advance_time(3600)
    assert stage.moderator.mention in text_of(card(stage))
    assert await erase(stage, stage.moderator) == "Done. It is erased."


async def test_a_name_that_the_card_must_hide_stays_on_record_and_off_the_card(stage):
    await overwrite(stage, stage.log, stage.member, view_channel=True)
    stage.onlooker.members = [stage.neighbour]
    await nudge(stage)
    assert "does not name you for: 1" in await erase(stage, stage.moderator)
    await stage.member.click(posts(thread(stage))[-1], label="Got it")
    assert stage.moderator.mention not in text_of(card(stage))
    assert [case.moderator_id for case in await store_of(stage).cases.find({})] == [stage.moderator.id]


@pytest.mark.parametrize("eraser", ["neighbour", "member"])
async def test_erasing_does_not_lift_the_limit_on_flags(stage, either_store, eraser):
    await stage.admin.slash(stage.log, "setup", flags=True)
    for _ in range(FLAGS_AN_HOUR):
        assert "Thank you" in await flag(stage)
    await erase(stage, getattr(stage, eraser))
    assert str(getattr(stage, eraser).id) not in repr(await contents(store_of(stage)))
    await restart(stage)

    assert "several messages" in await flag(stage)
    await stage.env.advance_time(3660)
    assert await store_of(stage).limit_uses.count({}) == 0
    assert "Thank you" in await flag(stage)


async def test_erasing_does_not_lift_the_limit_on_replies(stage):
    await nudge(stage)
    letter = posts(thread(stage))[0]
    for number in range(REPLIES_A_MINUTE):
        assert "a lot" not in told(await reply(stage.member, letter, f"word {number}"))
    await erase(stage, stage.member)
    await nudge(stage, "And another thing")
    letter = posts(private_threads(stage)[-1])[-1]
    assert "That is a lot" in told(await reply(stage.member, letter, "one too many"))
