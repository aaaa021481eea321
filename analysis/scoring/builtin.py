"""The scorer that ships with Backchannel. docs/model.md is its card."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analysis.scoring.network import Evidence, Network, Screen
from analysis.scoring.normaliser import Normaliser
from analysis.scoring.scores import EMOTIONS, NOTHING_SAID, Score, labels_over

MODEL_FOLDER = Path(__file__).parent / "model"
_NEUTRAL = EMOTIONS.index("neutral")
_TEXTS_AT_ONCE = 512
# A skim trusts the n-grams where they put the log-odds of `hostile` below this.
_PLAINLY_HARMLESS = -2.25


class BuiltinScorer:
    """Safe to share between threads. A text's score never depends on the texts beside it."""

    def __init__(self, folder: Path = MODEL_FOLDER, *, threads: int | None = None) -> None:
        self._network = Network(folder, threads)
        self._normaliser = Normaliser((folder / "words.txt").read_text(encoding="utf-8").split())
        calibration = json.loads((folder / "calibration.json").read_text(encoding="utf-8"))
        # Indexed by whether a window is Chinese; rows weigh the encoder, the n-grams and a constant.
        self._blends = np.array([calibration["blend"], calibration["chinese_blend"]])
        self._ngram_blend = np.array(calibration["ngram_blend"])
        self._emotion_thresholds: dict[str, float] = calibration["emotion_thresholds"]
        self._hostile_threshold: float = calibration["hostile_threshold"]

    def score(self, texts: Sequence[str]) -> list[Score]:
        if isinstance(texts, str):
            raise TypeError("score() takes a list of texts: write score([text]).")
        return self._read(texts, None)

    def skim(self, texts: Sequence[str]) -> list[Score]:
        """Faster, for a backlog: what looks plainly harmless skips the encoder, and gets rougher scores."""
        return self._read(texts, lambda w: not w.chinese and self._logits(w)[-1] < _PLAINLY_HARMLESS)

    def rudeness(self, texts: Sequence[str]) -> list[float]:
        """`rude` alone, for the filter: what looks plainly harmless skips the encoder."""
        return [score.rude for score in self._read(texts, lambda w: self._logits(w)[-2] < _PLAINLY_HARMLESS)]

    def _read(self, texts: Sequence[str], is_enough: Screen | None) -> list[Score]:
        scores: list[Score] = []
        for start in range(0, len(texts), _TEXTS_AT_ONCE):
            plain = [self._normaliser.normalise(text) for text in texts[start : start + _TEXTS_AT_ONCE]]
            distinct = list(dict.fromkeys(filter(None, plain)))
            found = dict(
                zip(distinct, map(self._judge, self._network.read(distinct, is_enough)), strict=True)
            )
            scores += [found.get(text, NOTHING_SAID) for text in plain]
        return scores

    def _judge(self, windows: list[Evidence]) -> Score:
        chances = 1 / (1 + np.exp(-np.array([self._logits(window) for window in windows])))
        # One attack makes a message hostile, while its mood is that of the parts that show any.
        rude, hostile = chances[:, -2:].max(0).tolist()
        weights = (1.05 - chances[:, _NEUTRAL]) * [window.pieces for window in windows]
        emotions = dict(zip(EMOTIONS, (weights @ chances[:, :-2] / weights.sum()).tolist(), strict=True))
        return Score(
            rude=max(rude, hostile),
            hostile=hostile,
            is_hostile=hostile >= self._hostile_threshold,
            emotions=emotions,
            labels=labels_over(emotions, self._emotion_thresholds),
        )

    def _logits(self, window: Evidence) -> NDArray[np.float64]:
        if window.encoder is None:
            ngrams, constant = self._ngram_blend
            return np.asarray(ngrams * window.ngrams + constant, np.float64)
        encoder, ngrams, constant = self._blends[int(window.chinese)]
        return np.asarray(encoder * window.encoder + ngrams * window.ngrams + constant, np.float64)
