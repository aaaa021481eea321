"""Hashed runs of characters: a second opinion that knows rare words and survives misspellings."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_BUCKET_BITS = 20
BUCKETS = 1 << _BUCKET_BITS
_LONGEST_RUN = 5
_LONGEST_HAN_RUN = 3
_HAN = re.compile("[\u4e00-\u9fff]")
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_STIR, _TO_BUCKET = np.uint64(29), np.uint64(64 - _BUCKET_BITS)


def is_chinese(text: str) -> bool:
    return not text.isascii() and len(_HAN.findall(text)) * 5 > len(text)


def hash_ngrams(text: str) -> NDArray[np.intp]:
    """Return the distinct buckets of the runs in `text`; never none."""
    runs = _runs(f" {text} ", _LONGEST_HAN_RUN if is_chinese(text) else _LONGEST_RUN)
    return _distinct(np.concatenate(runs) >> _TO_BUCKET)


def hash_many(texts: Sequence[str]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return every text's `hash_ngrams` end to end, and how many each has. Far quicker for a batch."""
    if len(texts) == 1:
        buckets = hash_ngrams(texts[0])
        return buckets, np.array([len(buckets)])
    owners = np.repeat(np.arange(len(texts), dtype=np.uint64), [len(text) + 2 for text in texts])
    is_han = np.array([is_chinese(text) for text in texts], bool)[owners]
    keys = []
    for extra, run in enumerate(_runs("".join(f" {text} " for text in texts), _LONGEST_RUN)):
        first = owners[: len(run)]
        counts = first == owners[extra:]
        if extra >= _LONGEST_HAN_RUN:
            counts &= ~is_han[: len(run)]
        keys.append((first << np.uint64(_BUCKET_BITS) | run >> _TO_BUCKET)[counts])
    found = _distinct(np.concatenate(keys))
    return found & (BUCKETS - 1), np.bincount(found >> _BUCKET_BITS, minlength=len(texts))


def sum_weights(
    table: NDArray[np.int8], buckets: NDArray[np.intp], counts: NDArray[np.intp]
) -> NDArray[np.float32]:
    """Each text's total for each output. A table with fewer rows than `BUCKETS` shares them."""
    rows = table.take(buckets & (len(table) - 1), axis=0)
    totals = np.add.reduceat(rows, counts.cumsum() - counts, dtype=np.int32)
    return np.asarray(totals / np.sqrt(counts)[:, None], np.float32)


def _runs(text: str, longest: int) -> list[NDArray[np.uint64]]:
    codes = np.frombuffer(text.encode("utf-32-le"), np.uint32).astype(np.uint64)
    runs = [codes * _MIXER]
    for length in range(1, longest):
        shorter = runs[-1][:-1]
        runs.append(((shorter ^ (shorter >> _STIR)) + codes[length:]) * _MIXER)
    return runs


def _distinct(values: NDArray[np.uint64]) -> NDArray[np.intp]:
    # np.unique takes several times as long.
    values.sort()
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new].astype(np.intp)
