"""Fits one logistic regression for each output on hashed character runs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.linear_model import LogisticRegression

from analysis.scoring.ngrams import BUCKETS, hash_ngrams

_INVERSE_PENALTY = 5.0


def fit_ngrams(texts: Sequence[str], targets: NDArray[np.float32], seed: int) -> NDArray[np.float32]:
    """Return a weight for each bucket and output. Calibration supplies the intercepts."""
    buckets = [hash_ngrams(text) for text in texts]
    sizes = np.array([len(row) for row in buckets])
    features = sparse.csr_matrix(
        (np.repeat(sizes**-0.5, sizes), np.concatenate(buckets), np.r_[0, sizes.cumsum()]),
        shape=(len(texts), BUCKETS),
    )
    table = np.zeros((BUCKETS, targets.shape[1]), np.float32)
    last_known = np.zeros(0, bool)
    for output, column in enumerate(targets.T):
        known = ~np.isnan(column)
        if not np.array_equal(known, last_known):
            rows, last_known = features[known], known
            present = rows.sign().T
        labels = column[known] > 0.5
        # Scaling by naive Bayes ratios lets a rare, telling run outweigh the penalty.
        counts = [present @ ~labels, present @ labels]
        prior = counts[1].sum() / counts[0].sum()
        ratios = np.abs(np.log((counts[1] + 2 * prior**0.5) / (counts[0] + 2 / prior**0.5) / prior))
        regression = LogisticRegression(
            C=_INVERSE_PENALTY, solver="liblinear", dual=True, tol=0.1, random_state=seed
        )
        scaled = sparse.csr_matrix((rows.data * ratios[rows.indices], rows.indices, rows.indptr), rows.shape)
        regression.fit(scaled, labels, sample_weight=np.abs(2 * column[known] - 1))
        table[:, output] = regression.coef_[0] * ratios
    return table
