"""Cuts the encoder's 250,000 word pieces, most of its size, down to those that lower-case chat needs."""

import json
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

from tokenizers import Tokenizer

PIECES = 56_000
_SPECIAL_PIECES = 4


def prune_vocabulary(full: Any, texts: Sequence[str]) -> tuple[Any, list[int]]:
    """Return the smaller tokenizer, and the old id of each of its pieces.

    Both are typed Any: transformers installs a release of tokenizers with other methods than ./check sees.
    """
    full.no_padding()
    full.no_truncation()
    uses = Counter(piece for encoding in full.encode_batch(list(texts)) for piece in encoding.ids)
    description = json.loads(full.to_str())
    pieces = description["model"]["vocab"]

    def rank(index: int) -> tuple[bool, float]:
        piece, log_frequency = pieces[index]
        is_symbol = len(piece) == 1 and unicodedata.category(piece) == "So"
        is_common_letter = len(piece) == 1 and log_frequency > -17
        # What room is left goes to the commonest pieces of the encoder's other languages.
        return not (uses[index] >= 2 or is_symbol or is_common_letter), -log_frequency

    lower_case = [
        index
        for index, (piece, _) in enumerate(pieces)
        if index >= _SPECIAL_PIECES and piece == piece.lower() and piece != "<mask>"
    ]
    kept = [*range(_SPECIAL_PIECES), *sorted(sorted(lower_case, key=rank)[: PIECES - _SPECIAL_PIECES])]
    description["model"]["vocab"] = [[pieces[index][0], round(pieces[index][1], 3)] for index in kept]
    # The scorer normalises text and adds the end marks itself, so "</s>" in a message stays text.
    description.update(added_tokens=[], normalizer=None, post_processor=None)
    return Tokenizer.from_str(json.dumps(description)), kept
