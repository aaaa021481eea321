"""Reads Niconico's XML: `<packet><chat vpos="hundredths of a second" mail="ue red">text</chat>…</packet>`."""

import re
from collections.abc import Sequence

from analysis.danmaku import xml_elements
from analysis.danmaku.comments import (
    LONGEST_VIDEO_SECONDS,
    WHITE,
    Comment,
    Edit,
    NewComment,
    Placement,
    Reading,
    check_limits,
    number,
    shown_text,
)
from analysis.danmaku.xml_elements import Document, Element

_PLACEMENTS: dict[str, Placement] = {"ue": "top", "shita": "bottom", "naka": "scroll"}
_COLOURS = {
    name: colour
    for names, colour in {
        "white": WHITE,
        "red": 0xFF0000,
        "pink": 0xFF8080,
        "orange": 0xFFC000,
        "yellow": 0xFFFF00,
        "green": 0x00FF00,
        "cyan": 0x00FFFF,
        "blue": 0x0000FF,
        "purple": 0xC000FF,
        "black": 0x000000,
        "white2 niconicowhite": 0xCCCC99,
        "red2 truered": 0xCC0033,
        "pink2": 0xFF33CC,
        "orange2 passionorange": 0xFF6600,
        "yellow2 madyellow": 0x999900,
        "green2 elementalgreen": 0x00CC66,
        "cyan2": 0x00CCCC,
        "blue2 marineblue": 0x3399FF,
        "purple2 nobleviolet": 0x6633CC,
        "black2": 0x666666,
    }.items()
    for name in names.split()
}
_HEX_COLOUR = re.compile("#[0-9a-f]{6}")
_LONGEST_MAIL = 500
# Values of `premium` that mark a broadcaster or the site itself.
_OPERATORS = ("2", "3", "6", "7")
# The audience of a broadcast gathers, and talks, before it starts.
_EARLIEST_SECONDS = -3600


def is_niconico(document: Document) -> bool:
    if document.elements:
        return all(element.tag == "chat" for element in document.elements)
    return document.root in ("", "packet", "NiconamaComment")


def read_document(document: Document, name: str) -> Reading:
    comments: list[Comment] = []
    for element in document.elements:
        text = "" if _is_script(element) else element.text
        check_limits(name, len(comments) + 1, text)
        comments.append(Comment(shown_text(text), element.span, _seconds(element), *_look(element)))

    def add(new: Sequence[NewComment]) -> Edit:
        last = int(max((number(e.attributes.get("no")) or 0 for e in document.elements), default=0))
        thread = document.elements[-1].attributes.get("thread", "0") if document.elements else "0"
        return document.adding(_element(comment, thread, no) for no, comment in enumerate(new, last + 1))

    return Reading(comments, add=add)


def _is_script(element: Element) -> bool:
    """Only the video's owner and the site can give commands: from a viewer, the same marks are just text."""
    may_command = element.attributes.get("fork") == "1" or element.attributes.get("premium") in _OPERATORS
    return may_command and element.text.startswith(("/", "@", "＠"))


def _seconds(element: Element) -> float | None:
    hundredths = number(element.attributes.get("vpos"))
    if hundredths is None or not _EARLIEST_SECONDS <= hundredths / 100 <= LONGEST_VIDEO_SECONDS:
        return None
    return max(0.0, hundredths / 100)


def _look(element: Element) -> tuple[Placement, int]:
    placement: Placement = "scroll"
    colour = WHITE
    # The first command of each kind counts.
    for command in reversed(element.attributes.get("mail", "")[:_LONGEST_MAIL].lower().split()):
        placement = _PLACEMENTS.get(command, placement)
        colour = int(command[1:], 16) if _HEX_COLOUR.fullmatch(command) else _COLOURS.get(command, colour)
    return placement, colour


def _element(comment: NewComment, thread: str, no: int) -> str:
    # 184 is the site's command for "anonymous".
    commands = [
        "184",
        *(name for name, place in _PLACEMENTS.items() if place == comment.placement != "scroll"),
    ]
    if comment.colour != WHITE:
        commands.append(f"#{comment.colour:06x}")
    attributes: dict[str, object] = {
        "thread": thread,
        "no": no,
        "vpos": round(comment.seconds * 100),
        "date": comment.sent_at,
        "mail": " ".join(commands),
        "anonymity": 1,
    }
    return xml_elements.element("chat", attributes, comment.text)
