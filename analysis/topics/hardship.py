"""Notices talk of loss, illness, money trouble or despair, which nobody should be steered away from."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files

_CHARACTERS_READ = 600
_SORROWS = ("sadness", "grief", "fear", "nervousness", "caring")
_SORROWFUL = 0.4
_FEWEST_SORROWFUL = 3


def speaks_of_hardship(text: str) -> bool:
    """By its words, in any of the bot's languages. Condolences count, since they answer hardship."""
    return bool(_wording().search(text[:_CHARACTERS_READ].lower().replace("’", "'")))


def is_hardship(texts: Iterable[str], emotions: Iterable[Mapping[str, float]] = ()) -> bool:
    """Whether a stretch of talk is about hardship. Its `emotions` catch what no list of words foresees."""
    sorrowful = sum(sum(scores.get(name, 0.0) for name in _SORROWS) >= _SORROWFUL for scores in emotions)
    return sorrowful >= _FEWEST_SORROWFUL or any(map(speaks_of_hardship, texts))


@cache
def _wording() -> re.Pattern[str]:
    rows = files(__package__).joinpath("hardship.txt").read_text("utf-8").splitlines()
    patterns = [row for row in rows if row and not row.startswith("#")]
    # Chinese, Japanese and Korean have no word edges for `\b` to find.
    unspaced = [pattern for pattern in patterns if max(pattern) >= "\u3040"]
    spaced = [pattern for pattern in patterns if max(pattern) < "\u3040"]
    return re.compile("|".join([rf"\b(?:{'|'.join(spaced)})\b", *unspaced]))
