import pytest

from cogs.platform.automod import OWN_RULE_MESSAGE
from nudges.hostile_phrases import HOSTILE_PHRASES
from nudges.keyword_rules import KeywordRule
from nudges.languages import LANGUAGES, translator


@pytest.mark.parametrize(
    ("rule", "blocked", "passed"),
    [
        (KeywordRule(["cat"]), ["a CAT!", "c**a**t", "ｃａｔ", "c\u200bat", "cát"], ["cats", "scat"]),
        (KeywordRule(["cat*"]), ["catch", "a cat"], ["scat"]),
        (KeywordRule(["*cat"]), ["wildcat"], ["catch"]),
        (KeywordRule(["*cat*"]), ["location"], ["c a t"]),
        (KeywordRule(["the mat"]), ["on The  mat"], ["the matter"]),
        (KeywordRule(["*猫*"]), ["黒猫です"], ["犬"]),
        (KeywordRule(["*cat*"], allowed=["location"]), ["location cat", "locations"], ["a location"]),
        (KeywordRule(["bad word"], allowed=["word"]), ["a bad word"], ["a word"]),
        (KeywordRule(patterns=[r"\p{Greek}{3}", "^b[a4]d$"]), ["αβγ", "B4D"], ["not bad"]),
        (KeywordRule(patterns=["c.t"], allowed=["cut"]), ["cut cat"], ["a cut"]),
        (KeywordRule(patterns=[r"bad\sword"], allowed=["word"]), ["bad word"], ["word"]),
        (KeywordRule(patterns=["(a+)+$"]), ["aa"], ["a" * 2000 + "!"]),
        (KeywordRule(patterns=["(unreadable"]), ["anything"], []),
    ],
)
def test_a_rule_blocks_what_discord_would(rule, blocked, passed):
    assert [text for text in blocked + passed if rule.blocks(text)] == blocked


EVERYDAY = {
    "en": ("shut up, idiot", "damn, this boss is fucking hard, you are right"),
    "es": ("cállate ya", "qué partida tan difícil, tienes razón"),
    "pt": ("cala a boca", "que jogo difícil, você tem razão"),
    "de": ("halt die Klappe", "das ist echt schwer, du hast recht"),
    "fr": ("ta gueule", "ce niveau est difficile, tu as raison"),
    "ja": ("もう黙れよ", "このボスは難しいですね"),
    "ko": ("이 멍청이야", "이 보스 정말 어렵네요"),
    "zh": ("你给我闭嘴", "这个关卡太难了，你说得对"),
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_languages_rule_fits_discord_and_is_no_catch_all(language):
    phrases, (insult, remark) = HOSTILE_PHRASES[language], EVERYDAY[language]
    assert len(set(phrases)) == len(phrases) <= 1000
    assert all(len(phrase.strip("*")) >= 2 and len(phrase) <= 60 for phrase in phrases)
    assert len(translator(language)(OWN_RULE_MESSAGE)) <= 150
    assert KeywordRule(phrases).blocks(insult) and not KeywordRule(phrases).blocks(remark)
