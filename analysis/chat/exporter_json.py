"""A JSON document, streamed: a busy channel's export runs to hundreds of megabytes."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

from analysis.chat import unusable
from analysis.chat.columns import listed
from analysis.chat.json_objects import ObjectReader, channel_of, holds_messages
from analysis.chat.message import ChatMessage
from analysis.chat.records import Channel, Record, read_messages
from analysis.chat.source import Source, tidy
from reading.errors import BadInput
from reading.json_stream import JsonStream


def read_export(source: Source) -> Iterator[ChatMessage]:
    """For a document that is an object."""
    return read_messages(source, _wrapped_records)


def array_as_records(source: Source) -> Iterator[tuple[str, Any]]:
    """Pages of the API that were saved one after another read like one array."""
    with _Document.opened(source) as document:
        while document.stream.peek():
            yield from (("", item) for item in document.counted(document.stream.items()))


def _wrapped_records(source: Source) -> Iterator[Record]:
    reader, from_name = ObjectReader(source), Channel(tidy(source.path.stem))
    rest: dict[str, Any] = {}
    has_list = False
    with _Document.opened(source) as document:
        while document.stream.peek():
            rest, is_listed = {}, False
            for first, messages in document.message_lists(rest):
                is_listed = has_list = True
                if (
                    "channel" not in rest
                    and isinstance(first, dict)
                    and not {"channel", "channel_id"} & {*first}
                ):
                    # Only the first document's: of several, each would cost another pass.
                    rest["channel"] = None if reader.count else _channel_after_messages(source)
                channel = channel_of(rest | {"messages": []}, from_name)
                for message in messages:
                    yield from reader.messages_in(message, channel)
            if not is_listed:
                yield from reader.messages_under(rest, from_name)
                document.stream.start_piece()
    if not has_list and not reader.count:
        unusable.refuse_package_part(source.path)
        raise BadInput(
            f'{source.path} has no "messages" list among {listed(list(rest))}: give a DiscordChatExporter '
            "or Discrub export, or JSON Lines with one message on each line."
        )


def _channel_after_messages(source: Source) -> object:
    resume = source.file.tell()
    rest: dict[str, Any] = {}
    with _Document.opened(source) as document:
        for _, messages in document.message_lists(rest):
            for _ in messages:
                pass
    source.file.seek(resume)
    return rest.get("channel")


class _Document:
    def __init__(self, source: Source) -> None:
        source.file.seek(0)
        cure = 'make the file a list of messages, bare or under "messages"'
        self.stream = JsonStream(source.file, name=str(source.path), cure=cure)
        self._source = source
        self._count = 0

    @classmethod
    @contextmanager
    def opened(cls, source: Source) -> Iterator["_Document"]:
        document = cls(source)
        try:
            yield document
        except ValueError:
            place = f"after message {document._count}" if document._count else "before the first message"
            raise source.error(place, "the JSON is broken or cut short; export the channel again") from None

    def message_lists(self, rest: dict[str, Any]) -> Iterator[tuple[Any, Iterator[Any]]]:
        """Each list of messages in the next object, with its first item. All else is put in `rest`."""
        for key in self.stream.keys():  # noqa: SIM118 - not a dict
            if self.stream.peek() != "[":
                rest[key] = self.stream.value()
                continue
            items = self.stream.items()
            start = list(islice(items, 1))
            if key == "messages" or holds_messages(start, self._source):
                yield next(iter(start), None), self.counted(chain(start, items))
            else:
                rest[key] = [*start, *items]

    def counted(self, items: Iterator[Any]) -> Iterator[Any]:
        for item in items:
            self._count += 1
            if item:
                self.stream.start_piece()
            yield item
