"""A logistic regression on the engine's own signals, and thresholds at set rates of false cards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.engine import Sensitivity
from analysis.engine.decision import Decision, Signals, Thresholds, log_odds
from analysis.engine.entry import Entry
from analysis.engine.graph import ReplyGraph
from analysis.engine.signals import LEAST_HOSTILE, laughed_off, read_signals
from analysis.scoring.scores import Scorer
from training.decision.corpus import Thread

Floats = NDArray[np.float64]

# The share of calm conversations that the plain threshold may flag, and the further share for each other.
# These sources are hard on purpose, with banter and heated debate: everyday chat gets far fewer cards.
FALSE_CARDS = {
    Sensitivity.LOW: Thresholds(plain=0.01, weighed=0.005, post=0.012),
    Sensitivity.NORMAL: Thresholds(plain=0.027, weighed=0.015, post=0.045),
    Sensitivity.HIGH: Thresholds(plain=0.08, weighed=0.06, post=0.075),
}
# The share of hurtful messages that score high enough to be offered for review.
_HURTFUL_SCREENED = 0.85
# Context may only raise a message, and length only lower it.
_SIGN = np.array(Signals(hostile=1, length=-1, addressed=1, traded=1, repeated=1, joined=1))
# Only one source has pile-ons, too few for a weight of their own: a jab by anyone else counts alike.
_SHARING = np.eye(5)[np.array(Signals(hostile=0, length=1, addressed=2, traded=3, repeated=4, joined=3))]
_SHRINKAGE = 0.001
_NEWTON_STEPS = 30


@dataclass(frozen=True, slots=True)
class Source:
    """One source's messages, a row each."""

    signals: Floats
    """Only `hostile` is filled in where it is too low for context to count."""
    counts: NDArray[np.bool_]
    """Whether it is hostile enough for that, and was not laughed off."""
    hurtful: Floats
    """1, 0 or NaN."""
    thread: NDArray[np.int64]
    calm_threads: NDArray[np.bool_]

    def worst_in_calm_threads(self, values: Floats) -> Floats:
        worst = np.full(len(self.calm_threads), -np.inf)
        np.maximum.at(worst, self.thread[self.counts], values[self.counts])
        return worst[self.calm_threads]


def read_source(threads: Sequence[Thread], scorer: Scorer) -> Source:
    scores = iter(scorer.score([message.text for thread in threads for message in thread.messages]))
    rows, entries = [], []
    for thread in threads:
        graph = ReplyGraph()
        for message in thread.messages:
            entry = Entry(message, next(scores), message.time.timestamp())
            graph.link(entry)
            counts = entry.hostile >= LEAST_HOSTILE
            rows.append(read_signals(entry, graph) if counts else Signals(log_odds(entry.hostile), *[0] * 5))
            for line in laughed_off(entry, graph)[0]:
                line.is_excused = True
            graph.put(entry)
            entries.append(entry)
    return Source(
        signals=np.array(rows),
        counts=np.array([e.hostile >= LEAST_HOSTILE and not (e.is_excused or e.is_joking) for e in entries]),
        hurtful=np.array([label for thread in threads for label in thread.hurtful], np.float64),
        thread=np.repeat(np.arange(len(threads)), [len(thread.messages) for thread in threads]),
        calm_threads=np.array([thread.deserves_card is False for thread in threads]),
    )


def fit(sources: Sequence[Source], *, without: str = "") -> Decision:
    used = np.array([name != without for name in Signals._fields])
    while ((weights := _regression(sources, used)) * _SIGN < 0).any():
        used &= weights * _SIGN >= 0
    # In units of the score's log-odds, so that a margin means the same at both thresholds.
    weights = (weights / weights[0]).round(2)
    return Decision(
        weights=Signals(*weights.tolist()),
        thresholds={name: _thresholds(sources, weights, rates) for name, rates in FALSE_CARDS.items()},
        doubtful=_passed_by(_HURTFUL_SCREENED, [s.signals[s.hurtful == 1, 0] for s in sources]),
    )


def _thresholds(sources: Sequence[Source], weights: Floats, rates: Thresholds) -> Thresholds:
    scores = [source.worst_in_calm_threads(source.signals[:, 0]) for source in sources]
    plain = _passed_by(rates.plain, scores)
    sums = [
        np.where(worst >= plain, -np.inf, source.worst_in_calm_threads(source.signals @ weights))
        for source, worst in zip(sources, scores, strict=True)
    ]
    posts = [
        source.worst_in_calm_threads(np.where(source.signals[:, 1] > 0, source.signals[:, 0], -np.inf))
        for source in sources
    ]
    post = _passed_by(rates.post, posts)
    # Too few calm paragraphs say nothing about them.
    return Thresholds(plain, _passed_by(rates.weighed, sums), min(plain, post) if post > -np.inf else plain)


def _regression(sources: Sequence[Source], used: NDArray[np.bool_]) -> Floats:
    """Each source counts alike, and has an intercept of its own, since their shares of attacks differ."""
    spread = _SHARING * used[:, None]
    count = spread.shape[1]
    blocks, labels, shares = [], [], []
    for number, source in enumerate(sources):
        rows = source.counts & ~np.isnan(source.hurtful)
        intercepts = np.tile(np.eye(len(sources))[number], (rows.sum(), 1))
        blocks.append(np.hstack([source.signals[rows] @ spread, intercepts]))
        labels.append(source.hurtful[rows])
        shares.append(np.full(rows.sum(), 1 / rows.sum() / len(sources)))
    x, y, share = np.vstack(blocks), np.concatenate(labels), np.concatenate(shares)
    penalty = np.diag([_SHRINKAGE] * count + [1e-6] * len(sources))
    found = np.zeros(x.shape[1])
    for _ in range(_NEWTON_STEPS):
        chance = 1 / (1 + np.exp(-x @ found))
        slope = x.T @ (share * (chance - y)) + penalty @ found
        found -= np.linalg.solve((x.T * share * chance * (1 - chance)) @ x + penalty, slope) / 2
    return np.asarray(spread @ found[:count], np.float64)


def _passed_by(share: float, groups: Sequence[Floats]) -> float:
    """The value that `share` of a group lies above, on average over the groups."""
    values = np.concatenate(groups)
    weights = np.concatenate([np.full(len(group), 1 / len(group) / len(groups)) for group in groups])
    order = np.argsort(-values)
    return round(float(values[order][np.searchsorted(weights[order].cumsum(), share)]) + 0.005, 2)
