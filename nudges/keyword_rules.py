"""Tells whether an AutoMod keyword rule would block a text. In doubt, it would.

Discord checks nothing that a webhook posts, and offers no way to ask, so the bot has to judge for itself.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from pydantic_core import SchemaError, SchemaValidator, core_schema

_MARKUP = re.compile(r"[*_~|`\\]")
_IN_WORD = re.compile(r"[a-z0-9]")
_Span = tuple[int, int]


@dataclass(frozen=True)
class KeywordRule:
    keywords: Sequence[str] = ()
    patterns: Sequence[str] = ()
    allowed: Sequence[str] = ()

    def blocks(self, text: str) -> bool:
        return any(self._has_keyword(text, fold) for fold in (str.lower, _undisguised)) or any(
            self._has_pattern(form, pattern)
            for pattern in self.patterns
            for form in (text, _undisguised(text))
        )

    def _has_keyword(self, text: str, fold: Callable[[str], str]) -> bool:
        text = fold(text)
        allowed = [span for entry in self.allowed for span in _spans(entry, text, fold)]
        return any(
            not any(left <= start and end <= right for left, right in allowed)
            for keyword in self.keywords
            for start, end in _spans(keyword, text, fold)
        )

    def _has_pattern(self, text: str, pattern: str) -> bool:
        if (validator := _compiled(pattern)) is None:
            return True
        if not validator.isinstance_python(text):
            return False
        # The engine does not say where it matched. So an allowed word must explain the match, and be needed.
        rest, is_explained = text.lower(), False
        for start, end in [span for entry in self.allowed for span in _spans(entry, rest, str.lower)]:
            is_explained = is_explained or validator.isinstance_python(rest[start:end])
            rest = rest[:start] + " " * (end - start) + rest[end:]
        return not is_explained or validator.isinstance_python(rest)


def _spans(keyword: str, text: str, fold: Callable[[str], str]) -> Iterator[_Span]:
    """A star lets the word go on at that end, and the span then takes in the rest of the word."""
    keyword = keyword.strip()
    bare = fold(keyword.strip("*"))
    found = text.find(bare) if bare else -1
    while found >= 0:
        start, end = found, found + len(bare)
        while keyword.startswith("*") and start and _IN_WORD.match(text, start - 1):
            start -= 1
        while keyword.endswith("*") and _IN_WORD.match(text, end):
            end += 1
        if not ((start and _IN_WORD.match(text, start - 1)) or _IN_WORD.match(text, end)):
            yield start, end
        found = text.find(bare, max(found + 1, end - len(bare) + 1))


def _undisguised(text: str) -> str:
    """Without markup, accents, fancy letters, invisible characters or extra spaces."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(_MARKUP.sub("", "".join(letters)).casefold().split())


@lru_cache(maxsize=256)
def _compiled(pattern: str) -> SchemaValidator | None:
    """Pydantic matches with Rust's engine, as Discord does. Unlike Python's, no pattern can make it hang."""
    try:
        return SchemaValidator(core_schema.str_schema(pattern=f"(?i){pattern}", regex_engine="rust-regex"))
    except SchemaError:
        return None
