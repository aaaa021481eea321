"""Decides which comments go."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.danmaku.comments import Comment
from analysis.danmaku.remembering import RememberingScorer
from analysis.scoring.scores import Scorer, rudeness

DEFAULT_THRESHOLD = 0.5
_BATCH = 512
# Box-drawing marks, blocks, shapes and Braille dots: what people draw pictures with.
_DRAWING = re.compile("[\u2500-\u25ff\u2800-\u28ff\u2b1b\u2b1c]+")
_LETTER_OR_DIGIT = re.compile(r"[^\W_]|\N{REVERSED HAND WITH MIDDLE FINGER EXTENDED}")


@dataclass(frozen=True, slots=True)
class Removal:
    position: int
    """Among the file's comments, from 0."""
    comment: Comment
    rude: float
    is_hostile: bool

    @property
    def reason(self) -> str:
        return "attack" if self.is_hostile else "rude language"


def find_rude(
    comments: Sequence[Comment],
    scorer: Scorer,
    threshold: float,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
) -> list[Removal]:
    """Scores each distinct text once, and tells `on_progress` how many of them are done."""
    texts = list(dict.fromkeys(comment.text for comment in comments if comment.text))
    rude: dict[str, tuple[float, bool]] = {}
    for start in range(0, len(texts), _BATCH):
        batch, once = texts[start : start + _BATCH], RememberingScorer(scorer)
        over = {t: r for t, r in zip(batch, comment_rudeness(once, batch), strict=True) if r >= threshold}
        for text, score in zip(over, once.score(list(map(_words, over))), strict=True):
            rude[text] = over[text], score.is_hostile
        on_progress(start + len(batch), len(texts))
    return [
        Removal(position, comment, *rude[comment.text])
        for position, comment in enumerate(comments)
        if comment.text in rude
    ]


def comment_rudeness(scorer: Scorer, texts: Sequence[str]) -> list[float]:
    """What the filter, the service and the live room all go by. A picture with no words scores 0."""
    words = list(map(_words, texts))
    scores = iter(rudeness(scorer, list(filter(None, words))))
    return [next(scores) if text else 0.0 for text in words]


def _words(text: str) -> str:
    text = _DRAWING.sub("", text)
    # Letters in circles and squares count as symbols, and are a known disguise.
    has_words = _LETTER_OR_DIGIT.search(text) or any("LETTER" in unicodedata.name(c, "") for c in text)
    return text if has_words else ""
