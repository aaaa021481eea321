"""The real bot, but each text is scored once, so that a million messages take minutes and not an hour."""

from collections.abc import Sequence

from analysis.scoring import client
from analysis.scoring.process import ScoringProcess
from analysis.scoring.scores import Score
from bot.cli import main

_known: dict[str, Score] = {}


class Remembering(ScoringProcess):
    def score(self, texts: Sequence[str]) -> list[Score]:
        # The crowd ends each message with a word of its own, after a tab. Captions have none.
        if not all("\t" in text for text in texts):
            return super().score(texts)
        stems = [text.rpartition("\t")[0] for text in texts]
        if unknown := [stem for stem in set(stems) if stem not in _known]:
            _known.update(zip(unknown, super().score(unknown), strict=True))
        return [_known[stem] for stem in stems]


client.ScoringProcess = Remembering
main()
