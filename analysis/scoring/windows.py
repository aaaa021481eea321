"""Cuts text into runs of word pieces short enough for the model, losing none of it."""

import re
from pathlib import Path
from typing import Any

from tokenizers import Tokenizer

WHOLE_MESSAGE_PIECES = 64
# A long message is read a sentence at a time, so that its calm bulk cannot drown one insult.
_PACKED_PIECES = 10
_OVERLAP = 12
_START, _END, _UNKNOWN = 0, 2, 3
_SENTENCE_BREAK = re.compile(r"(?<=[.!?]) |\n|(?<=[。!?])(?=[\u4e00-\u9fff])")


class Windower:
    def __init__(self, tokenizer_file: Path) -> None:
        tokenizer: Any = Tokenizer.from_str(tokenizer_file.read_text(encoding="utf-8"))
        # tokenizers 1.0 encodes only once compiled; transformers still installs the releases before it.
        self._tokenizer = tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer

    def cut(self, text: str) -> list[list[int]]:
        """Return at least one window, each with its start and end marks."""
        whole = self._pieces(text)
        windows = [whole] if len(whole) <= WHOLE_MESSAGE_PIECES else self._by_sentence(text)
        return [[_START, *window, _END] for window in windows]

    def spell(self, window: list[int]) -> str:
        """The text that a window covers."""
        return "".join(map(self._tokenizer.id_to_token, window[1:-1])).replace("▁", " ").strip()

    def _pieces(self, text: str) -> list[int]:
        # The marks' own spellings are in the vocabulary; typed in a message, they must not act as marks.
        return [max(piece, _UNKNOWN) for piece in self._tokenizer.encode(text).ids]

    def _by_sentence(self, text: str) -> list[list[int]]:
        windows: list[list[int]] = []
        for sentence in _SENTENCE_BREAK.split(text):
            pieces = self._pieces(sentence)
            if windows and len(windows[-1]) + len(pieces) <= _PACKED_PIECES:
                windows[-1] += pieces
            elif len(pieces) <= WHOLE_MESSAGE_PIECES:
                windows.append(pieces)
            else:
                size = 3 * _OVERLAP
                starts = [*range(0, len(pieces) - size, size - _OVERLAP), len(pieces) - size]
                windows += [pieces[start : start + size] for start in starts]
        return windows
