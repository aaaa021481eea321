"""One training example, the files that it comes from, and what keeps training apart from testing."""

import csv
import html
import json
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from analysis.scoring.scores import EMOTIONS

Split = Literal["train", "dev", "test"]

_PERSON = re.compile(r"(?:\brt )?@\w*:?(?: @\w*)*|\[user\]|\[name\]|\b/?u/\w+")
_NOISE = re.compile(r"https?://\S+|\[url\]|<\w+>|\|lbr\||^\s*>.*$|[*\u200b\ufe0f]{3,}", re.MULTILINE)
_SENTENCE = re.compile(r"[^\n]+?(?:[.!?]+(?=\s)|$)", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Row:
    """A label of None is unknown and costs nothing; a fraction is a label that may be wrong."""

    text: str
    rude: float | None = None
    hostile: float | None = None
    emotions: tuple[int, ...] | None = None
    split: Split = "train"

    @property
    def offence(self) -> float:
        return max(self.rude or 0.0, self.hostile or 0.0)


def tidy(text: str) -> str:
    """Remove each corpus's own placeholders and markup, which would give its labels away."""
    text = html.unescape(text).replace("İ", "i").lower().replace("’", "'")
    return " ".join(_PERSON.sub("@", _NOISE.sub(" ", text)).split())


def sentences(text: str) -> list[re.Match[str]]:
    return list(_SENTENCE.finditer(text))


def fingerprint(text: str) -> str:
    """Equal for texts that differ only in case, spacing or punctuation."""
    return "".join(filter(str.isalnum, tidy(text))) or text


def bucket(text: str) -> int:
    """A number from 0 to 99 that depends on the text alone, so repeats land in the same split."""
    return zlib.crc32(fingerprint(text).encode()) % 100


def split_of(text: str) -> Split:
    """For a set that comes with no test split, and whose language needs a figure."""
    return "test" if bucket(text) < 10 else "train"


def given_split(record: Mapping[str, Any]) -> Split:
    """A set's own test split is kept for reporting. Its dev split is more to learn from."""
    return "test" if record.get("split") == "test" else "train"


def targets_of(rows: Sequence[Row]) -> NDArray[np.float32]:
    """A column for each emotion, then `rude` and `hostile`, with NaN where the label is unknown."""
    targets = np.full((len(rows), len(EMOTIONS) + 2), np.nan, np.float32)
    for target, row in zip(targets, rows, strict=True):
        if row.emotions is not None:
            target[:-2] = 0
            target[list(row.emotions)] = 1
        target[-2:] = [np.nan if label is None else label for label in (row.rude, row.hostile)]
    return targets


def read_table(path: Path, delimiter: str = ",") -> list[dict[str, str]]:
    quoting = csv.QUOTE_NONE if delimiter == "\t" else csv.QUOTE_MINIMAL
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter, quoting=quoting))  # type: ignore[call-overload]


def read_lines(path: Path) -> list[str]:
    return [line for line in path.read_text(encoding="utf-8").split("\n") if line.strip()]


def read_chat(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in read_lines(path)]
