"""Respells rows as chat would, on both sides of every label, so that no spelling gives a label away."""

import random
import re
from collections.abc import Sequence

_SHORTHAND = {
    "you": "u", "your": "ur", "you're": "ur", "yourself": "urself", "are": "r", "please": "pls",
    "people": "ppl", "because": "cuz", "why": "y", "thanks": "thx", "what": "wat", "really": "rly",
}  # fmt: skip
_LONGHAND = {"u": "you", "ur": "your", "r": "are"}
_PUNCTUATION = re.compile(r"[.,!?\"'。、]")
_ENDINGS = (
    " lol", " lmao", " haha", " xd", " bro", "!!!", "...", ".", " :)", " [ joy ]", " [ skull ]", " [ sob ]",
)  # fmt: skip


def vary(text: str, rare_words: Sequence[str], chooser: random.Random) -> str:
    words = text.split(" ")
    spellings = chooser.choices([_SHORTHAND, _LONGHAND, {}], [0.2, 0.4, 0.4])[0]
    words = [spellings.get(word, word) for word in words]
    if chooser.random() < 0.12:
        # A name or a piece of jargon: half of one rare word and half of another.
        first, second = chooser.choice(rare_words), chooser.choice(rare_words)
        words.insert(chooser.randint(0, len(words)), chooser.choice([first, first[:3] + second[-3:]]))
    if chooser.random() < 0.1:
        words.insert(0, "@")
    elif words[0] == "@" and chooser.random() < 0.6:
        del words[0]
    varied = " ".join(words)
    if chooser.random() < 0.25:
        varied = _PUNCTUATION.sub("", varied)
    if chooser.random() < 0.1:
        varied += chooser.choice(_ENDINGS)
    return " ".join(varied.split()) or text
