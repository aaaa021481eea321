import pytest

from analysis.chat.message import ChatMessage
from analysis.topics.noun_phrases import language_of
from analysis.topics.shared import shared_phrases
from tests.analysis.conversations import START


def phrases(said: str, authors: str = "abc") -> list[str]:
    pairs = zip(authors, said.split("|"), strict=True)
    return shared_phrases([ChatMessage("1", "c", author.strip(), START, text) for author, text in pairs])


@pytest.mark.parametrize(
    ("said", "topic"),
    [
        ("the balance patch ruined it|I like the balance patch|balance patch when?", "balance patch"),
        ("pineapple pizza is great|not sure about pineapple pizza|pineapple pizza!", "pineapple pizza"),
        ("the new map is huge|tried the new map?|I got lost on the new map", "new map"),
        ("a board game, anyone?|which board game|the board game is at mine", "board game"),
        ("el torneo es mañana|yo no voy al torneo|¿y el torneo de ayer?", "torneo"),
        ("o torneio é amanhã|eu não vou no torneio|você viu o torneio?", "torneio"),
        ("das Turnier ist morgen|ich bin beim Turnier|wann ist das große Turnier?", "Turnier"),
        ("le tournoi est demain|je vais au tournoi|c'est quand le tournoi ?", "tournoi"),
        ("アプデが来たよ|今回のアプデはすごい|アプデまだかな", "アプデ"),
        ("패치가 나왔어요|이번 패치를 봤어요?|패치 언제 해요", "패치"),
        ("今天的火锅真香|这家火锅很好|我也想吃火锅", "火锅"),
    ],
)
def test_a_noun_phrase_that_three_people_use_is_the_topic(said: str, topic: str) -> None:
    assert phrases(said) == [topic]


@pytest.mark.parametrize(
    "said",
    [
        "the game is on|what a game|this game!",
        "an hour ago|wait an hour|in an hour",
        "the games are on|these games!|about the games",
        "you threw it|he threw it|they threw it",
        "this is ridiculous|so ridiculous|ridiculous, really",
        "this sucks|this sucks a lot|yes this sucks",
        "what a clown|the clown is back|a clown, yes",
        "your build is bad|fix your build|your build, again",
        "ask about Dave|I was with Dave|dave is here",
        "the oven is hot|the oven is off|it is cold",
        "see `x` https://a.example/the-oven|https://a.example/the-oven|:oven:",
        "el juego es malo|no me gusta el juego|es un juego",
        "das Spiel ist gut|ich mag das Spiel|was für ein Spiel",
        "田中が来たよ|田中はどこですか|田中さんこんにちは",
        "这个游戏很好|我喜欢这个游戏|什么游戏",
        "||",
    ],
)
def test_vague_words_verbs_people_and_rare_words_are_no_topic(said: str) -> None:
    assert phrases(said) == []


def test_lyrics_and_labels_over_a_video_are_no_topic() -> None:
    assert phrases("ღ 月亮照着小船 ღ|月亮照着小船|❀月亮照着小船❀", "   ") == []
    assert phrases("【文科】来了|【文科】好听|【文科】再看一遍", "   ") == []


def test_one_person_repeating_is_not_several() -> None:
    assert phrases("the oven is hot|the oven is off|the oven!", "aab") == []
    assert phrases("the oven!|the oven!|the oven!", "   ") == []
    assert phrases("the oven is hot|the oven is off|the oven!", "   ") == ["oven"]


def test_line_breaks_and_text_art_do_not_make_a_video_english() -> None:
    assert language_of(["/n/n/n/n/n/n/n/n/n/n虚しくて", "m m o m"]) == "ja"
    assert language_of(["I love this song so much", "好"]) == "en"
