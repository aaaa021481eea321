"""Walks a JSON file of any size, and hands each value in it to the standard parser.

ijson does this too, but crashes on a number of 5,000 digits and takes gigabytes for a few long keys.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from reading.limits import OverLimit, in_units
from reading.nesting import JsonMeter

MAX_PIECE_BYTES = 20_000_000
MAX_PIECE_VALUES = 500_000

_CHUNK = 1 << 16
# A parser that fails this near the end of what was read may only be inside a word or an escape.
_NEAR_END = 32
_STEP_COST = 4
_SPACE = re.compile(r"[\s\ufeff]*")
_DECODER = json.JSONDecoder(strict=False)


class JsonStream:
    """Raises `ValueError` for broken JSON, and `OverLimit` once too much is read without `start_piece`."""

    def __init__(self, file: TextIO, *, name: str, cure: str) -> None:
        self._file = file
        self._name = name
        self._cure = cure
        self._meter = JsonMeter(name)
        self._text = ""
        self._at = 0
        self._piece_bytes = 0
        self._values_before = 0

    def start_piece(self) -> None:
        """Says that what was read so far is no longer held."""
        self._piece_bytes, self._values_before = 0, self._meter.values

    def peek(self) -> str:
        """The first character of what comes next; empty at the end."""
        while True:
            space = _SPACE.match(self._text, self._at)
            self._at = space.end() if space else self._at
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                is_cut = error.msg.startswith("Unterminated") or error.pos > len(self._text) - _NEAR_END
                if not (is_cut and self._read_more()):
                    raise
            else:
                if end < len(self._text) - _NEAR_END or not self._read_more():
                    self._at = end
                    return value

    def items(self) -> Iterator[Any]:
        """The values of the array that comes next."""
        return (self.value() for _ in self._members("[", "]"))

    def keys(self) -> Iterator[str]:
        """The keys of the object that comes next. Read each one's value before asking for another."""
        for _ in self._members("{", "}"):
            if not isinstance(key := self.value(), str):
                raise ValueError("a key is not in quotes")
            self._take(":")
            yield key

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        while self.peek() != closing:
            # Stepping over a value here costs several times what it costs the parser.
            self._values_before -= _STEP_COST
            yield
            if self.peek() != closing:
                self._take(",")
        self._take(closing)

    def _take(self, character: str) -> None:
        if self.peek() != character:
            raise ValueError(f"{character} is missing")
        self._at += 1

    def _read_more(self) -> bool:
        # A long value is parsed again after each read, so the reads grow with it.
        chunk = self._file.read(max(_CHUNK, (len(self._text) - self._at) // 4)).encode(errors="replace")
        if not chunk:
            return False
        chunk = self._meter.feed(chunk)
        self._piece_bytes += len(chunk)
        if self._piece_bytes > MAX_PIECE_BYTES or self._meter.values - self._values_before > MAX_PIECE_VALUES:
            raise OverLimit(
                f"{self._name} has over {in_units(MAX_PIECE_BYTES)} or {MAX_PIECE_VALUES:,} values "
                f"in one piece: {self._cure}."
            )
        self._text, self._at = self._text[self._at :] + chunk.decode(), 0
        return True
