"""What the reader of each format gives back."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from reading.limits import OverLimit

MOST_COMMENTS = 500_000
LONGEST_COMMENT = 100_000
LONGEST_VIDEO_SECONDS = 7 * 86_400
WHITE = 0xFFFFFF

TimeUnit = Literal["s", "ms"]
Placement = Literal["scroll", "top", "bottom"]
Span = tuple[int, int]
Edit = tuple[Span, str]
"""A stretch of a file's text, and what takes its place."""

FORMATS = "Bilibili XML or protobuf, Niconico XML or Tencent JSON"

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Comment:
    text: str
    """As a viewer sees it, on one line. Empty for a script."""
    span: Span
    """Where it stands in the file's text."""
    seconds: float | None
    """Into the video. None when the file does not say, or not clearly."""
    placement: Placement = "scroll"
    colour: int = WHITE


@dataclass(frozen=True, slots=True)
class NewComment:
    """One that a viewer sent, to be written into a file."""

    text: str
    seconds: float
    sent_at: int
    """Seconds since 1970."""
    number: int
    """From 1, in the order of sending."""
    placement: Placement = "scroll"
    colour: int = WHITE

    @property
    def id(self) -> int:
        """Players drop comments that share an id. This one fits a JavaScript number."""
        return self.sent_at * 100_000 + self.number % 100_000


Adder = Callable[[Sequence[NewComment]], Edit]


@dataclass(frozen=True, slots=True)
class Reading:
    comments: list[Comment]
    time_doubt: str = ""
    """Why no comment has a time, when the file's times can be read in two ways."""
    add: Adder | None = None
    """Gives the edit that adds comments in the file's own format."""


def shown_text(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(_UNPRINTABLE.sub(" ", text).split()))


def number(value: object) -> float | None:
    try:
        parsed = float(str(value))
    except ValueError:
        return None
    return parsed if math.isfinite(parsed) else None


def video_seconds(value: float | None, unit: TimeUnit) -> float | None:
    if value is None:
        return None
    seconds = value / 1000 if unit == "ms" else value
    # A recorder stamps what was said just before it started with a time a little below zero.
    return max(0.0, seconds) if -60 <= seconds <= LONGEST_VIDEO_SECONDS else None


def check_count(name: str, count: int) -> None:
    """Call with a quick count before parsing, so that a refusal comes early."""
    if count > MOST_COMMENTS:
        raise OverLimit(f"{name} has over {MOST_COMMENTS:,} comments: split it into shorter parts.")


def check_limits(name: str, count: int, text: str) -> None:
    check_count(name, count)
    if len(text) > LONGEST_COMMENT:
        raise OverLimit(f"{name}, comment {count:,}: it is over {LONGEST_COMMENT:,} characters; shorten it.")


def clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"
