"""Folds the many ways to write a character into one."""

import re
import unicodedata
from functools import lru_cache

from anyascii import anyascii
from opencc import OpenCC

from analysis.scoring.markup import spell_emoji

# By shape. A transliteration goes by sound, and would read Cyrillic "р" as "r".
_SHAPES = dict(
    zip(
        "авсԁеёһніїјкӏмпорԛгѕтѵԝшхуьиαβϲεηικμνορτυωχγςζոսօց",
        "abcdeehhiijklmnopqrstvwwxybuabcenikuvoptuwxycznuog",
        strict=True,
    )
)
_CAPITAL_SHAPES = str.maketrans("ΗΜΝΥ", "HMNY")
_FOREIGN_LETTER = re.compile("[\u0370-\u058f]")
# Two alphabets in one word, or Latin beside a letter that Russian lacks. "ok нет" is neither.
_DISGUISE = re.compile("[A-Za-z][\u0370-\u058f]|[\u0370-\u058f][A-Za-z]|[A-Za-z] \\w{0,20}[ѕԁӏԛԝѵһ]")
_TO_CYRILLIC = str.maketrans("aceopxykmtbh", "асеорхукмтвн")
_CYRILLIC_WITH_TWINS = re.compile(r"\b(?=[aceopxykmtbh]*[а-яё])[aceopxykmtbhа-яё]+\b")
_ANY_LATIN = re.compile("[a-z\u00c0-\u036f\u1d00-\u1eff]")
# Turkish letters, Cyrillic ones with no Latin twin, Hangul, kana and Han.
_OWN_SCRIPT = re.compile("[ığşбджзйлфцчщъыэюя\u1100-\u11ff\u3040-\ud7ff]")
# NFKC would join Korean's loose letters, so that "ㅋㅠ" became the syllable "큐".
_NOT_JAMO = re.compile("[^\u3131-\u318e]+")
_HAN = re.compile("[\u4e00-\u9fff]")
_KANA = re.compile("[\u3040-\u30ff]")
_NOT_PLAIN = re.compile("[^ -~\n\u4e00-\u9fff]")
_BLANK_LETTERS = "\u115f\u1160\u3164\uffa0\u2800"
_TO_SIMPLIFIED = OpenCC("t2s")


def fold_characters(text: str) -> str:
    """Lower case and Simplified Chinese, with emoji spelled out and nothing invisible."""
    if not text.isascii():
        text = _NOT_JAMO.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
    text = _NOT_PLAIN.sub(lambda match: _fold(match[0]), text)
    if text.isascii():
        return text.lower()
    if _HAN.search(text) and not _KANA.search(text):
        text = _TO_SIMPLIFIED.convert(text)
    foreign = set(_FOREIGN_LETTER.findall(text))
    if not foreign or not _DISGUISE.search(text):
        return text.lower()
    # Real Russian or Greek soon uses a letter with no Latin twin.
    if all(letter.lower() in _SHAPES for letter in foreign):
        return "".join(_SHAPES.get(letter, letter) for letter in text.translate(_CAPITAL_SHAPES).lower())
    return _CYRILLIC_WITH_TWINS.sub(lambda word: word[0].translate(_TO_CYRILLIC), text.lower())


def latin_reading(word: str) -> str:
    """What `word` looks like in plain Latin letters; itself if it is honestly spelled in others."""
    if word.isascii():
        return word.lower()
    if not _ANY_LATIN.search(word) or _OWN_SCRIPT.search(word):
        return word
    return anyascii("".join(_SHAPES.get(letter, letter) for letter in word)).lower()


@lru_cache(maxsize=4096)
def _fold(character: str) -> str:
    category = unicodedata.category(character)
    if character.isspace():
        return " "
    if category in ("Cc", "Cf", "Cs", "Co", "Me") or character in _BLANK_LETTERS:
        return ""
    # Marks that NFKC could not attach are decoration, except in the scripts that spell with them.
    if category == "Mn" and not "\u0590" <= character < "\u1ab0":
        return ""
    if character == "İ":  # its lower case would keep a loose dot
        return "i"
    if character in "’‘":
        return "'"
    if "\U0001f3fb" <= character <= "\U0001f3ff":  # skin tones
        return ""
    if category in ("So", "Cn"):
        name = anyascii(character)
        if len(name) > 2 and name[0] == name[-1] == ":":
            return spell_emoji(name[1:-1])
        # Letters in boxes and circles, but not the shapes that art is drawn with.
        if "\U0001f100" <= character <= "\U0001f1ff" and name.isalpha() and len(name) == 1:
            return name
    return character
