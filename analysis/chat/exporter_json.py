"""DiscordChatExporter's JSON, streamed: a busy channel's export runs to hundreds of megabytes."""

from collections.abc import Iterator
from typing import Any, TextIO

import ijson

from analysis.chat.message import ChatMessage
from analysis.chat.source import Source, tidy
from reading.errors import BadInput

# Versions that did not know a type yet wrote its number. All other types are Discord's own notices.
_WRITTEN_BY_PEOPLE = {"", "default", "reply", "0", "19"}


def read_export(source: Source) -> Iterator[ChatMessage]:
    channel = _object(next(_items(source, "channel"), None))
    channel_name = tidy(channel.get("name"))
    channel_id = tidy(channel.get("id")) or channel_name or tidy(source.path.stem)
    topic = tidy(channel.get("topic"))
    dates = source.dates(
        lambda again: (tidy(_object(item).get("timestamp")) for item in _items(again, "messages.item"))
    )
    number = 0
    for number, item in enumerate(_items(source, "messages.item"), 1):
        place, message = f"message {number}", _object(item)
        author = _object(message.get("author"))
        if not author or "timestamp" not in message or "content" not in message:
            raise source.error(place, "it lacks an author, timestamp or content; export the channel again")
        if author.get("isBot") is True or tidy(message.get("type")).lower() not in _WRITTEN_BY_PEOPLE:
            continue
        mentions = message.get("mentions")
        yield ChatMessage(
            id=tidy(message.get("id")),
            channel=channel_id,
            author=tidy(author.get("id") or author.get("name")),
            time=dates.read(tidy(message["timestamp"]), place),
            text=source.text(message["content"], place),
            reply_to=tidy(_object(message.get("reference")).get("messageId")) or None,
            mentions=tuple(tidy(_object(user).get("id")) for user in mentions)
            if isinstance(mentions, list)
            else (),
            author_name=tidy(author.get("nickname") or author.get("name")),
            channel_name=channel_name,
            channel_topic=topic,
            toxic=source.mark(message.get("toxic"), place),
        )
    if not number and next(_items(source, "messages"), None) != []:
        raise BadInput(
            f'{source.path} has no "messages" list: give a DiscordChatExporter export, '
            "or JSON Lines with one message on each line."
        )


def array_as_records(source: Source) -> Iterator[tuple[str, Any]]:
    for number, item in enumerate(_items(source, "item"), 1):
        yield f"message {number}", item


def _items(source: Source, prefix: str) -> Iterator[Any]:
    source.file.seek(0)
    count = 0
    try:
        for item in ijson.items(_Utf8(source.file), prefix, allow_comments=True):
            count += 1
            yield item
    except (ijson.JSONError, ValueError):
        place = f"after message {count}" if count else "before the first message"
        raise source.error(place, "the JSON is broken or cut short; export the channel again") from None


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


class _Utf8:
    """ijson's fast parser wants UTF-8 bytes, whatever the file was saved in."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def read(self, size: int) -> bytes:
        return self._file.read(size).encode()
