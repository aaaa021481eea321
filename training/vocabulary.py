"""Cuts the encoder's 250,000 word pieces, most of its size, down to those that lower-case chat needs."""

import json
import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

from tokenizers import Tokenizer

log = logging.getLogger(__name__)

PIECES = 80_000
# The sets hold little Russian, Korean or Japanese, so their scripts' commonest pieces are kept unseen.
_SCRIPT_QUOTAS = {"[а-яё]": 9000, "[\uac00-\ud7a3]": 4500, "[\u3040-\u30ff]": 4500, "[\u4e00-\u9fff]": 11_000}
# The base model spells Korean's loose letters as NFKC does, and our normaliser as people do.
_LOOSE_JAMO = {ord(unicodedata.normalize("NFKC", chr(code))): code for code in range(0x3131, 0x3164)}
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

    lower_case = [
        index
        for index, (piece, _) in enumerate(pieces)
        if index >= _SPECIAL_PIECES and piece == piece.lower() and piece != "<mask>"
    ]
    lower_case.sort(key=lambda index: -pieces[index][1])
    needed = {index for index, count in uses.items() if count >= 2}
    for script, quota in _SCRIPT_QUOTAS.items():
        needed.update([index for index in lower_case if re.search(script, pieces[index][0])][:quota])

    def rank(index: int) -> tuple[bool, float]:
        piece, log_frequency = pieces[index]
        is_letter = len(piece) == 1 and (log_frequency > -17 or unicodedata.category(piece) == "So")
        # What room is left goes to the commonest pieces of any language.
        return not (is_letter or index in needed), -log_frequency

    log.info("%d pieces are needed", sum(not rank(index)[0] for index in lower_case))
    kept = [*range(_SPECIAL_PIECES), *sorted(sorted(lower_case, key=rank)[: PIECES - _SPECIAL_PIECES])]
    description["model"]["vocab"] = [
        [pieces[index][0].translate(_LOOSE_JAMO), round(pieces[index][1], 3)] for index in kept
    ]
    # The scorer normalises text and adds the end marks itself, so "</s>" in a message stays text.
    description.update(added_tokens=[], normalizer=None, post_processor=None)
    return Tokenizer.from_str(json.dumps(description)), kept
