from collections import Counter
from dataclasses import replace
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.chat.message import ChatMessage
from analysis.engine import Hold, HoldState
from analysis.engine.entry import Entry
from analysis.engine.limits import Limits
from analysis.engine.settings import Settings
from analysis.scoring.scores import Score
from tests.analysis.conversations import ATTACK, CROSS, GLAD, PLAIN, SHARP, START, Room, scored

JAB = scored(hostile=0.64, annoyance=0.6)


def room_of(mood: Score, count: int = 5, **chosen: Any) -> Room:
    room = Room(may_hold=True, **chosen)
    for number in range(count):
        room.say(f"user{number}", mood)
    return room


def states(room: Room) -> list[tuple[str, float]]:
    return [(hold.state, hold.seconds) for hold in room.seen(Hold)]


@pytest.mark.parametrize(
    ("mood", "count", "message", "held"),
    [
        pytest.param(CROSS, 5, ATTACK, True, id="attack in a cross room"),
        pytest.param(scored(fear=0.9), 9, scored(hostile=0.9, fear=0.9), True, id="threat in a scared room"),
        pytest.param(GLAD, 5, JAB, False, id="jab that a happy room absorbs"),
        pytest.param(CROSS, 5, JAB, True, id="the same jab in a cross room"),
        pytest.param(CROSS, 5, scored(hostile=0.6), False, id="only probably hostile"),
        pytest.param(PLAIN, 0, ATTACK, False, id="alone on an empty board"),
        pytest.param(scored(fear=0.9), 5, scored(sadness=0.9, fear=0.9), False, id="sad story"),
        pytest.param(CROSS, 5, scored(rude=0.99, joy=0.8), False, id="cheerful swearing"),
        pytest.param(CROSS, 5, scored(anger=0.99), False, id="anger at nobody"),
    ],
)
def test_what_is_held(mood: Score, count: int, message: Score, held: bool) -> None:
    room = room_of(mood, count)
    room.say("ann", message)
    assert states(room) == [("held", 0)] * held
    assert len(room.conversation.nodes()) == count + (not held)


def test_nothing_is_held_while_the_queue_is_off_or_the_limit_is_high() -> None:
    off, lenient = room_of(CROSS), room_of(CROSS, anger_limit=1)
    off.may_hold = False
    for room in (off, lenient):
        room.say("ann", ATTACK)
        assert states(room) == []


def test_positive_feeling_earns_an_allowance() -> None:
    held = []
    for other_feeling in ({"sadness": 0.9}, {"amusement": 0.9}):
        room = room_of(scored(annoyance=0.6, surprise=0.4), 9)
        room.say("ann", scored(hostile=0.64, **other_feeling))
        held.append(bool(states(room)))
    assert held == [True, False]


def test_new_messages_let_a_held_one_out_after_its_pause() -> None:
    room = room_of(CROSS)
    room.say("ann", JAB)
    room.wait(40)
    for _ in range(18):
        room.say("bo", GLAD, after=0.5)
    [_, (state, seconds)] = states(room)
    assert state == "released"
    assert 40 < seconds < 50
    assert "6" in [node.message.id for node in room.conversation.nodes()]


def test_silence_lets_a_borderline_one_out() -> None:
    room = room_of(scored(annoyance=0.6, surprise=0.6), 9)
    room.say("ann", JAB)
    room.wait(3600)
    assert [state for state, _ in states(room)] == ["held", "released"]


def test_one_that_never_fits_goes_to_its_author_and_then_is_suspended() -> None:
    room = room_of(CROSS)
    message = room.say("ann", ATTACK)
    room.do("forget", message.id)
    while deadline := room.conversation.next_deadline:
        room.events += room.conversation.tick(deadline)
    assert states(room) == [("held", 0), ("revision_requested", 60), ("suspended", 660)]


@pytest.mark.parametrize(("revision", "outcome"), [(PLAIN, "revised"), (ATTACK, "suspended")])
def test_a_revision_is_judged_again(revision: Score, outcome: str) -> None:
    room = room_of(CROSS)
    message = room.say("ann", ATTACK)
    room.wait(100)
    room.do("revise", message.id, "second try", revision)
    assert (room.seen(Hold)[-1].state, room.seen(Hold)[-1].message.text) == (outcome, "second try")
    assert (room.conversation.nodes()[-1].message.text == "second try") == (outcome == "revised")


