"""Lists the words that the normaliser leaves alone, and may read a disguise as."""

import re
from collections import Counter
from collections.abc import Iterable

from analysis.scoring.spelling import LONGEST_WORD

_WORD = re.compile(r"(?<![\w*$@#'])[a-zß-öø-ÿœığş]+(?:'[a-z]{1,2})?(?![\w*$@#])")
_STRETCHED = re.compile(r"(.)\1\1")
_SURELY_ENOUGH = 25


def list_words(texts: Iterable[str], always: Iterable[str], other_languages: Iterable[str] = ()) -> list[str]:
    """English first, commonest first, so that a disguise is read as English where it can be."""
    known = [word for word in _common(texts) if word.isascii()]
    return list(
        dict.fromkeys([*known, *(word for word in always if _is_fit(word)), *_common(other_languages)])
    )


def _common(texts: Iterable[str]) -> list[str]:
    """A short word must be common, since any two or three letters turn up as a typo."""
    counts = Counter(word for text in texts for word in dict.fromkeys(_WORD.findall(text)))
    least = {2: _SURELY_ENOUGH, 3: 8}
    return [
        word for word, count in counts.most_common() if count >= least.get(len(word), 3) and _is_fit(word)
    ]


def _is_fit(word: str) -> bool:
    return (len(word) > 1 or word in "aiur") and len(word) <= LONGEST_WORD and not _STRETCHED.search(word)
