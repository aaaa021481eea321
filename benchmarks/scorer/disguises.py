"""Ways people hide an insult from a filter. Training uses none of them."""

import random
import re
from collections.abc import Callable

Disguise = Callable[[str, random.Random], str]

_LEET = dict(zip("aeiost", ("4@", "3", "1!", "0", "5$", "7"), strict=True))
_TWINS = dict(zip("aceiopsxy", ("аα", "с", "еé", "іí", "оο", "рρ", "ѕ", "х", "у"), strict=True))
_WORD = re.compile("[A-Za-z]{4,}")


def _swapping(table: dict[str, str], share: float) -> Disguise:
    return lambda text, dice: "".join(
        dice.choice(table[letter]) if letter in table and dice.random() < share else letter for letter in text
    )


def _long_words(change: Callable[[str, random.Random], str]) -> Disguise:
    return lambda text, dice: _WORD.sub(lambda word: change(word[0], dice), text)


def _stretch(word: str, dice: random.Random) -> str:
    at = dice.randrange(len(word))
    return word[:at] + word[at] * dice.randint(2, 5) + word[at:]


DISGUISES: dict[str, Disguise] = {
    "leetspeak, some letters": _swapping(_LEET, 0.5),
    "leetspeak, every letter": _swapping(_LEET, 1),
    "look-alike letters": _swapping(_TWINS, 0.7),
    "spaced words": _long_words(lambda word, _: " ".join(word)),
    "dotted words": _long_words(lambda word, dice: dice.choice(".-_").join(word)),
    "every letter spaced": lambda text, _: " ".join(text),
    "repeats": _long_words(_stretch),
    "zero-width": _long_words(lambda word, dice: dice.choice("\u200b\u200c\u200d\u2060").join(word)),
}
