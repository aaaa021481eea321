from dataclasses import replace
from datetime import timedelta

import pytest

from nudges.holds import Event, IllegalMove, Stage, allows, apply, moved
from tests.harness.records import MODERATOR, NOW, format_2_records

LATER = NOW + timedelta(minutes=1)
ENDINGS = {Stage.RETURNED, Stage.WITHDRAWN, Stage.LAPSED, Stage.LEFT_UP, Stage.ENDED_SINCE_BACKUP}


def hold_at(stage, **fields):
    return replace(format_2_records()["holds"], **{"stage": stage, "is_revised": False} | fields)


def moves():
    return [(stage, event) for stage in Stage for event in Event if allows(hold_at(stage), event)]


def test_only_these_moves_lead_to_publishing():
    assert {move for move in moves() if apply(hold_at(move[0]), move[1], LATER).must_be_published} == {
        (Stage.WAITING, Event.TALK_CALMED),
        *((stage, Event.RELEASED) for stage in (Stage.WAITING, Stage.ASKED, Stage.SUSPENDED)),
        *(
            (stage, event)
            for stage in (Stage.WAITING, Stage.ASKED)
            for event in (Event.REVISED_KINDLY, Event.WORDS_NOT_DELIVERED)
        ),
    }


def test_the_write_that_ends_a_hold_erases_its_text_and_no_other_does():
    for stage, event in moves():
        before = hold_at(stage)
        after = apply(before, event, LATER)
        assert after.has_ended == (after.stage in ENDINGS)
        assert after.sealed == ("" if after.has_ended else before.sealed)
        assert (after.stage_since, after.due_at, after.attempts) == (LATER, LATER, 0)
        assert (after.subject is None) == (after.stage is Stage.LEFT_UP)


@pytest.mark.parametrize(
    ("first", "second"), [(Event.WITHDRAWN, Event.RELEASED), (Event.RELEASED, Event.WITHDRAWN)]
)
def test_an_illegal_move_is_an_error(first, second):
    hold = apply(hold_at(Stage.WAITING), first, LATER)
    assert not allows(hold, second)
    with pytest.raises(IllegalMove, match=hold.stage):
        apply(hold, second, LATER)


def test_a_release_that_discord_refused_is_nobodys():
    released = apply(hold_at(Stage.SUSPENDED), Event.RELEASED, LATER, by=MODERATOR)
    assert (released.released_by, released.notice_owed) == (MODERATOR, True)
    refused = apply(released, Event.POST_REFUSED, LATER, obstacle="Locked.")
    assert (refused.released_by, refused.notice_owed, refused.obstacle) == (None, False, "Locked.")


@pytest.mark.parametrize(
    ("fields", "is_owed"), [({}, True), ({"inbox_id": None}, False), ({"is_from_cooldown": True}, False)]
)
def test_the_log_hears_of_a_hold_called_off_once_its_author_may_have_a_note(fields, is_owed):
    assert apply(hold_at(Stage.STORED, **fields), Event.CALLED_OFF, LATER).notice_owed is is_owed


def test_moved_still_ignores_a_move_that_nothing_causes():
    waiting = hold_at(Stage.WAITING)
    assert moved(waiting, Stage.LAPSED, LATER) is waiting
    assert moved(waiting, Stage.WITHDRAWN, LATER) == apply(waiting, Event.WITHDRAWN, LATER)
