import random

import pytest

from analysis.topics.lda import find_topics
from analysis.topics.talk import Talk
from analysis.topics.words import content_words

BAKING = ["flour", "yeast", "dough", "oven", "crust", "loaf"]
FOOTBALL = ["referee", "penalty", "striker", "goal", "league", "keeper"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lol I don’t think the Referee's whistle works hahaha", ["referee", "whistle"]),
        ("<@123> @ann <:yay:456> :tada: https://example.org/oven ```import bread``` yeast", ["yeast"]),
        ("我们的裁判给了一个点球，哈哈哈哈", ["裁判", "点球"]),
        ("这个minecraft服务器", ["minecraft", "服务器"]),
    ],
)
def test_content_words(text: str, words: list[str]) -> None:
    assert content_words(text) == words


def talk_about(words: list[str], count: int) -> tuple[str, ...]:
    chance = random.Random(count)
    return tuple(" ".join(chance.sample(words, 3)) for _ in range(count))


def test_the_past_sorts_a_short_window_into_its_subjects() -> None:
    talk = Talk(
        ("referee penalty", "oven", "striker goal", "yeast"),
        talk_about(BAKING, 20) + talk_about(FOOTBALL, 20),
    )
    topics = find_topics(talk)
    assert [set(topic.words) for topic in topics] == [
        {"referee", "penalty", "striker", "goal"},
        {"oven", "yeast"},
    ]
    assert [topic.share for topic in topics] == pytest.approx([2 / 3, 1 / 3])
    assert find_topics(talk) == topics


def test_little_or_no_talk() -> None:
    assert find_topics(Talk((), talk_about(BAKING, 5))) == []
    assert [topic.words for topic in find_topics(Talk(("oven",)))] == [("oven",)]


def test_a_long_stretch_gives_the_subjects_of_all_of_it() -> None:
    topics = find_topics(Talk(talk_about(BAKING, 20) + talk_about(FOOTBALL, 40)), limit=9)
    assert set(topics[0].words) <= set(FOOTBALL)
    assert sum(topic.share for topic in topics if topic.words[0] in BAKING) == pytest.approx(1 / 3, abs=0.05)
