import pytest

from analysis.engine import Settings, Suggestion, Tone, Window
from tests.analysis.conversations import ATTACK, CROSS, GLAD, PLAIN, Room, scored

BAKING = "flour yeast dough oven crust starter knead loaf butter sourdough".split()  # noqa: SIM905


def widths(room: Room) -> list[float]:
    return [(window.end - window.start).total_seconds() for window in room.seen(Window)]


@pytest.mark.parametrize(("gap", "width"), [(0.5, 12), (10, 70), (250, 600)])
def test_windows_widen_as_the_channel_slows(gap: float, width: float) -> None:
    room = Room()
    for _ in range(60):
        room.say("a", after=gap)
    assert set(widths(room)) == {width}
    room.wait(600)
    assert sum(window.message_count for window in room.seen(Window)) == 60


@pytest.mark.parametrize("seconds", [8, 12])
def test_fixed_windows_keep_to_a_grid(seconds: int) -> None:
    room = Room(window_seconds=seconds)
    for gap in (1, 2, 50, 1, 300):
        room.say("", after=gap)
    assert widths(room) == [seconds] * 2
    assert all(window.start.timestamp() % seconds == 0 for window in room.seen(Window))


def test_a_window_sums_what_is_still_there() -> None:
    room = Room()
    room.say("a", CROSS)
    room.say("b", scored(annoyance=0.2, joy=0.3, neutral=0.95))
    room.do("forget", room.say("c", GLAD).id)
    room.wait(600)
    room.say("a", PLAIN)
    room.wait(600)
    cross, plain = room.seen(Window)
    assert len(cross.emotions) == 28
    assert (cross.emotions["annoyance"], cross.emotions["joy"]) == pytest.approx((0.9, 0.3))
    assert (cross.message_count, cross.leading_emotion, cross.tone) == (2, "annoyance", None)
    assert cross.polarity < 0
    assert plain.leading_emotion == "neutral"


@pytest.mark.parametrize(("switched_on", "expected"), [(True, [Tone.WARM]), (False, [])])
def test_a_long_celebration_gives_one_warm_suggestion(switched_on: bool, expected: list[Tone]) -> None:
    room = Room(suggest_warm=switched_on)
    for number in range(200):
        room.say(f"user{number % 5}", GLAD)
    assert {window.tone for window in room.seen(Window)} == {Tone.WARM}
    assert [suggestion.tone for suggestion in room.seen(Suggestion)] == expected


def test_no_praise_on_the_heels_of_a_fight() -> None:
    room = Room()
    room.say("troll", ATTACK)
    for number in range(30):
        room.say(f"user{number % 5}", GLAD)
    assert room.seen(Window)[0].tone is Tone.HEATED
    assert [suggestion.tone for suggestion in room.seen(Suggestion)] == [Tone.HEATED]


@pytest.mark.parametrize(
    ("topic", "authors", "switched_on", "drifts"),
    [
        ("Bread", 4, True, True),
        ("Bread and football", 4, True, False),
        ("", 2, True, False),
        ("", 4, False, False),
    ],
)
def test_drift_is_several_people_on_a_foreign_subject(
    topic: str, authors: int, switched_on: bool, drifts: bool
) -> None:
    room = Room(suggest_drifting=switched_on)
    for number in range(120):
        room.say(
            f"user{number % 4}",
            text=f"the {BAKING[number % 10]} and {BAKING[number % 7]}",
            channel_topic=topic,
        )
    assert room.seen(Suggestion) == []
    for number in range(40):
        text = ("that football referee", "a penalty, in football", "the referee gave a penalty")[number % 3]
        room.say(f"user{number % authors}", text=text, channel_topic=topic)
    suggestions = room.seen(Suggestion)
    assert [suggestion.tone for suggestion in suggestions] == [Tone.DRIFTING] * drifts
    assert all(int(message.id) > 120 for suggestion in suggestions for message in suggestion.messages)


def test_talk_leaves_out_deleted_and_rude_messages() -> None:
    room = Room()
    room.say("a", text="sourdough starter")
    room.wait(600)
    room.say("b", scored(rude=0.9), text="bloody oven")
    room.do("forget", room.say("c", text="secret recipe").id)
    room.say("d", text="rye flour")
    room.wait(600)
    talk = room.conversation.talk(room.conversation.last_window)
    assert (talk.recent, talk.past) == (("rye flour",), ("sourdough starter",))


@pytest.mark.parametrize(
    "wrong", [{"anger_limit": 50}, {"window_seconds": 0}, {"shortest_hold_seconds": 999}]
)
def test_impossible_settings_are_refused(wrong: dict[str, float]) -> None:
    with pytest.raises(ValueError, match=r"must|cannot"):
        Settings(**wrong)
