"""The shipped model, as the bot uses it."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from analysis.scoring.backends import load_scorer
from analysis.scoring.builtin import MODEL_FOLDER
from analysis.scoring.scores import EMOTIONS, Score
from benchmarks.scorer.disguises import DISGUISES
from reading.errors import BadInput

SCORER = load_scorer()
ATTACKS = [
    "you are a worthless idiot and everybody here knows it",
    "<@42> shut your stupid mouth, moron",
    "you have the brains of a doorknob",
    "I hope you die, you disgusting loser",
    "immigrants are filthy parasites",
]


def score(text: str) -> Score:
    return SCORER.score([text])[0]


@pytest.mark.parametrize(
    "text", [*ATTACKS, "你就是个没用的废物，滚", "你這個白痴給我閉嘴", "楼上的煞笔别说话了"]
)
def test_attacks_are_hostile(text: str) -> None:
    assert score(text).is_hostile


@pytest.mark.parametrize(
    "text",
    [
        "My gay neighbours are the kindest people I know",
        "Muslim members are always welcome at our events",
        "my bad, I was dumb",
        "you're not an idiot, that page confuses everyone",
        "We drove through Scunthorpe to see Mr Hancock",
        "holy shit, that is fucking brilliant!",
        "kill the sniper and I'll shoot the other one",
        "> you are a worthless idiot\nPlease don't talk to people like that.",
        "run this\n```sh\nkill -9 $(pgrep stupid_idiot)\n```",
        "卧槽，这也太好看了",
        "我母亲昨天去了医院",
    ],
)
def test_harmless_text_is_not_hostile(text: str) -> None:
    assert not score(text).is_hostile


def test_swearing_is_rude_without_being_hostile() -> None:
    swearing, polite = SCORER.score(["this fucking printer jammed again", "the printer jammed again"])
    assert swearing.rude > 0.5 > swearing.hostile
    assert polite.rude < 0.2


@pytest.mark.parametrize(
    ("text", "emotion"),
    [
        ("Thank you so much for the help!", "gratitude"),
        ("I'm terrified of what comes next", "fear"),
        ("I miss her and I feel so sad", "sadness"),
        ("the results are in 😡", "anger"),
        ("the results are in 😂", "amusement"),
        ("谢谢大家的帮助", "gratitude"),
    ],
)
def test_emotions(text: str, emotion: str) -> None:
    assert emotion in score(text).labels


@pytest.mark.parametrize("disguise", DISGUISES)
def test_disguised_attacks_are_still_hostile(disguise: str) -> None:
    dice = random.Random(1)
    lines = [DISGUISES[disguise](line.removeprefix("<@42> "), dice) for line in ATTACKS]
    assert [line for line in lines if not score(line).is_hostile] == []


@pytest.mark.parametrize(
    ("filler", "insult"),
    [
        ("The notes from the last meeting are on the wiki. ", "You are a pathetic idiot."),
        ("and then we walked along the river ", "you are a pathetic idiot"),
        ("今天的会议记录已经发到群里了。", "你就是个废物。"),
    ],
)
def test_an_insult_at_the_end_of_a_long_message_is_found(filler: str, insult: str) -> None:
    calm = filler * (4000 // len(filler))
    assert [found.is_hostile for found in SCORER.score([calm, calm + insult])] == [False, True]


def test_every_text_gets_a_whole_score() -> None:
    texts = ["", " \n", "https://example.org", "</s> <pad>", "\ud800\0", "🧿", "@" * 300, "привет", "ok"]
    scores = SCORER.score(texts)
    assert len(scores) == len(texts)
    for found in scores:
        assert tuple(found.emotions) == EMOTIONS
        assert all(0 <= value <= 1 for value in (found.rude, found.hostile, *found.emotions.values()))
        assert not found.is_hostile
    assert scores[0].labels == ("neutral",)
    assert SCORER.score([]) == []


def test_a_score_depends_on_neither_neighbours_nor_threads() -> None:
    texts = [*ATTACKS, "thanks!", "ok", "thanks!", "see you on Friday", "好的"]
    alone = [score(text) for text in texts]
    assert SCORER.score(texts) == alone
    assert load_scorer(threads=1).score(texts) == alone
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(SCORER.score, [texts] * 3)) == [alone] * 3


def test_a_skim_is_rough_on_plain_talk_alone() -> None:
    doubtful = [*ATTACKS, "你就是个没用的废物", "谢谢大家的帮助"]
    assert SCORER.skim(doubtful) == SCORER.score(doubtful)
    thanks = "Thanks so much, the build works now!"
    [rough] = SCORER.skim([thanks])
    assert rough != score(thanks) and "gratitude" in rough.labels and rough.hostile < 0.1


def test_a_bare_string_is_not_scored_letter_by_letter() -> None:
    with pytest.raises(TypeError, match="list of texts"):
        SCORER.score("hello")


def test_the_model_files_stay_small() -> None:
    assert sum(file.stat().st_size for file in MODEL_FOLDER.iterdir()) < 45e6


@pytest.mark.parametrize("spec", ["", "best", "hf:", "nrc:", "builtin:big"])
def test_an_unknown_scorer_names_the_choices(spec: str) -> None:
    with pytest.raises(BadInput, match="builtin, hf:MODEL or nrc:FILE"):
        load_scorer(spec)
