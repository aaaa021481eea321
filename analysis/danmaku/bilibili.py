"""Reads Bilibili's XML: `<i><d p="time,mode,size,colour,…">text</d>…</i>`."""

from collections.abc import Sequence
from contextlib import suppress

from analysis.danmaku import xml_elements
from analysis.danmaku.bilibili_fields import choose_layout
from analysis.danmaku.comments import (
    FORMATS,
    Comment,
    Edit,
    NewComment,
    Reading,
    TimeUnit,
    check_limits,
    shown_text,
)
from analysis.danmaku.xml_elements import Document, cuts
from reading.errors import BadInput
from reading.limits import OverLimit
from reading.nesting import load_json

__all__ = ["cuts", "read", "read_document", "words"]

_SCRIPT_MODES = (8, 9)
_POSITIONED_MODE = 7
_POSITIONED_TEXT = 4
_POSITIONED_VALUES = 1000


def read(text: str, name: str, time_unit: TimeUnit | None) -> Reading:
    return read_document(xml_elements.parse(text, name), name, time_unit)


def read_document(document: Document, name: str, time_unit: TimeUnit | None) -> Reading:
    elements = [element for element in document.elements if element.tag == "d"]
    if document.root != "i" and not elements:
        raise BadInput(f"{name} has no <d> comments and no <chat> ones: choose a {FORMATS} file.")
    attributes = [element.attributes.get("p", "") for element in elements]
    layout, doubt = choose_layout(attributes, time_unit)
    comments: list[Comment] = []
    for element, p in zip(elements, attributes, strict=True):
        fields = layout.read(p)
        text = words(element.text, fields.mode)
        check_limits(name, len(comments) + 1, text)
        seconds = None if doubt else fields.seconds
        comments.append(Comment(shown_text(text), element.span, seconds, fields.placement, fields.colour))
    model = attributes[0] if attributes else ""

    def add(new: Sequence[NewComment]) -> Edit:
        return document.adding(xml_elements.element("d", {"p": layout.write(c, model)}, c.text) for c in new)

    return Reading(comments, doubt, add)


def words(content: str, mode: int | None) -> str:
    """A script has none. A positioned comment is a JSON array, with its words among the coordinates."""
    if mode in _SCRIPT_MODES:
        return ""
    if mode in (_POSITIONED_MODE, None) and content.lstrip().startswith("["):
        with suppress(ValueError, IndexError, OverLimit):
            values = load_json(content, name="", max_values=_POSITIONED_VALUES, strict=False)
            return str(values[_POSITIONED_TEXT]).replace("/n", " ")
    return content
