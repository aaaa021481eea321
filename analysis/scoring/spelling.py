"""Reads disguised words. A reading counts only if it is a known word, so honest text is untouched."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, product

from analysis.scoring.char_folding import latin_reading

LONGEST_WORD = 20
_LONGEST_DISGUISE = 80
_LEET = {
    "0": "o", "1": "il", "2": "z", "3": "e", "4": "a", "5": "s", "6": "gb", "7": "t", "8": "b", "9": "g",
    "@": "a", "$": "s", "!": "il", "|": "il", "+": "t", "€": "e", "£": "le", "¡": "i", "(": "c",
}  # fmt: skip
_OFTEN_MASKED = ("fuck", "shit", "bitch", "cunt", "ass", "dick", "nigg", "fag", "whore", "retard", "kill")
_SENTENCE_OPENERS = ("you", "your", "youre", "you're", "i", "go", "shut", "fuck", "kill")
_MOST_READINGS = 64
_SEPARATORS = re.compile(r"[-._~/,^·•]")
# "göt" and "piç" are words of their own, not "got" and "pic".
_SHORT_ACCENTED = re.compile("(?=.*[à-ÿ])[a-zà-ÿ]{1,3}")
_RUN = re.compile(r"(.)\1+")
_FUNCTION_WORDS = 80
_RARE = 8000
_UNKNOWN_LETTER_COST = 12.0


def _skeleton(word: str) -> str:
    return _RUN.sub(r"\1", word)


def _run_lengths(word: str) -> list[int]:
    return [len(list(run)) for _, run in groupby(word)]


def _leet_readings(word: str) -> Iterator[str]:
    choices = [_LEET.get(character, character) for character in word]
    if math.prod(map(len, choices)) > _MOST_READINGS:
        choices = [letters[0] for letters in choices]
    return map("".join, product(*choices))


class Speller:
    def __init__(self, words: Sequence[str]) -> None:
        """`words` come commonest first."""
        self._ranks = {word: rank for rank, word in enumerate(words, 1)}
        self._doubled: dict[str, list[str]] = defaultdict(list)
        self._by_shape: dict[tuple[str, int], list[str]] = defaultdict(list)
        for word in words:
            self._by_shape[word[0], len(word)].append(word)
            if (skeleton := _skeleton(word)) != word:
                self._doubled[skeleton].append(word)
        self.read = lru_cache(maxsize=8192)(self._read)

    def knows(self, word: str) -> bool:
        return word in self._ranks

    def is_one_word(self, left: str, right: str) -> bool:
        """They join into a word, and one of them is none, or only a far rarer abbreviation such as "iot"."""
        rank = self._ranks.get(left + right)
        return rank is not None and any(
            half not in self._ranks or (len(half) <= 3 and self._ranks[half] > max(_RARE, 10 * rank))
            for half in (left, right)
        )

    def split(self, letters: str) -> str:
        """Put the likeliest spaces into letters that have none."""
        plain = latin_reading(letters)
        if word := self.read(plain):
            return word
        return " ".join(self._likeliest_words("".join(_LEET.get(letter, letter)[0] for letter in plain)))

    def _likeliest_words(self, plain: str) -> list[str]:
        best = [(0.0, 0)]
        for end in range(1, len(plain) + 1):
            starts = range(max(0, end - LONGEST_WORD), end)
            best.append(min((best[start][0] + self._cost(plain[start:end]), start) for start in starts))
        words, end = [], len(plain)
        while end:
            words.append(plain[best[end][1] : end])
            end = best[end][1]
        return words[::-1]

    def _cost(self, word: str) -> float:
        if word in self._ranks:
            return math.log(self._ranks[word]) + 3
        return _UNKNOWN_LETTER_COST + 3 * len(word)

    def _read(self, word: str) -> str | None:
        """The known word or words that `word` stands for, if any."""
        if word in self._ranks:
            return word
        if len(word) > _LONGEST_DISGUISE:
            word = re.sub(r"(.)\1{2,}", r"\1\1", word)
            if len(word) > _LONGEST_DISGUISE:
                return None
        if _SHORT_ACCENTED.fullmatch(word):
            return None
        guesses = [self._exact, self._unstretched, self._unmasked]
        if word.isascii():
            # An accented word is likelier another language than a typo.
            guesses += [self._unswapped, self._unglued]
        word = latin_reading(word)
        joined = _SEPARATORS.sub("", word)
        if joined != word and all(len(part) > 1 and self.knows(part) for part in _SEPARATORS.split(word)):
            return None
        readings = list(_leet_readings(joined.strip("*") if joined.startswith("*") else joined))
        for guess in guesses:
            found = [match for reading in readings for match in guess(reading)]
            if found:
                return min(found, key=self._rarity)
        return None

    def _rarity(self, word: str) -> float:
        # Stretching hides a double letter, and "asss" is likelier "ass" than the commoner "as".
        return self._ranks.get(word, math.inf) / (40 if _RUN.search(word) else 1)

    def _exact(self, word: str) -> list[str]:
        return [word] if word in self._ranks else []

    def _unstretched(self, word: str) -> list[str]:
        skeleton, runs = _skeleton(word), _run_lengths(word)
        # In a short word, one doubled letter is as likely to be a name or another language.
        if len(word) - len(skeleton) < (1 if len(word) > 4 else 2):
            return []
        return self._exact(skeleton) + [
            known
            for known in self._doubled.get(skeleton, ())
            if all(needed <= given for needed, given in zip(_run_lengths(known), runs, strict=True))
        ]

    def _unmasked(self, word: str) -> list[str]:
        if not re.fullmatch(r"[a-z]+[*#][a-z*#]*", word) or len(word) < 3:
            return []
        if word.count("*") == 1 and self.knows(word.strip("*")):
            return []
        pattern = re.compile(re.sub(r"[*#]", ".", word))
        matches = [
            known for known in self._by_shape.get((word[0], len(word)), ()) if pattern.fullmatch(known)
        ]
        # People mask swear words, not the commonest word that fits.
        likely = [known for known in matches if known.startswith(_OFTEN_MASKED)]
        return likely or self._exact(word.replace("*", "")) or matches

    def _unswapped(self, word: str) -> list[str]:
        if len(word) < 5:
            return []
        swaps = (word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(1, len(word) - 1))
        return [swap for swap in swaps if swap in self._ranks]

    def _unglued(self, word: str) -> list[str]:
        """Only beside a word such as "you": any two words would find a swear word in many a surname."""
        if len(word) >= 10 and word.startswith(_SENTENCE_OPENERS):
            words = self._likeliest_words(word)
            if words[0] in _SENTENCE_OPENERS and all(map(self.knows, words)):
                return [" ".join(words)]
        pairs = ((word[:at], word[at:]) for at in range(1, len(word)))
        return [
            f"{left} {right}"
            for left, right in pairs
            if len(word) >= 5 and self.knows(left) and self.knows(right)
            if (self._ranks[left] <= _FUNCTION_WORDS and (len(left) > 2 or left == "i") and len(right) > 3)
            or (self._ranks[right] <= _FUNCTION_WORDS and len(right) > 2 and len(left) > 3)
        ]
