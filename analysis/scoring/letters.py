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
_LATIN_LETTER = re.compile("[A-Za-z]")
_HAN = re.compile("[\u4e00-\u9fff]")
_KANA = re.compile("[\u3040-\u30ff]")
_NOT_PLAIN = re.compile("[^ -~\n\u4e00-\u9fff]")
_BLANK_LETTERS = "\u115f\u1160\u3164\uffa0\u2800"
_TO_SIMPLIFIED = OpenCC("t2s")


def fold_characters(text: str) -> str:
    """Lower case and Simplified Chinese, with emoji spelled out and nothing invisible."""
    text = _NOT_PLAIN.sub(lambda match: _fold(match[0]), unicodedata.normalize("NFKC", text))
    if text.isascii():
        return text.lower()
    if _HAN.search(text) and not _KANA.search(text):
        text = _TO_SIMPLIFIED.convert(text)
    foreign = set(_FOREIGN_LETTER.findall(text))
    # Real Russian or Greek soon uses a letter with no Latin twin, and is left alone.
    if foreign and _LATIN_LETTER.search(text) and all(letter.lower() in _SHAPES for letter in foreign):
        return "".join(_SHAPES.get(letter, letter) for letter in text.translate(_CAPITAL_SHAPES).lower())
    return text.lower()


def latin_reading(word: str) -> str:
    """What `word` looks like in plain Latin letters; itself if it has no such letter to begin with."""
    if not any("a" <= letter < "\u0370" or "\u1d00" <= letter < "\u1f00" for letter in word):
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
    if character in "’‘":
        return "'"
    if "\U0001f3fb" <= character <= "\U0001f3ff":  # skin tones
        return ""
    if category in ("So", "Cn"):
        name = anyascii(character)
        if len(name) > 2 and name[0] == name[-1] == ":":
            return spell_emoji(name[1:-1])
        if name.isalpha() and len(name) == 1:
            return name
    return character
