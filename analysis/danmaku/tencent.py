"""Reads Tencent Video's JSON: today's `barrage_list`, the older `comments`, or a bare list of either."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any

from analysis.danmaku.comments import (
    FORMATS,
    LONGEST_COMMENT,
    WHITE,
    Comment,
    Edit,
    NewComment,
    Reading,
    Span,
    TimeUnit,
    check_limits,
    number,
    shown_text,
    video_seconds,
)
from reading.errors import BadInput
from reading.limits import OverLimit

_LIST_KEYS = ("barrage_list", "comments")
_LONGEST_STYLE = 1000
_USUAL_VALUE, _LONGEST_VALUE = 2000, 10 * LONGEST_COMMENT
_TIME_KEYS: dict[str, TimeUnit] = {"time_offset": "ms", "timepoint": "s"}
# The older API wraps its answer in a call, as JSONP.
OPENING = re.compile(r"[\ufeff\s]*(?:[\w$.]{1,100}\s*\(\s*)?(?=[\[{])")
_CLOSING = re.compile(r"[\s);]*")
_SPACE = re.compile(r"\s*")
# Comments hold raw control characters, and ids may be too long for `int`.
_DECODER = json.JSONDecoder(strict=False, parse_int=str)


def read(text: str, name: str, time_unit: TimeUnit | None) -> Reading:
    walker = _Walker(text, name)
    comments: list[Comment] = []
    try:
        for record, span in walker.records():
            if not isinstance(record, dict) or isinstance(record.get("content", []), list | dict):
                raise BadInput(
                    f'{name}, comment {len(comments) + 1:,}: it has no "content" text; '
                    f"mend it, or choose a {FORMATS} file."
                )
            comments.append(_comment(record, span, time_unit))
            check_limits(name, len(comments), comments[-1].text)
    except json.JSONDecodeError as error:
        raise BadInput(
            f"{name}, line {error.lineno}, column {error.colno}: the JSON is broken or cut short; "
            "mend it there or download it again."
        ) from None
    except RecursionError:
        raise BadInput(f"{name} nests too deeply to be danmaku: choose another file.") from None
    if not walker.found_list:
        raise BadInput(f'{name} has no "barrage_list": choose a {FORMATS} file.')

    def add(new: Sequence[NewComment]) -> Edit:
        at = comments[-1].span[1] if comments else walker.list_start
        model = _DECODER.raw_decode(text, comments[0].span[0])[0] if comments else {}
        is_older = "timepoint" in model if model else walker.list_key == "comments"
        # Escaped, since the file's encoding may lack a character.
        records = ",".join(json.dumps(_record(comment, is_older, time_unit)) for comment in new)
        return (at, at), f",{records}" if comments else records

    return Reading(comments, add=add)


def cuts(text: str, comments: Sequence[Comment], removed: Collection[int]) -> Iterator[Span]:
    """A comment takes the comma after it, or the one before it when no comment after it stays."""
    last_kept = max((index for index in range(len(comments)) if index not in removed), default=-1)
    for index in sorted(removed):
        start, end = comments[index].span
        if index < last_kept:
            yield start, comments[index + 1].span[0]
        else:
            yield (comments[index - 1].span[1] if index else start), end


def _comment(record: dict[str, Any], span: Span, time_unit: TimeUnit | None) -> Comment:
    key = next((key for key in _TIME_KEYS if key in record), "time_offset")
    seconds = video_seconds(number(record.get(key)), time_unit or _TIME_KEYS[key])
    text = "" if record["content"] is None else shown_text(str(record["content"]))
    return Comment(text, span, seconds, colour=_colour(record.get("content_style")))


def _record(comment: NewComment, is_older: bool, time_unit: TimeUnit | None) -> dict[str, object]:
    time = comment.seconds * (1000 if (time_unit or ("s" if is_older else "ms")) == "ms" else 1)
    style = "" if comment.colour == WHITE else json.dumps({"color": f"{comment.colour:06x}"})
    shared = {"content": comment.text, "content_style": style}
    if is_older:
        return {"commentid": str(comment.id), "timepoint": int(time), "upcount": 0, **shared}
    sent = {"create_time": str(comment.sent_at)}
    return {"id": str(comment.id), "time_offset": str(round(time)), "up_count": "0", **sent, **shared}


def _colour(style: Any) -> int:
    with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
        style = json.loads(style[:_LONGEST_STYLE]) if isinstance(style, str) else style
        return int((style.get("gradient_colors") or [style["color"]])[0], 16) & WHITE
    return WHITE


class _Walker:
    """Steps over the outer brackets by hand, since `json` does not say where a value stood."""

    def __init__(self, text: str, name: str) -> None:
        self._name = name
        opening = OPENING.match(text)
        self._text, self._at = text, opening.end() if opening else 0
        self.found_list = False
        self.list_key, self.list_start = "", 0

    def records(self) -> Iterator[tuple[Any, Span]]:
        if self._text.startswith("[", self._at):
            yield from self._list()
        else:
            for _ in self._members("{", "}"):
                key, _span = self._value()
                self._expect(":")
                if key in _LIST_KEYS and not self.found_list and self._is_next("["):
                    self.list_key = key
                    yield from self._list()
                else:
                    self._value()
        if not _CLOSING.fullmatch(self._text, self._at):
            raise json.JSONDecodeError("Extra data", self._text, self._at)

    def _list(self) -> Iterator[tuple[Any, Span]]:
        self.found_list, self.list_start = True, self._at + 1
        for _ in self._members("[", "]"):
            yield self._value()

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        if not self._is_next(closing):
            yield
            while self._is_next(","):
                self._expect(",")
                yield
        self._expect(closing)

    def _value(self) -> tuple[Any, Span]:
        self._is_next("")
        start = self._at
        # From a slice, since a value can take thirty times its length in memory.
        for longest in (_USUAL_VALUE, _LONGEST_VALUE):
            try:
                value, length = _DECODER.raw_decode(self._text[start : start + longest])
            except json.JSONDecodeError as error:
                is_cut = error.pos > longest - 10 or error.msg.startswith("Unterminated")
                if not is_cut or start + longest >= len(self._text):
                    raise json.JSONDecodeError(error.msg, self._text, start + error.pos) from None
            else:
                self._at = start + length
                return value, (start, self._at)
        line = self._text.count("\n", 0, start) + 1
        raise OverLimit(
            f"{self._name}, line {line}: a value there is over {_LONGEST_VALUE:,} characters; "
            f"shorten it, or choose a {FORMATS} file."
        )

    def _is_next(self, mark: str) -> bool:
        if space := _SPACE.match(self._text, self._at):
            self._at = space.end()
        return self._text.startswith(mark, self._at)

    def _expect(self, mark: str) -> None:
        if not self._is_next(mark):
            raise json.JSONDecodeError(f"Expecting {mark}", self._text, self._at)
        self._at += 1
