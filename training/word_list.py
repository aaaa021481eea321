"""Lists the English words that the normaliser may read a disguise as."""

import re
from collections import Counter
from collections.abc import Iterable

from analysis.scoring.spelling import LONGEST_WORD

_WORD = re.compile(r"(?<![\w*$@#'])[a-z]+(?:'[a-z]{1,2})?(?![\w*$@#])")
_STRETCHED = re.compile(r"(.)\1\1")


def list_words(texts: Iterable[str], always: Iterable[str]) -> list[str]:
    """Commonest first. A short word must be common, since any two or three letters turn up as a typo."""
    counts = Counter(word for text in texts for word in dict.fromkeys(_WORD.findall(text)))
    for word in always:
        counts[word] = max(counts[word], 25)
    return [
        word
        for word, count in counts.most_common()
        if count >= {2: 25, 3: 8}.get(len(word), 3)
        and (len(word) > 1 or word in "aiur")
        and len(word) <= LONGEST_WORD
        and not _STRETCHED.search(word)
    ]
