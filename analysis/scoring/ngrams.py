"""Hashed runs of characters: a second opinion that knows rare words and survives misspellings."""

import re

import numpy as np
from numpy.typing import NDArray

_BUCKET_BITS = 18
BUCKETS = 1 << _BUCKET_BITS
_LONGEST_RUN = 5
_LONGEST_HAN_RUN = 3
_HAN = re.compile("[\u4e00-\u9fff]")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def is_chinese(text: str) -> bool:
    return len(_HAN.findall(text)) * 5 > len(text)


def hash_ngrams(text: str) -> NDArray[np.intp]:
    """Return the distinct buckets of the runs in `text`; never none."""
    codes = np.frombuffer(f" {text} ".encode("utf-32-le"), np.uint32).astype(np.uint64)
    longest = _LONGEST_HAN_RUN if is_chinese(text) else _LONGEST_RUN
    runs = [codes * _MIXER]
    for length in range(1, longest):
        runs.append(((runs[-1][:-1] ^ (runs[-1][:-1] >> np.uint64(29))) + codes[length:]) * _MIXER)
    return np.unique(np.concatenate(runs) >> np.uint64(64 - _BUCKET_BITS)).astype(np.intp)
