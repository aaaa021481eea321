"""Finds the noun phrases of one message. When in doubt it finds none, since a topic is never needed."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import groupby, takewhile

import stopwordsiso

from analysis.topics.words import without_markup

_SPACED = ("en", "es", "pt", "de", "fr")
_MOST_WORDS = 3
_KANA, _HANGUL, _HAN = (
    re.compile(f"[{span}]") for span in ("\u3041-\u30fa", "\uac00-\ud7a3", "\u3400-\u9fff")
)
_TOKEN = re.compile(r"\b[ld](?=')|[^\W_]+(?:['-][^\W_]+)*|[^\s']", re.IGNORECASE)
_ENGLISH_VERB_OR_ADVERB = re.compile(r"\w{2,}(?:[^e]ed|[^ipb]ly)")
_JAPANESE_NOUN = re.compile(r"([\u30a1-\u30fa\u30fc\u4e00-\u9fff]{2,})(?=[はがをのも]|って)")
_KOREAN_NOUN = re.compile(r"\b([\uac00-\ud7a3]{2,}?)(?<![다님씨들하되])(?:이|가|를|을|은|의|에서)\b")
_CHINESE_NOUN_TAGS = ("n", "nz", "vn")


@dataclass(frozen=True, slots=True)
class _Grammar:
    articles: frozenset[str]
    leads: frozenset[str]
    verbs: frozenset[str]
    adjectives: frozenset[str]
    breaks: frozenset[str]
    vague: frozenset[str]
    people: frozenset[str]


def language_of(texts: Iterable[str]) -> str:
    """The likeliest of the bot's languages, by script and then by stop words. English wins a tie."""
    text = " ".join(texts).lower()
    words = re.findall(r"[a-zà-ÿ]+", text)
    kana, hangul, han = (len(script.findall(text)) for script in (_KANA, _HANGUL, _HAN))
    # Lone letters are text art, or the "/n" that breaks a line on Bilibili.
    if kana + hangul + han > sum(len(word) > 1 for word in words):
        return "ko" if hangul > kana + han else "ja" if 4 * kana > han else "zh"
    return max(_SPACED, key=lambda language: sum(word in _stop_words(language) for word in words))


def may_be_in(text: str, language: str) -> bool:
    """Whether no other language of the Latin alphabet has clearly more of the text's stop words."""
    words = re.findall(r"[a-zà-ÿ]{2,}", text.lower())
    hits = {each: sum(word in _stop_words(each) for word in words) for each in _SPACED}
    return 2 * hits[language] + 1 >= max(hits.values())


def noun_phrases(text: str, language: str) -> set[str]:
    """Without their articles; in lower case, but for German nouns."""
    text, grammar = without_markup(text), _grammar(language)
    if language in _SPACED:
        found = list(_spaced(_TOKEN.findall(text), language))
    elif language == "zh":
        found = list(_chinese(text))
    else:
        found = [[noun] for noun in (_JAPANESE_NOUN if language == "ja" else _KOREAN_NOUN).findall(text)]
    joint = " " if language in _SPACED else ""
    return {joint.join(words) for words in found if _says_something(words, grammar)}


def uses(text: str, phrase: str) -> bool:
    """Whether `phrase` is in `text`, as a noun or not."""
    edge = r"\b" if phrase[0] < "\u3040" else ""
    return bool(re.search(edge + re.escape(phrase.lower()) + edge, without_markup(text).lower()))


def _says_something(words: list[str], grammar: _Grammar) -> bool:
    def among(word: str, nouns: frozenset[str]) -> bool:
        word = word.lower()
        return not nouns.isdisjoint((word, word.removesuffix("s"), word.removesuffix("n")))

    if any(among(word, grammar.people) for word in words):
        return False
    return not all(among(word, grammar.vague) or word in grammar.adjectives for word in words)


def _spaced(tokens: list[str], language: str) -> Iterator[list[str]]:
    grammar = _grammar(language)
    words = [token.lower() for token in tokens]

    def is_content(word: str) -> bool:
        if word in grammar.vague or word in grammar.people or word in grammar.adjectives:
            return True
        if language == "en" and _ENGLISH_VERB_OR_ADVERB.fullmatch(word):
            return False
        return len(word) > 2 and word.replace("-", "").isalpha() and word not in grammar.breaks

    for start, before in enumerate(["", *words[:-1]] if words else []):
        if is_content(before):
            continue
        run = list(takewhile(is_content, words[start : start + _MOST_WORDS + 1]))
        after = "".join(words[start + len(run) : start + len(run) + 1])
        if language == "de":
            nouns = [token for token in tokens[start : start + len(run)] if token.istitle()]
            if before in grammar.articles and nouns:
                yield nouns[:1]
        elif before in grammar.articles:
            # English ends a phrase on its noun. The others begin with it, and a verb may follow unseen.
            for length in range(1, min(len(run), _MOST_WORDS) + 1):
                if run[length - 1] not in grammar.adjectives and (length == len(run) or language != "en"):
                    yield run[:length]
        elif 0 < len(run) <= _MOST_WORDS and (before in grammar.leads or after in grammar.verbs):
            is_verb = run[0].endswith("ing")
            if not is_verb and run[-1] not in grammar.adjectives:
                yield run


def _chinese(text: str) -> Iterator[list[str]]:
    # Its dictionary takes 33 MB, which a server with no Chinese should not pay.
    import rjieba

    for is_noun, run in groupby(rjieba.tag(text), key=lambda pair: pair[1] in _CHINESE_NOUN_TAGS):
        tagged = list(run)
        words = [word for word, _ in tagged]
        is_whole = len(words) <= _MOST_WORDS and all(len(word) > 1 and _HAN.match(word) for word in words)
        # Alone, a `vn` is as likely to be a verb.
        if is_noun and is_whole and [tag for _, tag in tagged] != ["vn"]:
            yield words


@cache
def _stop_words(language: str) -> frozenset[str]:
    return frozenset(stopwordsiso.stopwords(language))


@cache
def _grammar(language: str) -> _Grammar:
    table = tomllib.loads(files(__package__).joinpath("grammar.toml").read_text("utf-8"))[language]
    lists = {name: frozenset(table.get(name, "").split()) for name in _Grammar.__slots__}
    lists["breaks"] |= _stop_words(language) | lists["articles"] | lists["leads"]
    return _Grammar(**lists)