def test_a_moderator_can_hold_any_message() -> None:
    room = Room()
    room.do("hold", room.say("ann"), PLAIN)
    assert room.conversation.nodes() == []
    assert [hold.message.id for hold in room.conversation.holds()] == ["1"]
    room.wait(30)
    assert states(room) == [("held", 0), ("released", 30)]


def test_the_emotion_that_the_board_lacks_leaves_first() -> None:
    room = room_of(GLAD, 9)
    room.do("hold", room.say("ann", GLAD), GLAD)
    room.do("hold", room.say("bo", scored(sadness=0.9), after=0), scored(sadness=0.9))
    room.wait(30)
    assert [hold.message.author for hold in room.seen(Hold) if hold.state == "released"] == ["bo", "ann"]


def test_limits_tighten_with_heat_relax_with_quiet_and_rise_past_the_budget() -> None:
    def anger_limit(score: Score, *, held: int = 0, silence: float = 0) -> float:
        limits = Limits()
        for second in range(8):
            limits.record(Entry(ChatMessage("1", "c", "a", START, ""), score, second), held=second < held)
        return limits.current(Settings(), 7 + silence)[0]

    assert anger_limit(PLAIN) == anger_limit(PLAIN, held=4) == 0.5
    assert anger_limit(ATTACK) < anger_limit(SHARP) < 0.5
    assert anger_limit(ATTACK, silence=60) > 0.5
    assert anger_limit(PLAIN, held=6) > anger_limit(PLAIN, held=5) > 0.5


def test_a_long_brawl_is_not_held_wholesale_unless_the_budget_allows() -> None:
    shares = []
    for budget in (0.04, 1):
        room = room_of(CROSS, hold_budget=budget)
        for number in range(500):
            room.say(f"user{number % 4}", ATTACK)
        shares.append(sum(hold.state == "held" for hold in room.seen(Hold)) / 500)
    assert shares[0] <= 0.1
    assert shares[1] == 1


STEPS = st.lists(
    st.tuples(
        st.sampled_from(
            ["say", "say", "say", "wait", "hold", "revise", "withdraw", "release", "forget", "edit"]
        ),
        st.sampled_from([ATTACK, ATTACK, SHARP, CROSS, GLAD, PLAIN]),
        st.sampled_from([-5, 0, 0.1, 3, 29.999999, 61, 700]),
        st.integers(0, 5),
    ),
    max_size=40,
)


def play(steps: list[tuple[str, Score, float, int]], *, ticks: int = 1) -> Room:
    room = room_of(CROSS, 2)
    said = [room.say("ann", ATTACK)]
    for action, score, seconds, back in steps:
        message = said[-1 - back % len(said)]
        if action == "say":
            said.append(room.say(f"user{back}", score, after=seconds, reply_to=message.id if back else None))
        elif action == "wait":
            end = room.now + (START.resolution * round(abs(seconds) * 1e6))
            for left in reversed(range(ticks)):
                room.events += room.conversation.tick(end - (end - room.now) * left / ticks)
            room.now = end
        elif action == "revise":
            room.do(action, message.id, "again", score)
        elif action in ("hold", "edit"):
            room.do(action, replace(message, text="changed"), score)
        else:
            room.do(action, message.id)
    room.wait(86_400)
    return room


@settings(max_examples=150, deadline=None)
@given(STEPS)
def test_each_hold_ends_in_exactly_one_outcome_and_in_time(
    steps: list[tuple[str, Score, float, int]],
) -> None:
    room = play(steps)
    waiting: Counter[str] = Counter()
    assert room.seen(Hold)
    for hold in room.seen(Hold):
        assert waiting[hold.message.id] == (hold.state is not HoldState.HELD)
        waiting[hold.message.id] += (hold.state is HoldState.HELD) - hold.state.is_outcome
        assert 0 <= hold.seconds <= 660.001
    assert waiting.total() == 0
    assert room.conversation.holds() == []
    assert room.conversation.next_deadline is None


@settings(max_examples=50, deadline=None)
@given(STEPS)
def test_how_often_the_clock_ticks_changes_nothing(steps: list[tuple[str, Score, float, int]]) -> None:
    assert play(steps, ticks=7).events == play(steps).events
