"""DiscordChatExporter's CSV. It has no message ids or reply links, and only its name tells the channel."""

import re
from collections.abc import Iterator
from itertools import chain, groupby, islice, pairwise

from analysis.chat.message import ChatMessage
from analysis.chat.source import Source, tidy
from reading.tables import read_table

_EXPORT_NAME = re.compile(r"(?:.* - )?(.*?) ?\[(\d+)\]")
# With no type column, Discord's own notices show only by the exporter's wording.
_NOTICES = {"Pinned a message.", "Started a thread.", "Joined the server.", "Changed the channel icon."}
_ROWS_TO_TELL_DIRECTION = 500


def read_export(source: Source) -> Iterator[ChatMessage]:
    messages = _messages(source)
    start = list(islice(messages, _ROWS_TO_TELL_DIRECTION))
    newest_first = sum((b.time > a.time) - (b.time < a.time) for a, b in pairwise(start)) < 0
    if not newest_first:
        yield from chain(start, messages)
        return
    # Old exports give only the minute, so within one the order of rows is all there is to go by.
    for _, same_time in groupby(chain(start, messages), lambda message: message.time):
        yield from reversed(list(same_time))


def _messages(source: Source) -> Iterator[ChatMessage]:
    stem = tidy(source.path.stem)
    named = _EXPORT_NAME.match(stem)
    channel_name, channel = named.groups() if named else (stem, stem)
    dates = source.dates(lambda again: (row["date"] for _, row in _rows(again)))
    for number, row in _rows(source):
        if row["content"] in _NOTICES or row["date"].lower() == "date":
            continue
        place = f"row {number}"
        author_id = (row.get("authorid") or row.get("author id") or "").removesuffix(".0")
        yield ChatMessage(
            id="",
            channel=channel,
            # A spreadsheet rounds ids to 9.01E+17, which would make everyone the same person.
            author=author_id if author_id.isdecimal() else tidy(row["author"]),
            time=dates.read(row["date"], place),
            text=source.text(row["content"], place),
            author_name=tidy(row["author"]),
            channel_name=channel_name,
            toxic=source.mark(row.get("toxic"), place),
        )


def _rows(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    return read_table(source.lines(), name=str(source.path), required=("Author", "Date", "Content"))
