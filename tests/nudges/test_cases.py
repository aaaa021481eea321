"""The case lifecycle, over seeded random histories."""

from datetime import timedelta

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from nudges.cases import Event, State, apply
from tests.harness.records import MODERATOR, NOW, make_case

REOPENING = {Event.MEMBER_REPLIED, Event.TEAM_REPLIED, Event.REVIEW_REQUESTED}


@seed(20260304)
@settings(max_examples=400, deadline=None, database=None)
@given(st.lists(st.sampled_from(Event), max_size=25))
def test_any_history_keeps_the_promises(events):
    case, outcome = make_case(), None
    for minute, event in enumerate(events):
        now = NOW + timedelta(minutes=minute)
        before, case = case, apply(case, event, now, by=MODERATOR, failure="closed DMs")
        outcome = outcome or (event if event in (Event.DELIVERED, Event.UNDELIVERABLE) else None)

        # The first outcome of sending stands for good: nothing is sent twice, or fails after arriving.
        assert (case.state is State.SENDING) == (outcome is None)
        assert (case.state is State.FAILED) == (outcome is Event.UNDELIVERABLE) == (case.subject is None)
        assert before.state is not State.FAILED or case == before
        # An event that is recorded again after a crash changes nothing.
        assert apply(case, event, now, by=MODERATOR, failure="again") == case
        # No fact is lost or listed twice, and any visible change makes the card due.
        assert case.facts[: len(before.facts)] == before.facts and len(set(case.facts)) == len(case.facts)
        is_visible = (case.state, case.facts) != (before.state, before.facts)
        assert case.revision == before.revision + is_visible
        assert not is_visible or case.due_at == case.next_due(now) == now
        # Nobody writes into a closed case, and only a closed case has a closer.
        assert not (event in REOPENING and case.state is State.CLOSED)
        assert (case.closed_by is not None) == (case.state is State.CLOSED)
        # An open case ends by itself, unless a person was asked to look.
        assert case.state is not State.OPEN or (case.idle_at is None) == (
            Event.REVIEW_REQUESTED in case.facts
        )
