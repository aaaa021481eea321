"""Turns the exported model's raw outputs into probabilities and thresholds, on dev data."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from analysis.scoring.builtin import BuiltinScorer
from analysis.scoring.network import Network
from analysis.scoring.scores import EMOTIONS
from training.fitting import targets_of
from training.rows import Row

# So that no large dev set outvotes the others on `rude` and `hostile`.
_WEIGHT_OF_A_CORPUS = 1000
_MOST_COLD_ROWS = 2500
_FALSE_ALARM_SHARE = 0.004


def _fit_blend(
    features: NDArray[np.float32], targets: NDArray[np.float32], weights: NDArray[np.float64]
) -> list[float]:
    """Logistic regression on soft labels: each row counts once as a yes and once as a no."""
    known = ~np.isnan(targets)
    features, targets, weights = features[known], targets[known], weights[known]
    spread = features.std(0)
    regression = LogisticRegression(C=10).fit(
        np.vstack([features, features]) / spread,
        np.repeat([1, 0], len(targets)),
        sample_weight=np.r_[targets * weights, (1 - targets) * weights],
    )
    return [*(regression.coef_[0] / spread).tolist(), float(regression.intercept_[0])]


def _best_threshold(logits: NDArray[np.float64], truth: NDArray[np.float32]) -> float:
    """Maximises a blurred F1: a rare emotion has a dozen dev rows, and the exact peak is luck."""
    candidates = np.linspace(-3, 1, 81)
    said = expit((logits[None] - candidates[:, None]) / 0.25)
    return round(float(expit(candidates[(said @ truth / (said.sum(1) + truth.sum())).argmax()])), 4)


def calibrate(folder: Path, dev: Mapping[str, list[Row]], everyday_chat: Sequence[str]) -> None:
    """Write calibration.json beside the model in `folder`. `dev` holds normalised text."""
    network = Network(folder)
    windows, rows, shares = [], [], []
    for name, corpus in dev.items():
        corpus = corpus[:_MOST_COLD_ROWS] if name == "cold" else corpus
        for row, evidence in zip(corpus, network.read([row.text for row in corpus]), strict=True):
            if len(evidence) == 1:
                windows.append(evidence[0])
                rows.append(row)
                shares.append(min(1, _WEIGHT_OF_A_CORPUS / len(corpus)))
    features = np.array([[window.encoder, window.ngrams] for window in windows]).swapaxes(1, 2)
    targets, chinese = targets_of(rows), np.array([window.chinese for window in windows])

    blend, chinese_blend, thresholds = [], [], {}
    labelled = ~np.isnan(targets[:, 0])
    for output, emotion in enumerate(EMOTIONS):
        *slopes, constant = _fit_blend(features[:, output], targets[:, output], np.ones(len(rows)))
        logits = features[labelled, output] @ slopes + constant
        thresholds[emotion] = _best_threshold(logits, targets[labelled, output])
        blend.append([*slopes, constant])
        # The emotions' n-grams are English, so Chinese leans on the encoder alone.
        encoder_only = _fit_blend(features[:, output, :1], targets[:, output], np.ones(len(rows)))
        chinese_blend.append([encoder_only[0], 0.0, encoder_only[1]])
    for output in (-2, -1):
        for blends, chosen in ((blend, ~chinese), (chinese_blend, chinese)):
            blends.append(
                _fit_blend(features[chosen, output], targets[chosen, output], np.array(shares)[chosen])
            )
    ngram_blend = [
        _fit_blend(features[~chinese, output, 1:], column[~chinese], weights[~chinese])
        for output, column in enumerate(targets.T)
        for weights in [np.ones(len(rows)) if output < len(EMOTIONS) else np.array(shares)]
    ]

    def write(hostile_threshold: float) -> None:
        calibration = {
            "hostile_threshold": hostile_threshold,
            "emotion_thresholds": thresholds,
            "blend": np.round(blend, 6).T.tolist(),
            "chinese_blend": np.round(chinese_blend, 6).T.tolist(),
            "ngram_blend": np.round(ngram_blend, 6).T.tolist(),
        }
        (folder / "calibration.json").write_text(json.dumps(calibration, indent=1) + "\n", encoding="utf-8")

    write(0.5)
    everyday = [score.hostile for score in BuiltinScorer(folder).score(everyday_chat)]
    write(max(0.5, round(float(np.quantile(everyday, 1 - _FALSE_ALARM_SHARE)), 2)))
