"""Sorts more messages than fit in memory."""

import heapq
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Any

from analysis.chat.message import ChatMessage

# A run ends at about this many bytes; a message costs its text and this overhead.
_RUN_BYTES = 24_000_000
_MESSAGE_BYTES = 600
_BLOCK = 200


def sort_messages(
    messages: Iterable[ChatMessage], key: Callable[[ChatMessage], Any]
) -> Iterator[ChatMessage]:
    """A stable sort. Full runs wait in nameless temporary files, which vanish even if the process dies."""
    with ExitStack() as files:
        runs: list[Iterable[ChatMessage]] = []
        run: list[ChatMessage] = []
        size = 0
        for message in messages:
            run.append(message)
            size += _MESSAGE_BYTES + len(message.text)
            if size >= _RUN_BYTES:
                run.sort(key=key)
                file = files.enter_context(tempfile.TemporaryFile())
                for start in range(0, len(run), _BLOCK):
                    pickle.dump(run[start : start + _BLOCK], file)
                runs.append(_read_run(file))
                run, size = [], 0
        run.sort(key=key)
        yield from heapq.merge(*runs, run, key=key)


def _read_run(file: IO[bytes]) -> Iterator[ChatMessage]:
    end = file.tell()
    file.seek(0)
    while file.tell() < end:
        yield from pickle.load(file)
