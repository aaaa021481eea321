"""Writes the captions for a video's cues."""

import asyncio
from collections.abc import Sequence

from analysis.captions import Caption, Captioner, Language, Style, Voice
from analysis.captions.moment import CHINESE
from analysis.danmaku.screening import Screening
from analysis.scoring.scores import Score, Scorer


class Tracks:
    """The same screening always gives the same track in each style and voice."""

    def __init__(self, screening: Screening, scorer: Scorer, language: Language | None = None) -> None:
        self.screening = screening
        self.language = language or _commenters_language(screening)
        self._scorer = _Remembering(scorer)

    def captions(self, style: Style, voice: Voice) -> list[Caption]:
        """One for each cue."""
        captioner = Captioner(self._scorer, seed=0)

        async def write_all() -> list[Caption]:
            return [
                await captioner.write(cue.moment, style=style, voice=voice, language=self.language)
                for cue in self.screening.cues
            ]

        return asyncio.run(write_all())


def _commenters_language(screening: Screening) -> Language:
    worded = [comment.text for comment, _ in screening.scored if any(map(str.isalpha, comment.text))]
    is_chinese = 2 * sum(bool(CHINESE.search(text)) for text in worded) > len(worded)
    return Language.CHINESE if is_chinese else Language.ENGLISH


class _Remembering:
    """Every track vets the same topic words."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self._known: dict[str, Score] = {}

    def score(self, texts: Sequence[str]) -> list[Score]:
        if new := [text for text in texts if text not in self._known]:
            self._known.update(zip(new, self._scorer.score(new), strict=True))
        return [self._known[text] for text in texts]
