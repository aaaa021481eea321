"""The scorer that ships with Backchannel. docs/model.md is its card."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.scoring.blend import Blend, LogOdds
from analysis.scoring.network import Evidence, Network
from analysis.scoring.normaliser import Normaliser, has_words
from analysis.scoring.scores import EMOTIONS, NOTHING_SAID, Score, labels_over

MODEL_FOLDER = Path(__file__).parent / "model"
_NEUTRAL = EMOTIONS.index("neutral")
_TEXTS_AT_ONCE = 512
# `rudeness` stops at the first model whose log-odds lie outside that model's range of doubt.
_NGRAMS_DOUBT = (-0.7, 3.0)
_FIRST_READING_DOUBT = (0.3, 2.2)
# In a longer text, the calm n-grams would drown an insult.
_LONGEST_FOR_NGRAMS = 100
# Nobody reviews what the filter removes, so its one half lies this far above `rude`'s, in log-odds.
# `python -m benchmarks.danmaku.threshold` checks it.
_FILTER_CAUTION = 1.65
# Japanese was learned from written examples alone, most of them insults, and so runs high.
_JAPANESE_CAUTION = 1.4
_KANA = re.compile("[\u3041-\u30fa]")


def _chances(log_odds: LogOdds) -> LogOdds:
    chances: LogOdds = 1 / (1 + np.exp(-log_odds))
    return chances


def _is_in_doubt(text: str, log_odds: float, doubt: tuple[float, float]) -> bool:
    """In Japanese, only the encoder is trusted to condemn."""
    return doubt[0] < log_odds and (log_odds < doubt[1] or bool(_KANA.search(text)))


class BuiltinScorer:
    """Safe to share between threads. A text's score never depends on the texts beside it."""

    def __init__(self, folder: Path = MODEL_FOLDER, *, threads: int | None = None) -> None:
        self._network = Network(folder, threads)
        self._normaliser = Normaliser((folder / "words.txt").read_text(encoding="utf-8").split())
        calibration = json.loads((folder / "calibration.json").read_text(encoding="utf-8"))
        self._blend = Blend(calibration)
        self._emotion_thresholds: dict[str, float] = calibration["emotion_thresholds"]
        self._hostile_threshold: float = calibration["hostile_threshold"]

    def score(self, texts: Sequence[str]) -> list[Score]:
        scores: list[Score] = []
        for batch, plain in self._batches(texts):
            distinct = list(dict.fromkeys(filter(None, plain)))
            readings = self._network.read(distinct, self._blend.is_plainly_harmless)
            found = dict(zip(distinct, map(self._judge, readings), strict=True))
            for message, text in zip(batch, plain, strict=True):
                score = found.get(text, NOTHING_SAID)
                if text and not has_words(message, text):
                    score = replace(score, rude=0.0, hostile=0.0, is_hostile=False)
                scores.append(score)
        return scores

    def skim(self, texts: Sequence[str]) -> list[Score]:
        """The same as `score`, which already spares plain text the encoder."""
        return self.score(texts)

    def rudeness(self, texts: Sequence[str]) -> list[float]:
        """`rude` for the filter: more cautious, and quicker, since clear cases leave at the n-grams."""
        answers: list[float] = []
        for batch, plain in self._batches(texts):
            worded = [
                text if has_words(message, text) else "" for message, text in zip(batch, plain, strict=True)
            ]
            distinct = list(dict.fromkeys(filter(None, worded)))
            log_odds = self._blend.offence_by_ngrams(self._network.read_ngrams(distinct)).max(1)
            doubtful = [
                at
                for at, odds in enumerate(log_odds.tolist())
                if _is_in_doubt(distinct[at], odds, _NGRAMS_DOUBT) or len(distinct[at]) > _LONGEST_FOR_NGRAMS
            ]
            readings = self._network.read([distinct[at] for at in doubtful], self._is_clear_case)
            for at, windows in zip(doubtful, readings, strict=True):
                log_odds[at] = max(self._blend.offence(window).max() for window in windows)
            caution = [_FILTER_CAUTION + _JAPANESE_CAUTION * bool(_KANA.search(text)) for text in distinct]
            found = dict(zip(distinct, _chances(log_odds - np.array(caution)).tolist(), strict=True))
            answers += [found.get(text, 0.0) for text in worded]
        return answers

    def _batches(self, texts: Sequence[str]) -> Iterator[tuple[Sequence[str], list[str]]]:
        """Each batch as it was written, and normalised."""
        if isinstance(texts, str):
            raise TypeError("The scorer takes a list of texts: write [text].")
        for start in range(0, len(texts), _TEXTS_AT_ONCE):
            batch = texts[start : start + _TEXTS_AT_ONCE]
            yield batch, [self._normaliser.normalise(text) for text in batch]

    def _is_clear_case(self, window: Evidence) -> bool:
        return not _is_in_doubt(window.text, self._blend.offence(window).max(), _FIRST_READING_DOUBT)

    def _judge(self, windows: list[Evidence]) -> Score:
        # One attack makes a message hostile, while its mood is that of the parts that show any.
        rude, hostile = _chances(
            np.array([self._blend.offence(window) for window in windows]).max(0)
        ).tolist()
        moods = _chances(np.array([self._blend.emotions(window) for window in windows]))
        weights = (1.05 - moods[:, _NEUTRAL]) * [window.pieces for window in windows]
        emotions = dict(zip(EMOTIONS, (weights @ moods / weights.sum()).tolist(), strict=True))
        return Score(
            rude=max(rude, hostile),
            hostile=hostile,
            is_hostile=hostile >= self._hostile_threshold,
            emotions=emotions,
            labels=labels_over(emotions, self._emotion_thresholds),
        )
