"""The papers' baseline: counts words from an NRC emotion lexicon, which the operator supplies."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, product
from pathlib import Path
from typing import NamedTuple

from analysis.scoring.char_folding import fold_characters
from analysis.scoring.markup import spoken_text
from analysis.scoring.scores import EMOTIONS, NOTHING_SAID, Score, labels_over
from reading.errors import BadInput
from reading.limits import OverLimit, bounded_lines, check_lines
from reading.tables import read_table
from reading.text import open_text

Lexicon = Mapping[str, Mapping[str, float]]

# Six of NRC's eight are among our 28; the other two take their nearest.
_OUR_NAME = {name: name for name in ("anger", "disgust", "fear", "joy", "sadness", "surprise")} | {
    "anticipation": "optimism",
    "trust": "approval",
}
_CATEGORIES = {*_OUR_NAME, "positive", "negative"}
_LARGEST_FILE_MB = 100
MAX_LINES = 500_000
MAX_WORDS = 600_000
_PREAMBLE_LINES = 100
_LONGEST_LINE = 20_000
_SEPARATORS = "\t,;|"
_LONGEST_HAN_WORD = 4
_WORD = re.compile(r"([\u4e00-\u9fff]+)|[^\W\d_\u4e00-\u9fff]+(?:['-][a-z]+)*")
_LABEL_THRESHOLD = 0.2
_HOSTILE_THRESHOLD = 0.5


class _Layout(NamedTuple):
    separator: str
    word: int
    emotion: int
    value: int


def read_lexicon(path: Path) -> Lexicon:
    """Read rows of word, emotion and value, or a table with a column for each emotion."""
    if path.is_file() and path.stat().st_size > _LARGEST_FILE_MB << 20:
        raise BadInput(f"{path} is over {_LARGEST_FILE_MB} MB: give one language's NRC lexicon.")
    lexicon: dict[str, dict[str, float]] = defaultdict(dict)
    with open_text(path, max_bytes=_LARGEST_FILE_MB << 20) as file:
        check_lines(file, MAX_LINES, name=str(path), cure="give one language's NRC lexicon")
        rest = bounded_lines(file, name=str(path), max_characters=_LONGEST_LINE)
        top = list(islice(rest, _PREAMBLE_LINES))
        layout = _layout_of_rows(top)
        if not layout and not any("anticipation" in line.lower() for line in top):
            raise BadInput(f"{path} is not an NRC lexicon: give rows of a word, an emotion and a number.")
        lines = chain(top, rest)
        entries = _rows(lines, layout, path) if layout else _columns(lines, path)
        for number, word, emotion, value in entries:
            if (strength := _strength(value)) is None:
                raise BadInput(
                    f"{path}, line {number}: '{value[:20]}' is not a number from 0 to 1; correct it."
                )
            if strength and emotion in _OUR_NAME:
                lexicon[fold_characters(word)][_OUR_NAME[emotion]] = strength
                if len(lexicon) > MAX_WORDS:
                    raise OverLimit(f"{path} has over {MAX_WORDS:,} words: remove the languages not needed.")
    if not lexicon:
        raise BadInput(f"{path} links no word to an emotion: give the NRC word-level lexicon.")
    return dict(lexicon)


def _strength(value: str) -> float | None:
    try:
        strength = float(value.replace(",", ".") or 0)
    except ValueError:
        return None
    return strength if 0 <= strength <= 1 else None


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = [
            cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _layout_of_rows(top: list[str]) -> _Layout | None:
    """NRC's lexicons differ in the order of their three columns. The first plain entry shows it."""
    for line, separator in product(top, _SEPARATORS):
        cells = _cells(line, separator)
        emotions = [at for at, cell in enumerate(cells) if cell.lower() in _CATEGORIES]
        values = [at for at, cell in enumerate(cells) if cell and _strength(cell) is not None]
        if len(cells) == 3 and len(emotions) == len(values) == 1:
            (word,) = {0, 1, 2} - {*emotions, *values}
            return _Layout(separator, word, emotions[0], values[0])
    return None


def _rows(lines: Iterator[str], layout: _Layout, path: Path) -> Iterator[tuple[int, str, str, str]]:
    started = False
    for number, line in enumerate(lines, 1):
        cells = _cells(line, layout.separator)
        if len(cells) == 3 and all(cells) and cells[layout.emotion].lower() in _CATEGORIES:
            started = True
            yield number, cells[layout.word], cells[layout.emotion].lower(), cells[layout.value]
        elif cells and (started or (len(cells) <= 3 and _CATEGORIES & {*cells})):
            # Before the first entry stand a header or, in older releases, the terms of use.
            raise BadInput(f"{path}, line {number}: write a word, one of NRC's emotions and a number.")


def _columns(lines: Iterator[str], path: Path) -> Iterator[tuple[int, str, str, str]]:
    for number, row in read_table(lines, name=str(path), required=list(_OUR_NAME)):
        # Every other column holds the word in some language.
        for word in (cell for column, cell in row.items() if cell and column not in _CATEGORIES):
            yield from ((number, word, emotion, row[emotion]) for emotion in _OUR_NAME)


class NrcScorer:
    """An emotion's score is its share of the emotion words found. Knowing nothing of targets or swearing,
    it gives anger's and disgust's joint share as both `rude` and `hostile`."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon

    def score(self, texts: Sequence[str]) -> list[Score]:
        return [self._score(text) for text in texts]

    def _score(self, text: str) -> Score:
        totals: dict[str, float] = defaultdict(float)
        for word in self._words(fold_characters(spoken_text(text))):
            for emotion, strength in self._lexicon.get(word, {}).items():
                totals[emotion] += strength
        if not totals:
            return NOTHING_SAID
        # The added 1 keeps a single word from reading as certainty.
        whole = sum(totals.values()) + 1
        emotions = {name: totals[name] / whole for name in EMOTIONS}
        hostile = emotions["anger"] + emotions["disgust"]
        labels = labels_over(emotions, dict.fromkeys(EMOTIONS, min(_LABEL_THRESHOLD, max(emotions.values()))))
        return Score(hostile, hostile, hostile > _HOSTILE_THRESHOLD, emotions, labels)

    def _words(self, text: str) -> Iterator[str]:
        for match in _WORD.finditer(text):
            if not match[1]:
                yield match[0]
                continue
            # Chinese has no spaces: take the longest known word at each place.
            start = 0
            while start < len(match[1]):
                options = (match[1][start : start + size] for size in range(_LONGEST_HAN_WORD, 0, -1))
                word = next((option for option in options if option in self._lexicon), match[1][start])
                yield word
                start += len(word)
