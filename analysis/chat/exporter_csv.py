"""Tables: DiscordChatExporter's and Discrub's CSV, and any other with an author, a time and a text."""

import re
from collections.abc import Iterator
from itertools import chain, groupby, islice, pairwise

from analysis.chat import unusable
from analysis.chat.columns import complaint_about, find_roles, is_data_package, missing_roles
from analysis.chat.message import ChatMessage
from analysis.chat.records import Channel, Record, read_messages
from analysis.chat.source import Source, tidy
from reading.tables import open_table

_EXPORT_NAME = re.compile(r"(?:.* - )?(.*?) ?\[(\d+)\]")
_ROWS_TO_TELL_DIRECTION = 500


def read_export(source: Source) -> Iterator[ChatMessage]:
    messages = read_messages(source, _records)
    start = list(islice(messages, _ROWS_TO_TELL_DIRECTION))
    newest_first = sum((b.time > a.time) - (b.time < a.time) for a, b in pairwise(start)) < 0
    if not newest_first:
        yield from chain(start, messages)
        return
    # Old exports give only the minute, so within one the order of rows is all there is to go by.
    for _, same_time in groupby(chain(start, messages), lambda message: message.time):
        yield from reversed(list(same_time))


def _records(source: Source) -> Iterator[Record]:
    stem = tidy(source.path.stem)
    named = _EXPORT_NAME.match(stem)
    channel = Channel(named[2], named[1]) if named else Channel(stem)
    table = open_table(
        source.lines(),
        name=str(source.path),
        count_missing=lambda header: len(missing_roles(find_roles(tuple(header), source.columns))),
    )
    roles = find_roles(tuple(table.header), source.columns)
    if complaint := complaint_about(table.header, roles, source.columns, noun="column"):
        if is_data_package(table.header):
            raise unusable.data_package(source.path)
        unusable.refuse_text_export(source)
        raise source.error(f"row {table.header_row}", complaint)
    used = {column for columns in roles.values() for column in columns}
    positions = [(column, at) for at, column in enumerate(table.header) if column in used]
    first, last = positions[0][0], positions[-1][0]
    for number, cells in table.rows:
        fields = {column: cells[at] if at < len(cells) else "" for column, at in positions}
        # Exports joined into one file repeat their header.
        if fields[last].lower() != last.lower() or fields[first].lstrip("\ufeff").lower() != first.lower():
            yield Record(f"row {number}", fields, roles, channel, is_row=True)
