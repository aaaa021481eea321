"""The first stage: the public corpora as they are."""

import random
from collections.abc import Mapping
from typing import Any

from training.fitting import Example
from training.rows import Row, deal

# For each corpus: passes over it, and the longest row worth its cost, in word pieces.
_MIX = {
    "goemotions": (2.6, 48),
    "jigsaw": (0.9, 48),
    "paradetox": (0.8, 48),
    "civil": (1.2, 48),
    "davidson": (0.7, 48),
    "hatexplain": (0.9, 48),
    "edos": (0.9, 48),
    "ruddit": (0.8, 48),
    "convabuse": (3.0, 48),
    "surge": (1.5, 48),
    "irc": (0.4, 32),
    "cold": (1.4, 66),
    "swsr": (0.6, 48),
    "smartbullets": (2.0, 48),
    "debates": (0.9, 66),
}
_ROUNDS = 3
_START, _END = 0, 2


def public_passes(corpora: Mapping[str, list[Row]], tokenizer: Any, seed: int) -> list[list[Example]]:
    shuffler = random.Random(seed)
    rounds: list[list[Example]] = [[] for _ in range(_ROUNDS)]
    for name, (passes, longest) in _MIX.items():
        rows = [row for row in corpora[name] if row.split == "train"]
        encodings = tokenizer.encode_batch([row.text for row in rows])
        examples = [
            ([_START, *encoding.ids, _END], row) for encoding, row in zip(encodings, rows, strict=True)
        ]
        examples = [example for example in examples if len(example[0]) <= longest]
        for chosen, dealt in zip(rounds, deal(examples, passes, _ROUNDS, shuffler), strict=True):
            chosen += dealt
    return rounds
