"""Reads Bilibili's XML: `<i><d p="time,mode,size,colour,…">text</d>…</i>`."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from analysis.danmaku.bilibili_fields import choose_layout
from analysis.danmaku.comments import Comment, Reading, Span, TimeUnit, check_count, check_limits, shown_text
from reading.errors import BadInput

_DEEPEST = 50
_SCRIPT_MODES = (8, 9)
_POSITIONED_TEXT = 4
# Real files hold things that XML forbids. Expat reads a copy with those masked, at the very same offsets.
_DECLARATION = re.compile(r"\A[\ufeff\s]*(?:<\?xml\s[^>]*>)?")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]")
_NOT_A_REFERENCE = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,8}|#x[0-9a-fA-F]{1,8});)")
_NUMBERED = re.compile(r"&#(x?)(\w+);")
_BARE_AMPERSAND = "\x7f"
_CLOSING_TAG = re.compile(r"</d\s*>")
_LINE_END = re.compile(r"[ \t]*(?:\r?\n|\r)")
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


class _Element(NamedTuple):
    p: str
    text: str
    span: Span


def read(text: str, name: str, time_unit: TimeUnit | None) -> Reading:
    check_count(name, text.count("<d "))
    elements = _Parser(text, name).parse()
    layout, doubt = choose_layout([element.p for element in elements], time_unit)
    comments = []
    for element in elements:
        fields = layout.read(element.p)
        words = "" if fields.mode in _SCRIPT_MODES else shown_text(_words(element.text))
        seconds = None if doubt else fields.seconds
        comments.append(Comment(words, element.span, seconds, fields.placement, fields.colour))
    return Reading(comments, doubt)


def cuts(text: str, comments: Sequence[Comment], removed: Collection[int]) -> Iterator[Span]:
    """A comment that has a line to itself takes the line with it."""
    for index in sorted(removed):
        start, end = comments[index].span
        indent = start
        while text[indent - 1] in " \t":
            indent -= 1
        line_end = _LINE_END.match(text, end)
        yield (indent, line_end.end()) if line_end and text[indent - 1] in "\r\n" else (start, end)


def _words(text: str) -> str:
    """A positioned comment is a JSON array, with its words among the coordinates."""
    if text.lstrip().startswith("["):
        try:
            return str(json.loads(text, strict=False)[_POSITIONED_TEXT]).replace("/n", " ")
        except (ValueError, IndexError, RecursionError):
            pass
    return text


def _masked(text: str) -> str:
    text = _DECLARATION.sub(lambda found: re.sub(r"[^\r\n]", " ", found[0]), text)
    return _NUMBERED.sub(_mask_numbered, _NOT_A_REFERENCE.sub(_BARE_AMPERSAND, _CONTROL.sub(" ", text)))


def _mask_numbered(found: re.Match[str]) -> str:
    code = int(found[2], 16 if found[1] else 10)
    is_legal = 0x20 <= code < 0xD800 or 0xE000 <= code < 0xFFFE or 0x10000 <= code <= 0x10FFFF
    return found[0] if is_legal else " " * len(found[0])


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        self._name = name
        self._text = _masked(text)
        self._bytes = self._text.encode()
        self._byte = self._character = self._depth = 0
        self._root = ""
        self._open: tuple[int, int, str] | None = None
        self._parts: list[str] = []
        self._elements: list[_Element] = []
        self._expat = expat.ParserCreate("utf-8")
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._characters
        self._expat.StartDoctypeDeclHandler = self._doctype

    def parse(self) -> list[_Element]:
        try:
            self._expat.Parse(self._bytes, True)
        except expat.ExpatError as error:
            problem = (
                "the file is cut short; download it again, or end it with </i> after the last whole comment"
                if error.code in _CUT_SHORT
                else f"the XML is broken ({expat.ErrorString(error.code)}); mend it or download it again"
            )
            raise BadInput(
                f"{self._name}, line {error.lineno}, column {error.offset + 1}: {problem}."
            ) from None
        if self._root != "i" and not self._elements:
            raise BadInput(f"{self._name} has no <d> comments: choose a Bilibili XML or Tencent JSON file.")
        return self._elements

    def _doctype(self, name: str, system: str | None, public: str | None, has_definitions: int) -> None:
        if has_definitions:
            self._refuse("it defines entities, which can expand without limit; remove its <!DOCTYPE> block")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._root = self._root or tag
        self._depth += 1
        if self._depth > _DEEPEST:
            self._refuse(f"elements nest over {_DEEPEST} deep; look there for tags that are never closed")
        if tag == "d" and not self._open and self._depth > 1:
            self._open, self._parts = (self._depth, self._offset(), attributes.get("p", "")), []

    def _characters(self, part: str) -> None:
        if self._open:
            self._parts.append(part)

    def _end(self, tag: str) -> None:
        if self._open and self._open[0] == self._depth:
            _, start, p = self._open
            end = self._offset()
            # Expat stands before a closing tag, but after an empty `<d/>`.
            if closing := _CLOSING_TAG.match(self._text, end):
                end = closing.end()
            text = "".join(self._parts).replace(_BARE_AMPERSAND, "&")
            self._elements.append(_Element(p, text, (start, end)))
            self._open = None
            check_limits(self._name, len(self._elements), text)
        self._depth -= 1

    def _offset(self) -> int:
        """Expat counts bytes, and spans count characters."""
        byte = self._expat.CurrentByteIndex
        self._character += len(self._bytes[self._byte : byte].decode())
        self._byte = byte
        return self._character

    def _refuse(self, problem_and_cure: str) -> NoReturn:
        raise BadInput(f"{self._name}, line {self._expat.CurrentLineNumber}: {problem_and_cure}.")
