"""Reads Bilibili's protobuf segments (`seg.so`), one or several joined.

The wire format is walked by hand: a protobuf library does not say where a field stood, and so could not give
back every other byte.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from analysis.danmaku import bilibili
from analysis.danmaku.bilibili_fields import MODE_OF, NOBODY, USUAL_FONT, Fields
from analysis.danmaku.comments import (
    LONGEST_COMMENT,
    WHITE,
    Comment,
    Edit,
    NewComment,
    Reading,
    Span,
    check_count,
    check_limits,
    shown_text,
    video_seconds,
)
from reading.errors import BadInput

CODEC = "latin-1"
"""Gives each byte a character of its own, so that a segment is cut and joined as a text file is."""
MOST_FIELDS = 100

_NUMBER, _BYTES = 0, 2
_FIXED_WIDTHS = {1: 8, 5: 4}
_COMMENT = 1 << 3 | _BYTES
# What else a segment holds: its state, flags, rules and colours.
_OTHER_KEYS = (2 << 3 | _NUMBER, 3 << 3 | _BYTES, 4 << 3 | _BYTES, 5 << 3 | _BYTES)
_ID, _PROGRESS, _MODE, _FONT, _COLOUR, _SENDER, _CONTENT, _SENT_AT, _WEIGHT, _ID_TEXT = *range(1, 10), 12


class _Broken(Exception):
    """Its argument is the byte at which the field starts."""


def is_segment(head: bytes) -> bool:
    """The format has no signature, and its first byte is a line feed's: the first comment has to tell."""
    at = 0
    try:
        while at < len(head) and head[at] in _OTHER_KEYS:
            *_, at = _field(head, at, len(head))
        if at == len(head):
            return any(byte < 9 or byte == 16 for byte in head)
        length, start = _varint(head, at + 1)
        return head[at] == _COMMENT and length > 0 and head[start] in (_ID << 3, _PROGRESS << 3, _MODE << 3)
    except (_Broken, IndexError):
        return False


def read(data: bytes, name: str) -> Reading:
    try:
        places = _places(data, name)
        # The large ones first, so that one past a limit is refused before the rest is read.
        for number, (start, body, end) in enumerate(places, 1):
            if end - body > LONGEST_COMMENT:
                _comment(data, (start, end), body, name, number)
        comments = [
            _comment(data, (start, end), body, name, number)
            for number, (start, body, end) in enumerate(places, 1)
        ]
    except _Broken as broken:
        raise BadInput(
            f"{name}, byte {broken.args[0] + 1:,}: this Bilibili protobuf segment is broken or cut short; "
            "download it again, and do not save it from a text editor."
        ) from None

    def add(new: Sequence[NewComment]) -> Edit:
        at = comments[-1].span[1] if comments else 0
        return (at, at), b"".join(map(_encoded, new)).decode(CODEC)

    return Reading(comments, add=add)


def has_more_than(limit: int, data: bytes) -> bool:
    """In comments. It gives up on what `read` will refuse."""
    at = count = 0
    with suppress(_Broken):
        for _ in range(2 * limit + 1):
            key, _, at = _field(data, at, len(data))
            count += key == _COMMENT
    return count > limit


def cuts(text: str, comments: Sequence[Comment], removed: Collection[int]) -> Iterator[Span]:
    return (comments[index].span for index in sorted(removed))


def _places(data: bytes, name: str) -> list[tuple[int, int, int]]:
    """Where each comment starts, where its fields start, and where it ends."""
    places, at, others = [], 0, 0
    while at < len(data):
        key, body, end = _field(data, at, len(data))
        if key == _COMMENT:
            places.append((at, body, end))
        else:
            others += 1
        check_count(name, max(len(places), others))
        at = end
    return places


def _comment(data: bytes, span: Span, at: int, name: str, number: int) -> Comment:
    # A field that is zero or empty is left out, so a comment with no time is at the very start.
    numbers, content = {_PROGRESS: 0, _MODE: 1, _COLOUR: 0}, b""
    for _ in range(MOST_FIELDS):
        if at == span[1]:
            break
        key, value, at = _field(data, at, span[1])
        if key == _CONTENT << 3 | _BYTES:
            content = data[value:at]
        elif key & 7 == _NUMBER:
            numbers[key >> 3] = value
    if at < span[1]:
        raise BadInput(f"{name}, comment {number:,}: it has over {MOST_FIELDS} fields; download it again.")
    # No character takes over four bytes, so what is left of a longer text is still too long.
    text = bilibili.words(content[: 4 * LONGEST_COMMENT + 4].decode(errors="replace"), numbers[_MODE])
    check_limits(name, number, text)
    milliseconds = (numbers[_PROGRESS] + 2**31) % 2**32 - 2**31
    placement = Fields(mode=numbers[_MODE]).placement
    return Comment(
        shown_text(text), span, video_seconds(milliseconds, "ms"), placement, numbers[_COLOUR] & WHITE
    )


def _field(data: bytes, start: int, limit: int) -> tuple[int, int, int]:
    """Its key, its number or else where its bytes start, and where it ends."""
    try:
        key, value = _varint(data, start)
        if key & 7 == _NUMBER:
            value, end = _varint(data, value)
        elif key & 7 == _BYTES:
            length, value = _varint(data, value)
            end = value + length
        else:
            end = value + _FIXED_WIDTHS[key & 7]
    except LookupError:
        raise _Broken(start) from None
    if end > limit or key < 8:
        raise _Broken(start)
    return key, value, end


def _varint(data: bytes, at: int) -> tuple[int, int]:
    if data[at] < 128:
        return data[at], at + 1
    value = 0
    for index in range(10):
        value |= (data[at + index] & 127) << 7 * index
        if data[at + index] < 128:
            return value, at + index + 1
    raise _Broken(at)


def _encoded(comment: NewComment) -> bytes:
    fields: dict[int, int | bytes] = {
        _ID: comment.id,
        _PROGRESS: round(comment.seconds * 1000),
        _MODE: MODE_OF[comment.placement],
        _FONT: USUAL_FONT,
        _COLOUR: comment.colour,
        _SENDER: NOBODY.encode(),
        _CONTENT: comment.text.encode(),
        _SENT_AT: comment.sent_at,
        _WEIGHT: 10,
        _ID_TEXT: str(comment.id).encode(),
    }
    return _encoded_field(_COMMENT >> 3, b"".join(_encoded_field(*field) for field in fields.items()))


def _encoded_field(number: int, value: int | bytes) -> bytes:
    if isinstance(value, int):
        return _encoded_varint(number << 3 | _NUMBER) + _encoded_varint(value)
    return _encoded_varint(number << 3 | _BYTES) + _encoded_varint(len(value)) + value


def _encoded_varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _encoded_varint(value >> 7)
