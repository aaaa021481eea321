"""Finds the comments in XML as sites and recorders really write it, with the place of each."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from analysis.danmaku.comments import Comment, Edit, Span, check_count
from reading.errors import BadInput

DEEPEST = 50
DEFINES_ENTITIES = "it defines entities, which can expand without limit; remove its <!DOCTYPE> block"
_KEPT_ATTRIBUTES = ("p", "vpos", "mail", "fork", "premium", "thread", "no")
# Real files hold things that XML forbids. Expat reads a copy with those masked, at the very same offsets.
_DECLARATION = re.compile(r"\A[\ufeff\s]*(?:<\?xml\s[^>]*>)?")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]")
_NOT_A_REFERENCE = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,8}|#x[0-9a-fA-F]{1,8});)")
_NUMBERED = re.compile(r"&#(x?)(\w+);")
_BARE_AMPERSAND = "\x7f"
# Recorders of Niconico's live comments write one after another, with nothing round them.
_ROOTLESS = re.compile(r"\s*<(?:chat|thread)\s")
_LENT_ROOT = "<packet>", "</packet>"
_CLOSING_TAG = re.compile(r"</(?:d|chat)\s*>")
_LINE_END = re.compile(r"[ \t]*(\r?\n|\r)")
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


class Element(NamedTuple):
    tag: str
    attributes: dict[str, str]
    text: str
    span: Span


class Document(NamedTuple):
    text: str
    root: str
    """Empty if the file has none."""
    elements: list[Element]
    """Each `<d>` and `<chat>`."""
    root_end: int
    """Where the root's closing tag starts, or where an empty `<root/>` ends."""

    def adding(self, elements: Iterable[str]) -> Edit:
        """After the last comment, and on lines of their own if it has one."""
        if self.elements:
            start, end = self.elements[-1].span
            line_end = _LINE_END.match(self.text, end)
            before = line_end[1] + self.text[_indent(self.text, start) : start] if line_end else ""
            return (end, end), "".join(before + element for element in elements)
        if not self.root or self.text.startswith("</", self.root_end):
            return (self.root_end, self.root_end), "".join(elements)
        return (self.root_end - len("/>"), self.root_end), f">{''.join(elements)}</{self.root}>"


def parse(text: str, name: str) -> Document:
    return _Parser(text, name).parse()


def element(tag: str, attributes: dict[str, object], text: str) -> str:
    written = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{tag}{written}>{escape(text)}</{tag}>"


def cuts(text: str, comments: Sequence[Comment], removed: Collection[int]) -> Iterator[Span]:
    """A comment that has a line to itself takes the line with it."""
    for index in sorted(removed):
        start, end = comments[index].span
        indent, line_end = _indent(text, start), _LINE_END.match(text, end)
        starts_line = not indent or text[indent - 1] in "\r\n"
        yield (indent, line_end.end()) if line_end and starts_line else (start, end)


def _indent(text: str, at: int) -> int:
    while at and text[at - 1] in " \t":
        at -= 1
    return at


def _masked(text: str) -> str:
    text = _DECLARATION.sub(lambda found: re.sub(r"[^\r\n]", " ", found[0]), text)
    return _NUMBERED.sub(_mask_numbered, _NOT_A_REFERENCE.sub(_BARE_AMPERSAND, _CONTROL.sub(" ", text)))


def _mask_numbered(found: re.Match[str]) -> str:
    code = int(found[2], 16 if found[1] else 10)
    is_legal = 0x20 <= code < 0xD800 or 0xE000 <= code < 0xFFFE or 0x10000 <= code <= 0x10FFFF
    return found[0] if is_legal else " " * len(found[0])


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        self._name, self._text = name, text
        masked = _masked(text)
        self._is_rootless = bool(_ROOTLESS.match(masked))
        self._bytes = (masked.join(_LENT_ROOT) if self._is_rootless else masked).encode()
        self._character = -len(_LENT_ROOT[0]) if self._is_rootless else 0
        self._byte = self._depth = self._root_end = 0
        self._root = ""
        self._open: tuple[int, int, dict[str, str]] | None = None
        self._parts: list[str] = []
        self._elements: list[Element] = []
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._characters
        self._expat.StartDoctypeDeclHandler = self._doctype

    def parse(self) -> Document:
        try:
            self._expat.Parse(self._bytes, True)
        except expat.ExpatError as error:
            closing = f"</{self._root[:30] or 'i'}>"
            problem = (
                "the file is cut short; download it again, "
                f"or end it with {closing} after the last whole comment"
                if error.code in _CUT_SHORT
                else f"the XML is broken ({expat.ErrorString(error.code)}); mend it or download it again"
            )
            raise BadInput(
                f"{self._name}, line {error.lineno}, column {error.offset + 1}: {problem}."
            ) from None
        return Document(self._text, "" if self._is_rootless else self._root, self._elements, self._root_end)

    def _doctype(self, name: str, system: str | None, public: str | None, has_definitions: int) -> None:
        if has_definitions:
            self._refuse(DEFINES_ENTITIES)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._root = self._root or tag
        self._depth += 1
        if self._depth > DEEPEST:
            self._refuse(f"elements nest over {DEEPEST} deep; look there for tags that are never closed")
        if tag in ("d", "chat") and not self._open and self._depth > 1:
            kept = {key: attributes[key] for key in _KEPT_ATTRIBUTES if key in attributes}
            self._open, self._parts = (self._depth, self._offset(), kept), []

    def _characters(self, part: str) -> None:
        if self._open:
            self._parts.append(part)

    def _end(self, tag: str) -> None:
        if self._open and self._open[0] == self._depth:
            _, start, attributes = self._open
            end = self._offset()
            # Expat stands before a closing tag, but after an empty `<d/>`.
            if closing := _CLOSING_TAG.match(self._text, end):
                end = closing.end()
            text = "".join(self._parts).replace(_BARE_AMPERSAND, "&")
            self._elements.append(Element(tag, attributes, text, (start, end)))
            self._open = None
            check_count(self._name, len(self._elements))
        self._depth -= 1
        if not self._depth:
            self._root_end = self._offset()

    def _offset(self) -> int:
        """Expat counts bytes, and spans count characters."""
        byte = self._expat.CurrentByteIndex
        self._character += len(self._bytes[self._byte : byte].decode())
        self._byte = byte
        return self._character

    def _refuse(self, problem_and_cure: str) -> NoReturn:
        raise BadInput(f"{self._name}, line {self._expat.CurrentLineNumber}: {problem_and_cure}.")
