import pytest

from analysis.engine import Suggestion, Tone
from analysis.topics.hardship import is_hardship, speaks_of_hardship
from tests.analysis.conversations import PLAIN, Room, scored


@pytest.mark.parametrize(
    "text",
    [
        "My dad died last night",
        "I got laid off and can’t pay rent",
        "mum starts chemo on monday",
        "grandpa didn't make it",
        "they let me go today",
        "so sorry for your loss",
        "i've been so depressed",
        "ayer murió mi abuela",
        "fui demitida hoje",
        "meine Oma ist gestern gestorben",
        "mon père est à l’hôpital",
        "昨日、祖母が亡くなりました",
        "할머니가 돌아가셨어요",
        "我上周被裁了",
    ],
)
def test_hardship_is_noticed_in_every_language(text: str) -> None:
    assert speaks_of_hardship(text)


@pytest.mark.parametrize(
    "text",
    [
        "I died to the boss",
        "we lost again",
        "this hero is cancer",
        "my sister passed her exam",
        "笑死我了",
        "",
    ],
)
def test_everyday_talk_of_dying_and_losing_is_not(text: str) -> None:
    assert not speaks_of_hardship(text)


@pytest.mark.parametrize(
    ("news", "score", "drifts"),
    [
        ("my dog won a prize", PLAIN, True),
        ("my dog died today", PLAIN, False),
        ("we said goodbye", scored(sadness=0.7), False),
    ],
)
def test_hardship_is_not_drift(news, score, drifts) -> None:
    baking = ["flour", "oven", "dough", "yeast", "crust", "loaf", "starter"]
    room = Room(suggest_drifting=True)
    for number in range(120):
        room.say(f"user{number % 4}", text=f"the {baking[number % 7]} and {baking[number % 5]}")
    room.say("user0", score, text=news)
    for number in range(24):
        text = ("a lovely spaniel", "the spaniel and the collar", "that collar")[number % 3]
        room.say(f"user{number % 4}", score, text=text)
    assert [suggestion.tone for suggestion in room.seen(Suggestion)] == [Tone.DRIFTING] * drifts


def test_hints_count_only_when_there_are_several() -> None:
    hints = ["the doctor rang", "surgery is on monday", "hang in there"]
    assert is_hardship(hints)
    assert not is_hardship(hints[:1])
