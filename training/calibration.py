"""Turns the exported models' raw outputs into probabilities and thresholds.

The emotions are fitted on GoEmotions' dev split, and `rude` and `hostile` on sources left out whole.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from analysis.scoring.network import Evidence, Network
from analysis.scoring.scores import EMOTIONS
from training.corpora import LEFT_OUT
from training.rows import Row, targets_of

_MOST_ROWS = 2000
# Log-odds of the first reading under which a window skips the encoder.
_HARMLESS_BELOW = {"english": -2.0, "other": -2.5}
_HOSTILE_THRESHOLD = 0.5

Table = NDArray[np.float32]


def _fit_blend(features: Table, targets: Table, weights: NDArray[np.float64]) -> list[float]:
    """Logistic regression on soft labels: each row counts once as a yes and once as a no."""
    known = ~np.isnan(targets)
    features, targets, weights = features[known], targets[known], weights[known]
    spread = features.std(0).clip(1e-6)
    regression = LogisticRegression(C=10).fit(
        np.vstack([features, features]) / spread,
        np.repeat([1, 0], len(targets)),
        sample_weight=np.r_[targets * weights, (1 - targets) * weights],
    )
    return [*(regression.coef_[0] / spread).tolist(), float(regression.intercept_[0])]


def _fit_blends(models: list[Table], targets: Table, weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """A row for each model and one for the constant; a column for each output."""
    features = np.stack(models, 2)
    return np.array([_fit_blend(features[:, at], column, weights) for at, column in enumerate(targets.T)]).T


def _best_threshold(logits: NDArray[np.float64], truth: Table) -> float:
    """Maximises a blurred F1: a rare emotion has a dozen dev rows, and the exact peak is luck."""
    candidates = np.linspace(-3, 1, 81)
    said = expit((logits[None] - candidates[:, None]) / 0.25)
    return round(float(expit(candidates[(said @ truth / (said.sum(1) + truth.sum())).argmax()])), 4)


def _read(network: Network, rows: list[Row], *, with_encoder: bool) -> list[tuple[Evidence, Row]]:
    readings = network.read([row.text for row in rows], lambda _: not with_encoder)
    return [(windows[0], row) for windows, row in zip(readings, rows, strict=True) if len(windows) == 1]


def _outputs(read: list[tuple[Evidence, Row]], columns: slice, *models: str) -> list[Table]:
    return [np.array([getattr(window, model)[columns] for window, _ in read]) for model in models]


def calibrate(folder: Path, dev: Mapping[str, list[Row]], share: float) -> None:
    """Write calibration.json beside the models in `folder`. `dev` holds normalised text."""
    network = Network(folder, threads=1)
    read = _read(network, dev["goemotions"], with_encoder=False)
    ngrams, lstm = _outputs(read, slice(-2), "ngrams", "lstm")
    targets, weights = targets_of([row for _, row in read])[:, :-2], np.ones(len(read))
    blend = _fit_blends([ngrams, lstm], targets, weights)
    blends = {"emotions": blend, "emotions_in_other_scripts": _fit_blends([lstm], targets, weights)}
    logits = blend[0] * ngrams + blend[1] * lstm + blend[2]
    thresholds = {name: _best_threshold(logits[:, at], targets[:, at]) for at, name in enumerate(EMOTIONS)}

    read, shares = [], []
    for reader, weight in LEFT_OUT.items():
        rows = dev[reader.__name__]
        part = _read(network, rows[:: 1 + int(len(rows) / (_MOST_ROWS * share**0.5))], with_encoder=True)
        read += part
        shares += [weight / len(part)] * len(part)
    models = _outputs(read, slice(-2, None), "ngrams", "lstm", "encoder")
    targets = targets_of([row for _, row in read])[:, -2:]
    for count, name in enumerate(("ngrams", "first_reading", "second_reading"), 1):
        blends[name] = _fit_blends(models[:count], targets, np.array(shares))

    calibration: dict[str, Any] = {
        "hostile_threshold": _HOSTILE_THRESHOLD,
        "harmless_below": _HARMLESS_BELOW,
        "emotion_thresholds": thresholds,
        "blends": {name: blend.round(6).tolist() for name, blend in blends.items()},
    }
    (folder / "calibration.json").write_text(json.dumps(calibration, indent=1) + "\n", encoding="utf-8")
