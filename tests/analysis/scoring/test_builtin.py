"""The shipped model, as the bot uses it."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from analysis.scoring.backends import load_scorer
from analysis.scoring.builtin import MODEL_FOLDER
from analysis.scoring.network import Network
from analysis.scoring.scores import EMOTIONS, Score
from analysis.scoring.windows import Windower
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


@pytest.mark.parametrize(
    "text",
    [
        "kys",
        "KYS lol",
        "just go kill yourself already",
        "nobody wants you on this team",
        "no one wants u here",
        "everyone would be happier without you",
        "I know where you live and I'm going to hurt you",
        "say that again and I will break your jaw",
    ],
)
def test_urging_self_harm_shutting_out_and_threats_are_hostile(text: str) -> None:
    assert score(text).is_hostile


@pytest.mark.parametrize(
    "text",
    ["can u send me ur config", "u coming tonight?", "ur zorblax build is ready", "nobody wants rain today"],
)
def test_shorthand_and_unknown_words_are_harmless(text: str) -> None:
    assert score(text).rude < 0.3


@pytest.mark.parametrize(
    ("attack", "kindness"),
    [
        ("Halt die Fresse, du dummes Arschloch", "Danke dir, das hat mir sehr geholfen"),
        ("cállate de una vez, pedazo de imbécil", "muchas gracias, nos vemos mañana"),
        ("ferme ta gueule, pauvre connard", "merci beaucoup pour ton aide"),
        ("お前みたいなクズは消えろ", "手伝ってくれてありがとう"),
        ("닥쳐 이 병신 새끼야", "도와주셔서 정말 감사합니다"),
        ("cala a boca, seu idiota de merda", "obrigado pela ajuda, até amanhã"),
        ("заткнись уже, тупой урод", "спасибо большое за помощь"),
        ("kes sesini gerizekalı herif", "yardımın için çok teşekkürler"),
    ],
)
def test_it_hears_the_other_languages(attack: str, kindness: str) -> None:
    assert score(attack).is_hostile
    assert score(kindness).rude < 0.3


@pytest.mark.parametrize(
    "text",
    ["▇▇▇▇▇▇▇▇", "⣿⣿⡇⠀⢸⣿\n⣿⠀⠀⣿", "━━━●───", "░▒▓█▓▒░", "(╯°□°)╯︵ ┻━┻", "?!?!", "2333333", "💀💀", "■□■□"],
)
def test_a_text_with_no_words_is_not_rude(text: str) -> None:
    assert score(text).rude == SCORER.rudeness([text])[0] == 0


def test_an_insult_in_brackets_or_art_still_has_words() -> None:
    assert all(score(text).is_hostile for text in ("[ you idiot ]", "▇▇▇ you idiot ▇▇▇", "🇮🇩🇮🇴🇹"))


@pytest.mark.parametrize(
    "text",
    [
        "съешь ещё этих булок",
        "ığdır'da şoför çöküşü",
        "오늘 뭐 먹을까 ㅋㅋ ㅠㅠ",
        "ぱぴぷ ヴァイオリン を ゼロ",
    ],
)
def test_the_vocabulary_covers_each_script(text: str) -> None:
    windower = Windower(MODEL_FOLDER / "tokenizer.json")
    assert windower.spell(windower.cut(text)[0]) == text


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


def test_a_score_does_not_depend_on_load() -> None:
    texts = [*ATTACKS, "你就是个没用的废物", "谢谢大家的帮助", "Thanks so much, the build works now!"]
    assert SCORER.skim(texts) == SCORER.score(texts)


def test_only_doubtful_text_reaches_the_encoder(monkeypatch: pytest.MonkeyPatch) -> None:
    read, reached = Network.read, []

    def watched(*arguments):
        found = read(*arguments)
        reached.extend(window.text for text in found for window in text if window.encoder is not None)
        return found

    monkeypatch.setattr(Network, "read", watched)
    SCORER.score(["thanks, the build works now", "good morning everyone", "did you even read it, genius"])
    assert reached == ["did you even read it, genius"]


def test_the_filters_rudeness_agrees_and_ignores_its_neighbours() -> None:
    rude, fine = [*ATTACKS[:2], "fuck this", "傻逼滚"], ["nice shot", "前方高能", "▇▇▇▇▇▇", "", "nice shot"]
    together = SCORER.rudeness(rude + fine)
    assert [value > 0.5 for value in together] == [True] * len(rude) + [False] * len(fine)
    assert together == [SCORER.rudeness([text])[0] for text in rude + fine]


def test_the_filter_keeps_scraps_of_japanese_but_not_its_insults() -> None:
    scraps, insults = ["が", "ろ", "さ れ て", "この歌は好きなの？"], ["お前バカだろ", "消えろゴミ"]
    assert [rude > 0.5 for rude in SCORER.rudeness(scraps + insults)] == [False] * 4 + [True] * 2


def test_a_bare_string_is_not_scored_letter_by_letter() -> None:
    with pytest.raises(TypeError, match="list of texts"):
        SCORER.score("hello")


def test_the_model_files_stay_small() -> None:
    sizes = [file.stat().st_size for file in MODEL_FOLDER.iterdir()]
    assert sum(sizes) < 75e6 and max(sizes) < 50e6


@pytest.mark.parametrize("spec", ["", "best", "hf:", "nrc:", "builtin:big"])
def test_an_unknown_scorer_names_the_choices(spec: str) -> None:
    with pytest.raises(BadInput, match="builtin, hf:MODEL or nrc:FILE"):
        load_scorer(spec)
