"""Writes the captions for a video's cues."""

import asyncio
from collections.abc import Sequence

from analysis.captions import Caption, Captioner, Language, Style, Voice
from analysis.danmaku.screening import Screening
from analysis.scoring.scores import Score, Scorer
from analysis.topics.noun_phrases import language_of

_READ_FOR_LANGUAGE = 2000


class Tracks:
    """The same screening always gives the same track in each style and voice."""

    def __init__(self, screening: Screening, scorer: Scorer, language: Language | None = None) -> None:
        self.screening = screening
        self.language = language or _commenters_language(screening)
        self._scorer = _Remembering(scorer)

    def captions(self, style: Style | None, voice: Voice) -> list[Caption]:
        """One for each cue. With no `style`, each mood gets its default."""
        captioner = Captioner(self._scorer, seed=0)

        async def write_all() -> list[Caption]:
            return [
                await captioner.write(cue.moment, style=style, voice=voice, language=self.language)
                for cue in self.screening.cues
            ]

        return asyncio.run(write_all())


def _commenters_language(screening: Screening) -> Language:
    return Language(language_of(comment.text for comment, _ in screening.scored[:_READ_FOR_LANGUAGE]))


class _Remembering:
    """Every track vets the same topic words."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self._known: dict[str, Score] = {}

    def score(self, texts: Sequence[str]) -> list[Score]:
        if new := [text for text in texts if text not in self._known]:
            self._known.update(zip(new, self._scorer.score(new), strict=True))
        return [self._known[text] for text in texts]
