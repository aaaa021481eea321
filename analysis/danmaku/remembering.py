"""Spares a scorer from reading a text twice."""

from collections.abc import Sequence

from analysis.scoring.scores import Score, Scorer, rudeness


class RememberingScorer:
    """It forgets nothing, so give it few texts or a short life."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self._known: dict[str, Score] = {}

    def score(self, texts: Sequence[str]) -> list[Score]:
        if new := [text for text in texts if text not in self._known]:
            self._known.update(zip(new, self._scorer.score(new), strict=True))
        return [self._known[text] for text in texts]

    def rudeness(self, texts: Sequence[str]) -> list[float]:
        if hasattr(self._scorer, "rudeness"):
            return rudeness(self._scorer, texts)
        return [score.rude for score in self.score(texts)]
