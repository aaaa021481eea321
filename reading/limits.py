"""Limits on size and count, checked before the work that they bound."""

from collections.abc import Iterable, Iterator
from typing import TextIO, TypeVar

from reading.errors import BadInput

MAX_LINE_CHARACTERS = 1_000_000

_CHUNK = 1 << 20
_Item = TypeVar("_Item")


class OverLimit(BadInput):
    """Input past a stated limit, as opposed to input that is malformed."""


def check_size(name: str, size: int, *, max_bytes: int, cure: str = "split it into smaller files") -> None:
    if size > max_bytes:
        raise OverLimit(f"{name} is over the limit of {in_units(max_bytes)}: {cure}.")


def at_most(
    items: Iterable[_Item], limit: int, *, name: str, what: str, cure: str = "split it into smaller files"
) -> Iterator[_Item]:
    """Passes `items` on, and refuses the first one past `limit`. `what` is their name in the plural."""
    for count, item in enumerate(items, 1):
        if count > limit:
            raise OverLimit(f"{name} holds over {limit:,} {what}: {cure}.")
        yield item


def bounded_lines(
    file: TextIO, *, name: str, max_characters: int = MAX_LINE_CHARACTERS, cure: str = "shorten it"
) -> Iterator[str]:
    """Iterating over a file would hold a line of any length in memory."""
    number = 0
    while line := file.readline(max_characters + 2):
        number += 1
        if len(line) - line.endswith("\n") > max_characters:
            raise OverLimit(f"{name}, line {number}: it is over {max_characters:,} characters; {cure}.")
        yield line


def check_lines(file: TextIO, limit: int, *, name: str, cure: str) -> None:
    """Counting takes a hundredth of the time of parsing. Leaves `file` at its start."""
    file.seek(0)
    count = 0
    while chunk := file.read(_CHUNK):
        count += chunk.count("\n")
        if count > limit:
            raise OverLimit(f"{name} has over {limit:,} lines: {cure}.")
    file.seek(0)


def in_units(size: int) -> str:
    for unit, scale in (("GB", 10**9), ("MB", 10**6), ("KB", 10**3)):
        if size >= scale:
            return f"{size / scale:g} {unit}"
    return f"{size} bytes"
