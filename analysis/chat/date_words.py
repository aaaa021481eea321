"""The words in each language's dates, from the Unicode locale data that Babel ships."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from babel import Locale, localedata

# Loading all of Babel's languages takes over a second, so the likely ones are tried first.
_WIDELY_USED = (
    "es pt fr de ru zh zh_Hant ja ko it pl nl tr uk vi th id hi ar fa he sv da nb fi cs sk hu ro bg el hr sl "
    "sr sr_Latn lt lv et ca ms fil bn fr_CA de_AT"
)
# Babel leaves out the word that joins a date to its time, and ordinal endings.
_JOINERS = "t at on of st nd rd th er um à às alle ore las la les om kl klo o v в о u h min s"
# Windows abbreviates März in a way of its own.
_WINDOWS_MONTHS = {"de": {"mrz": 3}}
_CASED_LETTER = "[a-zß-ԯ]"
_UNSEEN = re.compile("[\u0300-\u036f\u061c\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_PATTERN_PART = re.compile(r"([A-Za-z])\1*|((?:'[^']*'|[^A-Za-z'])+)")
_EDGE = " .,:-/(){}01،"


@dataclass(frozen=True)
class Word:
    symbol: str
    """`M` a month's name; `P` a part of the day; `Z` UTC; a space for a word that adds nothing.
    `y`, `m` or `h` follows the number of the year, month or hour; `n` comes before the month's."""
    month: int = 0
    hours: tuple[int, int] | None = None
    """When a part of the day starts, and the hour before which it ends."""
    may_be_weekday: bool = False


@dataclass(frozen=True)
class Wording:
    symbols: str
    """A date with `#` for each digit and a `Word.symbol` for each word."""
    month: int
    hours: tuple[int, int] | None


def folded(text: str) -> str:
    return _UNSEEN.sub("", unicodedata.normalize("NFKD", text.casefold())).replace("ı", "i")


def language_groups() -> Iterator[list[str]]:
    yield ["en"]
    yield _WIDELY_USED.split()
    yield sorted(name for name in localedata.locale_identifiers() if "_" not in name)


def read_words(shape: str, language: str) -> Wording | None:
    """None unless the language knows every word. `shape` is folded, with `#` for each digit."""
    pattern, words = _vocabulary(language)
    found: list[Word] = []

    def symbol(match: re.Match[str]) -> str:
        found.append(words[_key(match[0])])
        return found[-1].symbol

    symbols = pattern.sub(symbol, shape)
    rest = pattern.sub("\0", shape)
    # Letters joined by a dot, as in Icelandic "e.h.", are one word, which may mean "p.m.".
    if any(map(str.isalpha, rest)) or re.search(r"#[. ]*\0\.\0\.?$", rest):
        return None
    months = [word for word in found if word.month]
    if len(months) == 2 and months[0].may_be_weekday:  # "mar, 5 mar" is a Tuesday in March.
        months, symbols = months[1:], symbols.replace("M", " ", 1)
    periods = [word.hours for word in found if word.hours]
    if len(months) > 1 or len(periods) > 1:
        return None
    return Wording(symbols, months[0].month if months else 0, periods[0] if periods else None)


@cache
def _vocabulary(language: str) -> tuple[re.Pattern[str], dict[str, Word]]:
    phrases = {folded(phrase).strip(_EDGE): word for phrase, word in _phrases(language)}
    phrases = {phrase: word for phrase, word in phrases.items() if any(map(str.isalpha, phrase))}
    spaced: list[str] = []
    unspaced: list[str] = []
    for phrase in sorted(phrases, key=len, reverse=True):
        # Scripts without capitals may run their words together.
        choices = spaced if re.match(_CASED_LETTER, phrase) else unspaced
        choices.append("[. ]*".join(map(re.escape, re.split("[. ]+", phrase))))
    pattern = "|".join([f"(?<!{_CASED_LETTER})(?:{'|'.join(spaced)})(?!{_CASED_LETTER})", *unspaced])
    return re.compile(pattern), {_key(phrase): word for phrase, word in phrases.items()}


def _key(phrase: str) -> str:
    return phrase.replace(".", "").replace(" ", "")


def _phrases(language: str) -> Iterator[tuple[str, Word]]:
    """A later meaning replaces an earlier one."""
    locale = Locale.parse(language)
    weekdays = {_key(folded(name)): name for _, name in _names(locale.days)}
    for filler in (*_JOINERS.split(), *weekdays.values(), *locale.eras["abbreviated"].values()):
        yield filler, Word(" ")
    yield from _pattern_words(locale)
    for period, name in _names(locale.day_periods):
        if hours := _hours_of(period, locale):
            yield name, Word("P", hours=hours)
    for period, name in [*_names(locale.day_periods), ("am", "a.m."), ("pm", "p.m.")]:
        if period in ("am", "pm"):
            yield name, Word("P", hours=(0, 12) if period == "am" else (12, 24))
    for name, month in (_months(locale) | _WINDOWS_MONTHS.get(language, {})).items():
        if numbered := re.fullmatch(r"(\D*)\d+(\D*)", name):
            yield from ((numbered[1], Word("n")), (numbered[2], Word("m")))
        else:
            yield name, Word("M", month=month, may_be_weekday=_key(name) in weekdays)
    yield "h", Word("h")
    utc = [
        name
        for names in locale.time_zones.get("Etc/UTC", {}).values()
        if isinstance(names, Mapping)
        for name in names.values()
    ]
    yield from ((name, Word("Z")) for name in ("z", "utc", "gmt", *utc))


def _names(contexts: Mapping[str, Any]) -> list[tuple[Any, str]]:
    return [
        (key, name)
        for widths in contexts.values()
        for width in ("abbreviated", "wide")
        for key, name in widths.get(width, {}).items()
    ]


def _months(locale: Locale) -> dict[str, int]:
    """With every shortening that fits one month alone, since each system has its own."""
    names = {folded(name): month for month, name in _names(locale.months)}
    starts: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in range(3, min(len(name), 6)) if name.isalpha() else ():
            starts.setdefault(name[:length], set()).add(month)
    return {start: min(months) for start, months in starts.items() if len(months) == 1} | names


def _pattern_words(locale: Locale) -> Iterator[tuple[str, Word]]:
    """The fixed words in a locale's patterns, such as the “de” of “5 de marzo”."""
    patterns = [
        *locale.date_formats.values(),
        *locale.time_formats.values(),
        *locale.datetime_formats.values(),
    ]
    patterns += [locale.datetime_skeletons.get(skeleton, "") for skeleton in ("H", "yMMMd")]
    marks = []
    for pattern in patterns:
        parts = _PATTERN_PART.findall(getattr(pattern, "pattern", pattern))
        for (before, _), (_, fixed) in zip([("", ""), *parts], parts, strict=False):
            words = fixed.replace("'", "").split()
            yield from ((word, Word(" ")) for word in words)
            if words and before in ("H", "h", "K"):
                marks.append((words[0], Word("h")))
            elif words and before == "y" and fixed[0].isalpha():
                marks.append((words[0], Word("y")))
    yield from marks


def _hours_of(period: str, locale: Locale) -> tuple[int, int] | None:
    if period in ("midnight", "noon"):
        return (0, 1) if period == "midnight" else (12, 13)
    for rule in (locale.day_period_rules or Locale(locale.language).day_period_rules).get(period, ()):
        if "from" in rule and "before" in rule:
            return rule["from"] // 3600, rule["before"] // 3600
    return None
