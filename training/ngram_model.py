"""Fits one logistic regression for each output on hashed character runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.linear_model import LogisticRegression

from analysis.scoring.ngrams import BUCKETS, hash_many

_TEXTS_AT_ONCE = 2000


def ngram_features(texts: Sequence[str], buckets: int = BUCKETS) -> Any:
    """A sparse matrix, scaled as `sum_weights` scales."""
    parts = [hash_many(texts[at : at + _TEXTS_AT_ONCE]) for at in range(0, len(texts), _TEXTS_AT_ONCE)]
    columns, counts = (np.concatenate(part) for part in zip(*parts, strict=True))
    values = np.repeat(counts**-0.5, counts)
    return sparse.csr_matrix((values, columns % buckets, np.r_[0, counts.cumsum()]), (len(texts), buckets))


def fit_ngrams(
    features: Any, targets: NDArray[np.float32], inverse_penalty: float, seed: int
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return a weight for each bucket and output, and each output's intercept."""
    table = np.zeros((features.shape[1], targets.shape[1]), np.float32)
    intercepts = np.zeros(targets.shape[1], np.float32)
    last_known = np.zeros(0, bool)
    for output, column in enumerate(targets.T):
        known = ~np.isnan(column)
        if not np.array_equal(known, last_known):
            rows, last_known = features[known], known
            present = sparse.csr_matrix((np.ones(rows.nnz), rows.indices, rows.indptr), rows.shape).T
        labels = column[known] > 0.5
        if not labels.any():
            continue
        # Scaling by naive Bayes ratios lets a rare, telling run outweigh the penalty.
        counts = [present @ ~labels, present @ labels]
        prior = counts[1].sum() / counts[0].sum()
        ratios = np.abs(np.log((counts[1] + 2 * prior**0.5) / (counts[0] + 2 / prior**0.5) / prior))
        regression = LogisticRegression(
            C=inverse_penalty, solver="liblinear", dual=True, tol=0.1, random_state=seed
        )
        scaled = sparse.csr_matrix((rows.data * ratios[rows.indices], rows.indices, rows.indptr), rows.shape)
        regression.fit(scaled, labels, sample_weight=np.abs(2 * column[known] - 1) + 1e-3)
        table[:, output], intercepts[output] = regression.coef_[0] * ratios, regression.intercept_[0]
    return table, intercepts
