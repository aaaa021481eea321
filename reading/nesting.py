"""Measures JSON and TOML before a parser sees them: a few kilobytes, nested deeply, can cost gigabytes."""

import json
import re
import tomllib
from itertools import accumulate
from typing import Any

from reading.limits import OverLimit

MAX_DEPTH = 64
MAX_JSON_VALUES = 1_000_000
# tomllib spends about a kilobyte on each part of a key.
MAX_TOML_VALUES = 20_000

_CHUNK = 1 << 18
_STEP = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}
_NOT_BRACKETS = bytes(set(range(256)) - set(_STEP))
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"/'))
_JSON_STRING_OR_COMMENT = re.compile(
    rb'"(?:[^"\\]++|\\.)*+"|//[^\n]*+\n|/\*.*?\*/|(?P<unfinished>["/].*)', re.DOTALL
)
_TOML_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_TOML_KEY_END = re.compile(r"[=,\[\]{}\n]")


def load_json(text: str, *, name: str, max_values: int = MAX_JSON_VALUES, **options: Any) -> Any:
    """`json.loads` within limits. Raises `OverLimit`, or `ValueError` for broken JSON."""
    check_json(text, name=name, max_values=max_values)
    return json.loads(text, **options)


def load_toml(text: str, *, name: str) -> dict[str, Any]:
    """`tomllib.loads` within limits. Raises `OverLimit`, or `ValueError` for broken TOML."""
    structure = _TOML_STRING_OR_COMMENT.sub("", text)
    if _deepest(structure.encode(errors="replace"), 0) > MAX_DEPTH or any(
        key.count(".") >= MAX_DEPTH for key in _TOML_KEY_END.split(structure)
    ):
        raise _too_deep(name)
    if sum(map(structure.count, ".=,[{")) > MAX_TOML_VALUES:
        raise _too_many(name, MAX_TOML_VALUES)
    return tomllib.loads(text)


def check_json(text: str | bytes, *, name: str, max_values: int = MAX_JSON_VALUES) -> None:
    """Bytes must be UTF-8. Broken JSON passes, unless it is over a limit too."""
    if isinstance(text, str) and len(text) <= max_values and text.count("[") + text.count("{") <= MAX_DEPTH:
        return
    meter = JsonMeter(name, max_values=max_values)
    for start in range(0, len(text), _CHUNK):
        chunk = text[start : start + _CHUNK]
        meter.feed(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)


class JsonMeter:
    """For a streaming parser: feed it each chunk of UTF-8 first. It keeps nothing but counts."""

    def __init__(self, name: str, *, max_values: int | None = None) -> None:
        self._name = name
        self._max_values = max_values
        self._depth = 0
        self.values = 0
        # How the string or comment that the last chunk ended in began.
        self._unfinished = b""

    def feed(self, chunk: bytes) -> bytes:
        """Returns the chunk with spaces in place of its comments."""
        begun = self._unfinished
        structure, plain = self._structure(begun + chunk)
        if _deepest(structure, self._depth) > MAX_DEPTH:
            raise _too_deep(self._name)
        opened = structure.count(b"[") + structure.count(b"{")
        self._depth = max(0, self._depth + opened - structure.count(b"]") - structure.count(b"}"))
        self.values += opened + structure.count(b",")
        if self._max_values is not None and self.values > self._max_values:
            raise _too_many(self._name, self._max_values)
        return plain[len(begun) :]

    def _structure(self, chunk: bytes) -> tuple[bytes, bytes]:
        """What lies outside strings and comments, and the chunk with its comments blanked."""
        unescaped = chunk.replace(b"\\\\", b"").replace(b'\\"', b"")
        parts = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"").split(b'"')
        structure = b"".join(parts[::2])
        if b"/" not in structure:
            self._unfinished = b"" if len(parts) % 2 else b'"' + b"\\" * unescaped.endswith(b"\\")
            return structure, chunk
        # A comment may hold a lone quote, so counting quotes will not do.
        self._unfinished = b""
        return _JSON_STRING_OR_COMMENT.sub(self._skip, chunk), _JSON_STRING_OR_COMMENT.sub(
            _blank_comment, chunk
        )

    def _skip(self, match: re.Match[bytes]) -> bytes:
        if rest := match["unfinished"]:
            if rest.startswith(b'"'):
                self._unfinished = b'"' + b"\\" * ((len(rest) - len(rest.rstrip(b"\\"))) % 2)
            else:
                self._unfinished = rest[:2] + b"*" * rest[2:].endswith(b"*")
        return b""


def _blank_comment(match: re.Match[bytes]) -> bytes:
    return b" " * len(match[0]) if match[0][:2] in (b"/", b"//", b"/*") else match[0]


def _deepest(structure: bytes, start: int) -> int:
    return max(accumulate(map(_STEP.__getitem__, structure.translate(None, _NOT_BRACKETS)), initial=start))


def _too_deep(name: str) -> OverLimit:
    return OverLimit(f"{name} is nested over {MAX_DEPTH} levels deep: flatten it, or choose another file.")


def _too_many(name: str, limit: int) -> OverLimit:
    return OverLimit(f"{name} holds over {limit:,} values: make it smaller.")
