"""What the readers of each format share: the open file, its dates, and the limits."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from analysis.chat.columns import Choices
from analysis.chat.dates import DateOrder, DateReader
from reading.errors import BadInput
from reading.limits import MAX_LINE_CHARACTERS, bounded_lines, check_lines

MAX_FILE_BYTES = 2_000_000_000
MAX_LINES = 5_000_000
MAX_TEXT_CHARACTERS = 100_000

_CONTAINERS = (dict, list)
# JSON can spell half of an emoji, which no tokenizer or file will take.
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")
# Spreadsheets translate TRUE and FALSE.
_MARKS: dict[str, bool | None] = {
    **dict.fromkeys(["true", "t", "yes", "y", "x", "toxic", "wahr", "vrai", "verdadero", "verdadeiro"], True),
    **dict.fromkeys(["false", "f", "no", "n", "non-toxic", "not toxic", "falsch", "faux", "falso"], False),
    **dict.fromkeys(["null", "none", "nan", "na", "n/a", "-", "?"]),
}


@dataclass(frozen=True)
class Source:
    path: Path
    file: TextIO
    date_order: DateOrder | None
    reopen: Callable[[], "Source"]
    columns: Choices = ()

    def dates(self, spelled_in: Callable[["Source"], Iterable[str]]) -> DateReader:
        def all_dates() -> Iterator[str]:
            if not self.path.is_file():
                return  # A pipe can be read only once.
            again = self.reopen()
            with again.file:
                yield from spelled_in(again)

        return DateReader(str(self.path), self.date_order, all_dates)

    def lines(self) -> Iterator[str]:
        return bounded_lines(
            self.file,
            name=str(self.path),
            max_characters=MAX_LINE_CHARACTERS,
            cure="put one message on a line",
        )

    def check_lines(self) -> None:
        """For the formats that have a message on each line."""
        check_lines(self.file, MAX_LINES, name=str(self.path), cure="export a shorter range of dates")

    def text(self, value: object, place: str) -> str:
        if isinstance(value, _CONTAINERS):
            raise self.error(place, "the text is a list or an object; make it a string")
        text = tidy(value)
        if len(text) > MAX_TEXT_CHARACTERS:
            raise self.error(place, f"the text is over {MAX_TEXT_CHARACTERS:,} characters; shorten it")
        return text

    def mark(self, value: object, place: str) -> bool | None:
        """Reads a `toxic` field: yes or no in their usual spellings, or a share of raters."""
        word = tidy(value).lower()
        if not word or word in _MARKS:
            return _MARKS.get(word)
        try:
            return float(word.replace(",", ".")) >= 0.5
        except ValueError:
            raise self.error(
                place, f"toxic is {word[:20]!r}; write true or false, or leave it empty"
            ) from None

    def error(self, place: str, problem_and_cure: str) -> BadInput:
        return BadInput(f"{self.path}, {place}: {problem_and_cure}.")


def tidy(value: object) -> str:
    """One spelling for a value, so that the same name or id compares equal however it was saved."""
    if not isinstance(value, str):
        if value is None or isinstance(value, _CONTAINERS):
            return ""
        value = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    text = value.strip()
    return text if text.isascii() else unicodedata.normalize("NFC", _LONE_SURROGATE.sub("\ufffd", text))
