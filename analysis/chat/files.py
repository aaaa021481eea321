"""Reads chat history: DiscordChatExporter's JSON and CSV, and our JSON Lines, told apart by content."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from analysis.chat import exporter_csv, exporter_json, json_lines
from analysis.chat.dates import DateOrder
from analysis.chat.message import ChatMessage
from analysis.chat.sorting import sort_messages
from analysis.chat.source import MAX_FILE_BYTES, MAX_LINE_CHARACTERS, Source
from reading.errors import BadInput
from reading.text import open_text

__all__ = ["ChatMessage", "by_channel", "read_chat", "read_unsorted"]


def read_chat(
    path: Path, *, encoding: str | None = None, date_order: DateOrder | None = None
) -> Iterator[ChatMessage]:
    """Yield what people wrote, oldest first; bots and Discord's notices are left out.

    Any `BadInput` comes before the first message.
    """
    return _identified(sort_messages(read_unsorted(path, encoding=encoding, date_order=date_order), _by_time))


def by_channel(messages: Iterable[ChatMessage]) -> Iterator[ChatMessage]:
    """Put messages from any number of files in the order replay wants: by channel, then oldest first."""
    return _identified(sort_messages(messages, lambda m: (len(m.channel), m.channel, _by_time(m))))


def read_unsorted(
    path: Path, *, encoding: str | None = None, date_order: DateOrder | None = None
) -> Iterator[ChatMessage]:
    """Yield messages as the file has them; `id` is empty where it gives none."""
    if path.is_file() and path.stat().st_size > MAX_FILE_BYTES:
        raise BadInput(f"{path} is over {MAX_FILE_BYTES // 10**9} GB: export a shorter range of dates.")

    def reopen() -> Source:
        return Source(path, open_text(path, encoding), date_order, reopen)

    source = reopen()
    with source.file:
        yield from _reader_for(source)


def _reader_for(source: Source) -> Iterator[ChatMessage]:
    first = ""
    while not first or first.startswith(json_lines.IGNORED_LINES):
        if not (line := source.file.readline(MAX_LINE_CHARACTERS)):
            raise BadInput(f"{source.path} is empty: export the channel again.")
        first = line.strip()
    source.file.seek(0)
    if first.startswith("{"):
        if _is_one_message(first, source.path):
            return json_lines.read_records(source, json_lines.lines_as_records)
        return exporter_json.read_export(source)
    if first.startswith("[") and first[1:].lstrip()[:1] in ("", "{", "]"):
        return json_lines.read_records(source, exporter_json.array_as_records)
    if source.path.suffix.lower() in (".jsonl", ".ndjson"):
        return json_lines.read_records(source, json_lines.lines_as_records)
    if first.startswith(("<", "=====")):
        raise BadInput(f"{source.path} is not JSON or CSV: export the channel again in one of those formats.")
    return exporter_csv.read_export(source)


def _is_one_message(line: str, path: Path) -> bool:
    try:
        return "messages" not in json.loads(line.removesuffix(","), strict=False)
    except (ValueError, RecursionError):
        return path.suffix.lower() in (".jsonl", ".ndjson")


def _by_time(message: ChatMessage) -> tuple[datetime, int, str]:
    # Ids settle ties, shorter first as numbers sort, so that shuffling a file changes nothing.
    return message.time, len(message.id), message.id


def _identified(messages: Iterable[ChatMessage]) -> Iterator[ChatMessage]:
    """Number messages that have no id, and drop the repeats that overlapping exports bring."""
    numbered: Counter[str] = Counter()
    previous = None
    for message in messages:
        identity = (message.channel, message.id, message.time)
        if not message.id:
            numbered[message.channel] += 1
            yield replace(message, id=str(numbered[message.channel]))
        elif identity != previous:
            yield message
        previous = identity
