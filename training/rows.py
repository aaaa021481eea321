"""One training example, and the rules that keep training apart from testing."""

import html
import random
import re
import unicodedata
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

Split = Literal["train", "dev", "test"]
T = TypeVar("T")

_PERSON = re.compile(r"(?:\brt )?@\w+:?|\[user\]|\[name\]|\b/?u/\w+")
_NOISE = re.compile(r"https?://\S+|\[url\]|<\w+>|^\s*>.*$|[*\u200b\ufe0f]{2,}", re.MULTILINE)
_SENTENCE = re.compile(r"[^\n]+?(?:[.!?]+(?=\s)|$)", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Row:
    """A label of None is unknown and costs nothing; a fraction is a label that may be wrong."""

    text: str
    rude: float | None = None
    hostile: float | None = None
    emotions: tuple[int, ...] | None = None
    split: Split = "train"


def tidy(text: str) -> str:
    """Remove each corpus's own placeholders and markup, which would give its labels away."""
    text = unicodedata.normalize("NFKC", html.unescape(text)).lower().replace("’", "'")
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
    """For corpora that come with no split."""
    return "dev" if bucket(text) < 4 else "train"


def deal(rows: Sequence[T], passes: float, rounds: int, shuffler: random.Random) -> list[list[T]]:
    """Spread that many passes over equal rounds, so that a row's repeats fall far apart."""
    rows = shuffler.sample(rows, len(rows))
    share = int(len(rows) * passes / rounds)
    return [[rows[at % len(rows)] for at in range(n * share, (n + 1) * share)] for n in range(rounds)]
