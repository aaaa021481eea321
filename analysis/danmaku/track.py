"""Writes the captions for a video's cues."""

import asyncio

from analysis.captions import Caption, Captioner, Language, Style, Voice
from analysis.danmaku.remembering import RememberingScorer
from analysis.danmaku.screening import Screening
from analysis.scoring.scores import Scorer
from analysis.topics.noun_phrases import language_of

_READ_FOR_LANGUAGE = 2000


class Tracks:
    """The same screening always gives the same track in each style and voice."""

    def __init__(self, screening: Screening, scorer: Scorer, language: Language | None = None) -> None:
        self.screening = screening
        self.language = language or commenters_language(screening)
        # Every track vets the same topic words.
        self._scorer = RememberingScorer(scorer)

    def captions(self, style: Style | None, voice: Voice) -> list[Caption]:
        """One for each cue. With no `style`, each mood gets its default."""
        captioner = Captioner(self._scorer, seed=0)

        async def write_all() -> list[Caption]:
            return [
                await captioner.write(cue.moment, style=style, voice=voice, language=self.language)
                for cue in self.screening.cues
            ]

        return asyncio.run(write_all())


def commenters_language(screening: Screening) -> Language:
    return Language(language_of(comment.text for comment, _ in screening.scored[:_READ_FOR_LANGUAGE]))
