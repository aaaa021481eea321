"""Turns a message into the plain text that the model was trained on."""

import re
from collections.abc import Sequence

from analysis.scoring.char_folding import fold_characters
from analysis.scoring.markup import PERSON, spoken_text
from analysis.scoring.spelling import Speller

_HAN = "\u4e00-\u9fff"
_LETTER = rf"[^\W_{_HAN}]"
_GLYPH = rf"(?:{_LETTER}|[@$!'])"
_ALPHABETIC = "[a-z\u00c0-\u058f\u1d00-\u1eff]"
_HAS_LETTER = re.compile(_ALPHABETIC)
_GAP = r"(?:[ \n._/~|,·•-]{1,3}|\*)"
_SPACED_OUT = re.compile(rf"(?<!{_LETTER})(?<!\w'){_GLYPH}(?:{_GAP}{_GLYPH}(?![$@]*{_LETTER})){{2,}}")
# Ordinary in Russian and Portuguese: "а я и в", "e é o".
_ONE_LETTER_WORDS = re.compile("[аия]?[авикосуя]{3}|(?=.*[éà])[aeoéà]{3}")
_SPACING = re.compile(r"[ \n._*/~|,·•-]+")
_SPACED_HAN = re.compile(rf"(?<![{_HAN}])[{_HAN}](?: {{1,3}}[{_HAN}](?![{_HAN}]))+")
_HAN_FILLER = re.compile(rf"(?<=[{_HAN}])[._*/|·•#+-]{{1,2}}(?=[{_HAN}])")
_WORD = re.compile(
    rf"(?:[$@¡€£]|(?<![\w!])!){{0,3}}{_LETTER}(?:{_LETTER}|[@$*#€£]|[-._~/^'!|+¡·•]{{1,3}}(?={_LETTER}))*"
)
_MEASURE = re.compile(r"v\d+(?:\.\d+)+|1st|\d[dgkmsx]|[cfpsvx]\d{1,2}")
_INNER_BREAK = re.compile(r"([-._~/!|+*]+)")
_ECHO = re.compile(r"([^\d\n]|\[ [^\[\]]{1,64} \] ?)\1{3,}")
_SPACES = re.compile(" +")
_LINE_BREAKS = re.compile(r" ?\n\s*")
_LEET_WORDS_FOR_DIGITS = 2
_ANY_LETTER = re.compile(r"[^\W\d_]")
_EMOJI_NAME = re.compile(r"\[ [^\[\]]* \]")


def has_words(message: str, plain: str) -> bool:
    """False for art, numbers, punctuation and emoji alone. `plain` is the message, normalised."""
    if not _ANY_LETTER.search(plain):
        return False
    # Emoji are spelled in brackets, but so could an insult be: only the message shows which it was.
    return bool(
        _ANY_LETTER.search(message) or _ANY_LETTER.search(_EMOJI_NAME.sub("", plain)) or "🖕" in message
    )


class Normaliser:
    def __init__(self, words: Sequence[str]) -> None:
        self._speller = Speller(words)

    def normalise(self, message: str) -> str:
        """Line breaks survive, since long messages are cut at them."""
        text = fold_characters(spoken_text(message))
        if not text.isascii():
            text = _SPACED_HAN.sub(lambda run: run[0].replace(" ", ""), _HAN_FILLER.sub("", text))
        has_alphabet = _HAS_LETTER.search(text)
        if has_alphabet:
            text = _SPACED_OUT.sub(self._close_up, text)
        text = _LINE_BREAKS.sub("\n", _SPACES.sub(" ", text))
        if has_alphabet:
            text = self._respell(text)
        return _ECHO.sub(r"\1\1\1", text).strip()

    def _close_up(self, run: re.Match[str]) -> str:
        letters = _SPACING.sub("", run[0])
        if len(_HAS_LETTER.findall(letters)) < len(letters) / 3:
            return run[0]
        spelled = letters.rstrip("!")
        if _ONE_LETTER_WORDS.fullmatch(spelled):
            return run[0]
        words = self._speller.split(spelled)
        # "a, b, c" and "u r a" were single letters all along.
        return words + letters[len(spelled) :] if words.count(" ") + 1 < len(spelled) * 0.7 else run[0]

    def _respell(self, text: str) -> str:
        leet_words = 0

        def read(match: re.Match[str]) -> str:
            nonlocal leet_words
            word = match[0]
            if not self._is_suspect(word):
                return word
            if reading := self._speller.read(word):
                leet_words += any(map(str.isdigit, word))
                return reading
            if word.startswith(PERSON):
                return PERSON
            parts = _INNER_BREAK.split(word)
            return "".join((self._is_suspect(part) and self._speller.read(part)) or part for part in parts)

        text = _WORD.sub(read, text)
        if leet_words >= _LEET_WORDS_FOR_DIGITS:
            # "455" is a number anywhere but among leetspeak.
            text = _WORD.sub(lambda match: self._speller.read(match[0]) or match[0], text)
        return self._rejoin(text)

    def _is_suspect(self, word: str) -> bool:
        return not (self._speller.knows(word) or _MEASURE.fullmatch(word)) and bool(_HAS_LETTER.search(word))

    def _rejoin(self, text: str) -> str:
        """Mend "stu pid", but not "the rapist"."""
        words: list[str] = []
        for word in text.split(" "):
            bare = word.rstrip(".,!?")
            if words and bare and self._speller.is_one_word(words[-1], bare):
                words[-1] += word
            else:
                words.append(word)
        return " ".join(words)
