"""One JSON value a line, as in our own format."""

from collections.abc import Callable, Iterator
from typing import Any

from analysis.chat.json_objects import ObjectReader
from analysis.chat.message import ChatMessage
from analysis.chat.records import Channel, Record, read_messages
from analysis.chat.source import Source, tidy
from reading.nesting import load_json

Records = Callable[[Source], Iterator[tuple[str, Any]]]
"""Yields each JSON value with its place, which is empty where the message's number says it best."""

IGNORED_LINES = ("//", "#", "```")


def lines_as_records(source: Source) -> Iterator[tuple[str, Any]]:
    name = str(source.path)
    for number, raw_line in enumerate(source.lines(), 1):
        # Files joined with `cat` keep their byte-order marks.
        line = raw_line.lstrip("\ufeff").strip().removesuffix(",")
        if not line or line.startswith(IGNORED_LINES):
            continue
        place = f"line {number}"
        try:
            yield place, load_json(line, name=f"{name}, {place},", strict=False)
        except ValueError:
            raise source.error(place, "this is not JSON; put one whole object on each line") from None


def read_records(source: Source, records: Records) -> Iterator[ChatMessage]:
    def checked(source: Source) -> Iterator[Record]:
        reader, channel = ObjectReader(source), Channel(tidy(source.path.stem))
        for place, value in records(source):
            yield from reader.messages_in(value, channel, place)

    return read_messages(source, checked)
