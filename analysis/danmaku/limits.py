"""Measures a file's UTF-8 before it is parsed, so that a refusal is quick and takes little memory."""

import re
from collections.abc import Iterator
from html import unescape
from itertools import accumulate

from analysis.danmaku.comments import LONGEST_COMMENT, Span, check_count
from analysis.danmaku.xml_elements import DEEPEST, DEFINES_ENTITIES
from reading.limits import OverLimit
from reading.nesting import MAX_DEPTH, check_json

MOST_TAGS = 1_200_000
MOST_VALUES = 8_000_000
# These are rough. The readers hold the exact limit, and name the comment.
_SURELY_TOO_LONG = 12 * LONGEST_COMMENT
_LONGEST_WITH_TAG = LONGEST_COMMENT + 200
_ESCAPE = re.compile(r"\\u....|\\.")
_ENTITIES = re.compile(rb"[^<]*+(?:<\?[^>]*+>\s*+)*+<!DOCTYPE[^>\[]*+\[")
_TAG = re.compile(
    rb"<(?:(/)|!\[CDATA\[.*?(?:\]\]>|\Z)|!--.*?(?:-->|\Z)|[?!]"
    rb"""|(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+(?<!/)(>))""",
    re.DOTALL,
)
_SCRIPT = re.compile(
    rb"""<d\s[^<>]{0,999}?\bp=["'](?:[^,]{0,30},){1,3}\s*[789]\s*,[^<>]{0,999}>"""
    rb"""|<chat\s[^<>]{0,999}>(?:[/@]|\xef\xbc\xa0)"""
)


def check_xml(data: bytes, name: str) -> None:
    tags = data.count(b"<")
    if tags > MOST_TAGS // 3:
        check_count(name, data.count(b"<d ") + data.count(b"<chat "))
    if tags > MOST_TAGS:
        raise OverLimit(f"{name} has over {MOST_TAGS:,} XML tags: split it into shorter parts.")
    if _ENTITIES.match(data):
        raise OverLimit(f"{name}, line {_line(data, data.find(b'<!DOCTYPE'))}: {DEFINES_ENTITIES}.")
    script_end = 0
    for start, end in _long_runs(data, b"<"):
        if end <= script_end:
            continue
        opening = max(data.rfind(b"<d ", 0, start + 3), data.rfind(b"<chat ", 0, start + 6))
        script_end = data.find(b"</d" if data.startswith(b"<d", opening) else b"</chat", opening)
        if opening < 0 or script_end < end or not _SCRIPT.match(data, opening):
            script_end = 0
            if end - start > _SURELY_TOO_LONG or len(unescape(_text(data, start, end))) > _LONGEST_WITH_TAG:
                raise _too_long(name, data, start)
    steps = (1 if tag.lastindex == 2 else -1 if tag.lastindex else 0 for tag in _TAG.finditer(data))
    if any(map(DEEPEST.__lt__, accumulate(steps))):
        raise OverLimit(f"{name}: elements nest over {DEEPEST} deep; look for tags that are never closed.")


def check_tencent(data: bytes, name: str) -> None:
    check_count(name, data.count(b'"content"'))
    if data.count(b",") > MOST_VALUES:
        raise OverLimit(f"{name} holds over {MOST_VALUES:,} values: split it into shorter parts.")
    try:
        # The reader takes one comment at a time, and bounds each, so their number of values is no danger.
        check_json(data, name=name, max_values=len(data))
    except OverLimit:
        raise OverLimit(
            f"{name} nests too deeply to be danmaku, over {MAX_DEPTH} levels: choose another file."
        ) from None
    for start, end in _long_runs(data, b'"'):
        if (
            end - start > _SURELY_TOO_LONG
            or len(_ESCAPE.sub("?", _text(data, start, end))) > _LONGEST_WITH_TAG
        ):
            raise _too_long(name, data, start)


def _long_runs(data: bytes, mark: bytes) -> Iterator[Span]:
    """From one `mark` to the next, wherever a comment that is too long would fit between them."""
    step, end = LONGEST_COMMENT // 2, 0
    for at in range(0, len(data) - step, step):
        if at >= end and data.find(mark, at, at + step) < 0:
            end = found if (found := data.find(mark, at)) >= 0 else len(data)
            yield max(0, data.rfind(mark, 0, at)), end


def _text(data: bytes, start: int, end: int) -> str:
    return data[start:end].decode(errors="replace")


def _line(data: bytes, at: int) -> int:
    return data.count(b"\n", 0, at) + 1


def _too_long(name: str, data: bytes, at: int) -> OverLimit:
    return OverLimit(
        f"{name}, line {_line(data, at)}: a text there is over {LONGEST_COMMENT:,} characters; shorten it."
    )
