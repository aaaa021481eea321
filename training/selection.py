"""Chooses what the encoder reads, as there is time for only a sixth of the rows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from analysis.scoring.windows import Windower
from training.ngram_model import fit_ngrams, ngram_features
from training.rows import Row

# A strong penalty, so that the scout cannot memorise the rows that it is to judge.
_SCOUT_INVERSE_PENALTY = 0.3
_LEAST_INTEREST = 0.15
_OFFENSIVE_SHARE = 0.45
_MOST_WINDOWS = 6


@dataclass(frozen=True, slots=True)
class Candidate:
    row: Row
    pieces: int
    suspicion: float
    """How offensive it looks to a plain n-gram model."""


def scout(corpora: Mapping[str, list[Row]], windower: Windower, seed: int) -> dict[str, list[Candidate]]:
    """Cut each row down to its most suspect window, which is the one that would set its score."""
    labelled = [
        row for rows in corpora.values() for row in rows if row.rude is not None and len(row.text) < 300
    ]
    offence = np.array([[row.offence] for row in labelled], np.float32)
    table, intercept = fit_ngrams(
        ngram_features([row.text for row in labelled]), offence, _SCOUT_INVERSE_PENALTY, seed
    )
    found: dict[str, list[Candidate]] = {}
    for name, rows in corpora.items():
        cuts = [windower.cut(row.text) for row in rows]
        texts = [
            windower.spell(window) if len(cut) > 1 else row.text
            for row, cut in zip(rows, cuts, strict=True)
            for window in cut
        ]
        suspicions = expit(ngram_features(texts) @ table + intercept)[:, 0]
        found[name], start = [], 0
        for row, cut in zip(rows, cuts, strict=True):
            worst = int(suspicions[start : start + len(cut)].argmax())
            # Among many sentences, the one that people objected to is too hard to guess.
            if len(cut) <= _MOST_WINDOWS or row.offence < 0.5:
                shortened = replace(row, text=texts[start + worst])
                found[name].append(Candidate(shortened, len(cut[worst]), float(suspicions[start + worst])))
            start += len(cut)
    return found


def choose(candidates: list[Candidate], pieces: float, dice: np.random.Generator) -> list[Row]:
    """Fill a budget of word pieces, nearly half with offensive rows.

    Short rows cost less and are likelier. So are harmless rows that look offensive: the false alarms.
    """
    chosen: list[Row] = []
    for is_offensive in (True, False):
        side = [
            one
            for one in candidates
            if (one.row.offence >= 0.3) == is_offensive and (one.row.rude, one.row.hostile) != (None, None)
        ]
        lengths = np.array([one.pieces for one in side])
        interest = np.array([1 if is_offensive else _LEAST_INTEREST + one.suspicion for one in side])
        order = np.argsort(dice.exponential(size=len(side)) * np.maximum(lengths, 16) / interest)
        taken = order[lengths[order].cumsum() <= pieces * (_OFFENSIVE_SHARE if is_offensive else 1)]
        chosen += [side[index].row for index in taken]
        pieces -= lengths[taken].sum()
    return chosen
