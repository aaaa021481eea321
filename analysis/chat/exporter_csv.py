"""Tables: DiscordChatExporter's and Discrub's CSV, and any other with an author, a time and a text."""

import json
import re
from collections.abc import Iterator
from itertools import chain, groupby, islice, pairwise

from analysis.chat import unusable
from analysis.chat.columns import (
    REQUIRED,
    complaint_about,
    find_roles,
    is_data_package,
    listed,
    missing_roles,
)
from analysis.chat.message import ChatMessage
from analysis.chat.records import Channel, Record, read_messages
from analysis.chat.source import Source, tidy
from reading.tables import open_table

_EXPORT_NAME = re.compile(r"(?:.* - )?(.*?) ?\[(\d+)\]")
_DATE = re.compile(r"\d[-/.]\w+[-/.]\d|\d:\d\d")
_OBJECTS = ("author", "message_reference")
_OBJECT_FIELD = re.compile(
    r"""(["'])(id|username|global_name|bot|message_id|type)\1: ?(?:(["'])(.{0,100}?)\3|(\w+))"""
)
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
        if len(table.header) >= len(REQUIRED) and any(map(_DATE.search, table.header)):
            complaint = (
                f"{listed(table.header)} looks like a message, not a header; "
                "add a first row that names the columns author, time and text"
            )
        raise source.error(f"row {table.header_row}", complaint)
    objects = [column for column in _OBJECTS if column in table.header]
    used = {column for columns in roles.values() for column in columns} | {*objects}
    positions = [(column, at) for at, column in enumerate(table.header) if column in used]
    first, last = positions[0][0], positions[-1][0]
    for number, cells in table.rows:
        fields = {column: cells[at] if at < len(cells) else "" for column, at in positions}
        # Exports joined into one file repeat their header.
        if fields[last].lower() == last.lower() and fields[first].lstrip("\ufeff").lower() == first.lower():
            continue
        unpacked = [_unpack(fields, column) for column in objects]
        row_roles = find_roles(tuple(fields), source.columns) if any(unpacked) else roles
        yield Record(f"row {number}", fields, row_roles, channel, is_row=True)


def _unpack(fields: dict[str, str], column: str) -> bool:
    """Scripts that save the API's answer as a table leave a whole object in a cell, as JSON or Python."""
    cell = fields[column]
    if not cell.startswith("{"):
        return False
    # Reversed, so that the object's own keys outrank those of the objects inside it, which come later.
    inner = {
        key: bare or _unescaped(quoted) for _, key, _, quoted, bare in reversed(_OBJECT_FIELD.findall(cell))
    }
    if not inner.keys() & {"id", "message_id"}:
        return False
    fields[column] = inner.get("username", "")
    fields.update((f"{column}.{key}", value) for key, value in inner.items() if value not in ("None", "null"))
    return True


def _unescaped(text: str) -> str:
    try:
        return str(json.loads(f'"{text}"'))
    except ValueError:
        return text
