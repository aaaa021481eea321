"""Reads chat history: JSON, JSON Lines and tables, told apart by their content."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import islice
from pathlib import Path

from analysis.chat import exporter_csv, exporter_json, json_lines, unusable
from analysis.chat.dates import DateOrder
from analysis.chat.json_objects import is_message
from analysis.chat.message import ChatMessage
from analysis.chat.sorting import sort_messages
from analysis.chat.source import MAX_FILE_BYTES, Source
from reading.errors import BadInput
from reading.limits import MAX_LINE_CHARACTERS, at_most
from reading.nesting import load_json
from reading.text import open_text

__all__ = ["ChatMessage", "by_channel", "read_chat", "read_unsorted"]

_MOST_BLANK_LINES = 100_000


def read_chat(
    path: Path,
    *,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    columns: Mapping[str, str] | None = None,
) -> Iterator[ChatMessage]:
    """Yield what people wrote, oldest first; bots and Discord's notices are left out.

    `columns` names the column or key for a role, such as `{"author": "who"}`.
    Any `BadInput` comes before the first message.
    """
    messages = read_unsorted(path, encoding=encoding, date_order=date_order, columns=columns)
    return _identified(sort_messages(messages, _by_time))


def by_channel(messages: Iterable[ChatMessage]) -> Iterator[ChatMessage]:
    """Put messages from any number of files in the order replay wants: by channel, then oldest first."""
    return _identified(sort_messages(messages, lambda m: (len(m.channel), m.channel, _by_time(m))))


def read_unsorted(
    path: Path,
    *,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    columns: Mapping[str, str] | None = None,
) -> Iterator[ChatMessage]:
    """Yield messages as the file has them; `id` is empty where it gives none."""
    unusable.refuse_whole_package(path)

    def reopen() -> Source:
        file = open_text(path, encoding, max_bytes=MAX_FILE_BYTES, cure="export a shorter range of dates")
        return Source(path, file, date_order, reopen, tuple((columns or {}).items()))

    source = reopen()
    with source.file:
        yield from _reader_for(source)


def _reader_for(source: Source) -> Iterator[ChatMessage]:
    unusable.refuse_page_or_subtitles(source)
    first = _first_line(source)
    is_named_lines = source.path.suffix.lower() in (".jsonl", ".ndjson")
    if first.startswith("{") and not _is_json_lines(first, source, is_named_lines):
        return exporter_json.read_export(source)
    if first.startswith("[") and first[1:].lstrip()[:1] in ("", "{", "[", "]"):
        return json_lines.read_records(source, exporter_json.array_as_records)
    if not first:
        raise BadInput(f"{source.path} is empty: export the channel again.")
    source.check_lines()
    if first.startswith("{") or is_named_lines:
        return json_lines.read_records(source, json_lines.lines_as_records)
    return exporter_csv.read_export(source)


def _first_line(source: Source) -> str:
    """The first that is neither blank nor a comment; empty if there is none."""
    lines = (line.strip() for line in iter(lambda: source.file.readline(MAX_LINE_CHARACTERS), ""))
    start = at_most(
        lines, _MOST_BLANK_LINES, name=str(source.path), what="blank lines at its start", cure="remove them"
    )
    first = next((line for line in start if line and not line.startswith(json_lines.IGNORED_LINES)), "")
    source.file.seek(0)
    return first


def _is_json_lines(first: str, source: Source, is_named_so: bool) -> bool:
    """A whole object on the first line is one message of many, or a document written without line breaks."""
    try:
        value = load_json(first.removesuffix(","), name=str(source.path), strict=False)
    except ValueError:
        return is_named_so and first != "{"
    later = (line for line in islice(source.lines(), 2 * _MOST_BLANK_LINES) if line.strip())
    has_more_lines = next(later, None) is not None and next(later, None) is not None
    source.file.seek(0)
    return has_more_lines or is_message(value, source)


def _by_time(message: ChatMessage) -> tuple[datetime, int, str]:
    # Ids settle ties, shorter first as numbers sort, so that shuffling a file changes nothing.
    return message.time, len(message.id), message.id


def _identified(messages: Iterable[ChatMessage]) -> Iterator[ChatMessage]:
    """Number messages that have no id, and drop the repeats that overlapping exports bring."""
    numbered: Counter[str] = Counter()
    previous = None
    for message in messages:
        # A column called "id" may be anybody's; only Discord's own ids show that an edited text is a repeat.
        is_discords = len(message.id) >= 17 and not message.id.endswith("000")
        identity = (message.channel, message.id, message.time, is_discords or (message.author, message.text))
        if not message.id:
            numbered[message.channel] += 1
            yield replace(message, id=str(numbered[message.channel]))
        elif identity != previous:
            yield message
        previous = identity
