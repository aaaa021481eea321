"""Our own format: one JSON object a line."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from analysis.chat.message import ChatMessage
from analysis.chat.source import Source, tidy

Records = Callable[[Source], Iterator[tuple[str, Any]]]

IGNORED_LINES = ("//", "#", "```")


def lines_as_records(source: Source) -> Iterator[tuple[str, Any]]:
    for number, raw_line in enumerate(source.lines(), 1):
        # Files joined with `cat` keep their byte-order marks.
        line = raw_line.lstrip("\ufeff").strip().removesuffix(",")
        if not line or line.startswith(IGNORED_LINES):
            continue
        try:
            yield f"line {number}", json.loads(line, strict=False)
        except (ValueError, RecursionError):
            raise source.error(
                f"line {number}", "this is not JSON; put one whole object on each line"
            ) from None


def read_records(source: Source, records: Records) -> Iterator[ChatMessage]:
    dates = source.dates(lambda again: (tidy(fields["time"]) for _, fields in _checked(again, records)))
    for place, fields in _checked(source, records):
        mentions = fields.get("mentions")
        yield ChatMessage(
            id=tidy(fields.get("id")),
            channel=tidy(fields.get("channel")) or tidy(source.path.stem),
            author=tidy(fields["author"]),
            time=dates.read(tidy(fields["time"]), place),
            text=source.text(fields["text"], place),
            reply_to=tidy(fields.get("reply_to")) or None,
            mentions=tuple(map(tidy, mentions)) if isinstance(mentions, list) else (),
            author_name=tidy(fields.get("author_name")),
            channel_topic=tidy(fields.get("channel_topic")),
            toxic=source.mark(fields.get("toxic"), place),
        )


def _checked(source: Source, records: Records) -> Iterator[tuple[str, dict[str, Any]]]:
    for place, record in records(source):
        fields = {key.strip().lower(): record[key] for key in record} if isinstance(record, dict) else {}
        for key in ("text", "author", "time"):
            if key not in fields:
                raise source.error(
                    place, f'there is no "{key}"; give each message an id, channel, author, time and text'
                )
        yield place, fields
