"""Decides which comments go."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from analysis.danmaku.comments import Comment
from analysis.scoring.scores import Score, Scorer

_BATCH = 256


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
    rude = {}
    for done, (text, score) in enumerate(_scored(texts, scorer), 1):
        if score.rude >= threshold:
            rude[text] = score.rude, score.is_hostile
        on_progress(done, len(texts))
    return [
        Removal(position, comment, *rude[comment.text])
        for position, comment in enumerate(comments)
        if comment.text in rude
    ]


def _scored(texts: Iterable[str], scorer: Scorer) -> Iterator[tuple[str, Score]]:
    remaining = iter(texts)
    while batch := list(islice(remaining, _BATCH)):
        yield from zip(batch, scorer.score(batch), strict=True)
