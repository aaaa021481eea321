"""Keeps names, rude words and painful subjects out of captions."""

import re
from collections.abc import Sequence

from analysis.captions.caption import Language, script_language
from analysis.captions.moment import Moment
from analysis.scoring.scores import Scorer
from analysis.topics.hardship import speaks_of_hardship

_CANDIDATES = 12
_MOST_TOPICS = 4
_LONGEST_TOPIC = 24
_PLAIN_PHRASE = re.compile(r"[^\W\d_]+(?:[ -][^\W\d_]+)*")
# A topic is optional, so the least doubt drops it.
_RUDE_WORD = 0.25
_RUDE_CAPTION = 0.5
# None of these is rude, so no scorer objects; yet a cheerful line about any of them would wound.
_NO_JOKING_MATTER = re.compile(
    r"(?:abort|abus|addict|arab|asian|assault|autis|bisex|bomb|cancer|catholic|christian|depress|disab|divorc"
    r"|funeral|genocid|hindu|hitler|holocaust|homosex|hospital|immigra|islam|israel|jew|kill|latin[aox]|lesbian"
    r"|lgbt|loli|mexican|molest|murder|muslim|nazi|overdos|palestin|p[a]?edo|porn|queer|racis|refugee|religio|sex"
    r"|shoot|slave|suicid|terror|transgender|tumou?r)\w*"
    r"|(?:african|black|boy|chinese|dead|death|die|died|dying|fat|female|gay|girl|indian|male|men|mom|mother"
    r"|mum|race|rape|raped|rapist|rip|trans|ugly|war|white|woman|women)s?"
    r"|(?:muert|mort|guerr|krieg|tod|negr[oa]|noir|jud[ií]|jude|juif|musulm|muçulm|violaci|estupr|flüchtling"
    r"|ausländer|inmigra|imigra|schwul|mujer|mulher|frauen|femme)\w*"
    r"|\w*(?:殺|戦争|差別|障害|宗教|外国人|죽음|자살|전쟁|장애|차별|종교|여자|남자|페미)\w*"
    r"|\w*(?:死|杀|癌|葬|奸|妈|娘|胖|丑|黑人|白人|女人|男人|女权|同性|犹太|回族|穆斯林|残疾|抑郁|去世|战争|地震|歧视|幼女|萝莉)\w*"
)


def safe_topics(moment: Moment, language: Language | None, scorer: Scorer) -> tuple[str, ...]:
    """Those of the moment's topics that may stand in a caption in `language`, or with None on their own."""
    words = [word for word in moment.topics[:_CANDIDATES] if _may_be_topic(word, moment, language)]
    scores = scorer.score(words) if words else []
    safe = (w for w, score in zip(words, scores, strict=True) if max(score.rude, score.hostile) < _RUDE_WORD)
    return tuple(safe)[:_MOST_TOPICS]


def are_polite(captions: Sequence[str], scorer: Scorer) -> list[bool]:
    return [score.rude < _RUDE_CAPTION and not score.is_hostile for score in scorer.score(captions)]


def _may_be_topic(phrase: str, moment: Moment, language: Language | None) -> bool:
    if not _PLAIN_PHRASE.fullmatch(phrase) or len(phrase) > _LONGEST_TOPIC or speaks_of_hardship(phrase):
        return False
    words = re.split("[ -]", phrase.lower())
    if any(moment.is_part_of_a_name(word) or _NO_JOKING_MATTER.fullmatch(word) for word in words):
        return False
    script = script_language(phrase)
    if script is Language.CHINESE and language is Language.CHINESE:
        return _is_chinese_common_noun(phrase)
    if script is Language.CHINESE and language is Language.JAPANESE:
        return True
    return script is None or language in (None, script)


def _is_chinese_common_noun(word: str) -> bool:
    # Its dictionary takes 33 MB, which a server with no Chinese should not pay.
    import rjieba

    # `nr` and its variants mark personal names.
    return all(tag in ("n", "nz", "vn", "an", "s") for _, tag in rjieba.tag(word))
