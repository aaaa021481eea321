"""A JSON document, streamed: a busy channel's export runs to hundreds of megabytes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ijson

from analysis.chat import unusable
from analysis.chat.columns import listed
from analysis.chat.json_objects import ObjectReader, channel_of, is_message
from analysis.chat.message import ChatMessage
from analysis.chat.records import Channel, Record, read_messages
from analysis.chat.source import Source, tidy
from reading.errors import BadInput
from reading.limits import OverLimit
from reading.nesting import JsonMeter

# What the parser may hold at once: one message, or a wrapper whose layout does not allow streaming.
MAX_PIECE_BYTES = 30_000_000
MAX_PIECE_VALUES = 500_000
_USUAL_LISTS = ("messages", "data", "items", "results", "records", "history")


def read_export(source: Source) -> Iterator[ChatMessage]:
    """For a document that is an object."""
    return read_messages(source, _wrapped_records)


def array_as_records(source: Source) -> Iterator[tuple[str, Any]]:
    """Pages of the API that were saved one after another read like one array."""
    for item in _items(source, "item", multiple_values=True):
        yield "", item


def _wrapped_records(source: Source) -> Iterator[Record]:
    reader, channel = ObjectReader(source), Channel(tidy(source.path.stem))
    if found := _start_of_messages(source):
        key, header = found
        first = header[key][0] if header[key] else {}
        if "channel" not in header and isinstance(first, dict) and "channel_id" not in first:
            header["channel"] = _channel_after(key, source)
        channel = channel_of(header, channel)
        for item in _items(source, f"{key}.item"):
            yield from reader.messages_in(item, channel)
        return
    keys: list[str] = []
    for document in _items(source, "", multiple_values=True):
        keys = keys or (list(document) if isinstance(document, dict) else [])
        yield from reader.messages_under(document, channel)
    if not reader.count:
        unusable.refuse_package_part(source.path)
        raise BadInput(
            f'{source.path} has no "messages" list among {listed(keys)}: give a DiscordChatExporter '
            "or Discrub export, or JSON Lines with one message on each line."
        )


def _start_of_messages(source: Source) -> tuple[str, dict[str, Any]] | None:
    """The key of the list of messages, if it has a usual one, and the document up to the first message."""
    builder = ijson.ObjectBuilder()
    ends = {(f"{key}.item", "end_map"): key for name in _USUAL_LISTS for key in (name, name.title())}
    ends["messages", "end_array"] = ends["messages.item", "end_array"] = "messages"
    with _parsing(source) as stream:
        for prefix, event, value in ijson.parse(stream, allow_comments=True, multiple_values=True):
            builder.event(event, value)
            if (prefix, event) == ("", "end_map"):
                break
            key = ends.get((prefix, event), "")
            listing = builder.value.get(key)
            if key and isinstance(listing, list) and (key == "messages" or is_message(listing[-1], source)):
                return key, builder.value
    return None


def _channel_after(key: str, source: Source) -> object:
    builder = ijson.ObjectBuilder()
    each_message = f"{key}.item"
    with _parsing(source) as stream:
        for prefix, event, value in ijson.parse(stream, allow_comments=True):
            if prefix == each_message:
                stream.start_piece()
                stream.items_read += event == "end_map"
            elif prefix == "channel" or prefix.startswith("channel."):
                builder.event(event, value)
    return getattr(builder, "value", None)


def _items(source: Source, prefix: str, *, multiple_values: bool = False) -> Iterator[Any]:
    with _parsing(source) as stream:
        for item in ijson.items(stream, prefix, allow_comments=True, multiple_values=multiple_values):
            stream.start_piece()
            stream.items_read += 1
            yield item


@contextmanager
def _parsing(source: Source) -> Iterator["_MeteredUtf8"]:
    source.file.seek(0)
    stream = _MeteredUtf8(source)
    try:
        yield stream
    except (ijson.JSONError, ValueError, ArithmeticError):
        place = f"after message {stream.items_read}" if stream.items_read else "before the first message"
        raise source.error(place, "the JSON is broken or cut short; export the channel again") from None


class _MeteredUtf8:
    """ijson's fast parser wants UTF-8 bytes, whatever the file was saved in. It gets them once measured."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._meter = JsonMeter(str(source.path))
        self._piece_bytes = 0
        self._values_before = 0
        self.items_read = 0

    def start_piece(self) -> None:
        self._piece_bytes, self._values_before = 0, self._meter.values

    def read(self, size: int) -> bytes:
        chunk = self._source.file.read(size).encode(errors="replace")
        self._meter.feed(chunk)
        self._piece_bytes += len(chunk)
        if self._piece_bytes > MAX_PIECE_BYTES or self._meter.values - self._values_before > MAX_PIECE_VALUES:
            raise OverLimit(
                f"{self._source.path} has over {MAX_PIECE_BYTES // 10**6} MB or {MAX_PIECE_VALUES:,} values "
                'in one piece: make the file a list of messages, bare or under "messages".'
            )
        return chunk
