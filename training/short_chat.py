"""Makes lines of a few words, as chat has and the sets lack.

The sets' short rows are mostly insults, so without these a model distrusts any short line that is new to it.
"""

import random
from collections.abc import Mapping, Set
from dataclasses import replace
from typing import TypeVar

from training.corpora import ENGLISH
from training.cues import MILD_SWEARING, NAME_CALLING, SWEARING
from training.rows import Row, fingerprint
from training.selection import Candidate
from training.written import GROUPS

T = TypeVar("T")

_MOST_PIECES = 10
_SCRAPS_EACH = 330
_LABELLED_EACH = 150
_WRITTEN_EACH = {
    "examples": 5000, "written_chat": 800,
    "other_examples": 2200, "japanese_examples": 1000, "russian_examples": 800,
}  # fmt: skip
# Words that weigh differently in chat than in the sets: `rude`, `hostile`, and how many lines of each.
_CHAT_WORDS = {
    "noob": (0.96, 0.75, 220), "noobs": (0.96, 0.75, 60), "trash": (0.9, 0.7, 50), "ez": (0.6, 0.3, 120),
    "wtf": (0.25, 0.03, 350), "report": (0.08, 0.08, 300), "pls report": (0.08, 0.08, 100),
    "gg": (0.02, 0.02, 100),
}  # fmt: skip
_PLAINLY_HARMLESS = 0.3
_JOINED_SHARE = 0.4
_GARBLED_SHARE = 0.4


def short_rows(
    train: Mapping[str, list[Candidate]], reserved: Set[str], share: float, chooser: random.Random
) -> list[Row]:
    """Scraps of harmless rows, and short labelled rows, some of which get a scrap beside them."""
    scraps, english, labelled = [], [], []
    for name, candidates in train.items():
        # A written example often quotes an insult to deny it, so a scrap of one could be the insult.
        calm = [one.row.text for one in candidates if name not in GROUPS and _is_plainly_harmless(one)]
        found = [_scrap(text, chooser) for text in _draw(calm, _SCRAPS_EACH * share, chooser)]
        scraps += found
        english += found if name in ENGLISH else []
        short = [one.row for one in candidates if one.pieces <= _MOST_PIECES and one.row.rude is not None]
        labelled += _draw(short, _WRITTEN_EACH.get(name, _LABELLED_EACH) * share, chooser)
    rows = [Row(text, 0.02, 0.02) for text in scraps]
    rows += [_beside(row, scraps, chooser) if chooser.random() < _JOINED_SHARE else row for row in labelled]
    for word, (rude, hostile, count) in _CHAT_WORDS.items():
        rows += [_beside(Row(word, rude, hostile), english, chooser) for _ in range(round(count * share))]
    return [row for row in rows if fingerprint(row.text) not in reserved]


def _draw(items: list[T], count: float, chooser: random.Random) -> list[T]:
    """Each at most twice."""
    return chooser.sample(items * 2, min(2 * len(items), round(count)))


def _is_plainly_harmless(one: Candidate) -> bool:
    row = one.row
    if row.rude is None or row.offence > 0.1 or one.suspicion > _PLAINLY_HARMLESS or not row.text.strip():
        return False
    return not any(cue.search(row.text) for cue in (SWEARING, MILD_SWEARING, NAME_CALLING))


def _scrap(text: str, chooser: random.Random) -> str:
    words = text.split()
    start = chooser.randrange(len(words))
    # Chinese has no spaces to cut at.
    taken = [word if word[0] < "\u3000" else word[: chooser.randint(2, 8)] for word in words[start:]]
    taken = taken[: chooser.choice((1, 1, 2, 2, 3, 4))]
    if chooser.random() < _GARBLED_SHARE:
        at, other = chooser.randrange(len(taken)), chooser.choice(words)
        # An abbreviation, or a name.
        taken[at] = chooser.choice((taken[at][::2][:3], taken[at][:4] + other[-3:]))
    return " ".join(taken)


def _beside(row: Row, scraps: list[str], chooser: random.Random) -> Row:
    parts = [row.text, *chooser.choices(scraps, k=chooser.choice((1, 1, 2)))]
    chooser.shuffle(parts)
    return replace(row, text=" ".join(parts))
