"""Streams messages, one a line, in batches."""

import codecs
import io
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from reading.errors import BadInput
from reading.text import decode, open_text

LONGEST_LINE = 20_000
_CHUNK = 1 << 14
_PIPE = "standard input"
_LARGEST_UNSTREAMED_MB = 32


def read_file(path: Path, encoding: str | None) -> tuple[int, Iterator[list[str]]]:
    """Return the number of messages and their batches. Bad input is refused before the first batch."""
    file = open_text(path, encoding)
    chunks = partial(file.read, _CHUNK)
    try:
        count = sum(map(len, _batches(iter(chunks, ""), str(path))))
    except BaseException:
        file.close()
        raise

    def again() -> Iterator[list[str]]:
        with file:
            file.seek(0)
            yield from _batches(iter(chunks, ""), str(path))

    return count, again()


def read_pipe(pipe: io.BufferedIOBase, encoding: str | None) -> Iterator[list[str]]:
    """Yield whatever whole lines have arrived, so that a slow writer is answered line by line."""
    return _batches(_decoded(pipe, encoding), _PIPE)


def _decoded(pipe: io.BufferedIOBase, encoding: str | None) -> Iterator[str]:
    chunk = pipe.read1(_CHUNK)
    if (encoding or "utf8").lower().replace("-", "") != "utf8" or not _starts_as_utf8(chunk):
        # Telling other encodings apart takes the whole text.
        whole = chunk + pipe.read(_LARGEST_UNSTREAMED_MB << 20)
        if pipe.read(1):
            raise BadInput(
                f"{_PIPE} is over {_LARGEST_UNSTREAMED_MB} MB and not UTF-8: name the file instead."
            )
        text = decode(whole, name=_PIPE, encoding=encoding)
        yield from (text[start : start + _CHUNK] for start in range(0, len(text), _CHUNK))
        return
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder("utf-8-sig")(), translate=True)
    line = 1
    while True:
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            raise BadInput(f"{_PIPE}, line {line}: the text is not UTF-8; give its --encoding.") from None
        yield text
        if not chunk:
            return
        line += text.count("\n")
        chunk = pipe.read1(_CHUNK)


def _starts_as_utf8(chunk: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(chunk)
    except UnicodeDecodeError:
        return False
    return b"\0" not in chunk


def _batches(chunks: Iterable[str], name: str) -> Iterator[list[str]]:
    unfinished, done = "", 0
    for chunk in chunks:
        *lines, unfinished = (unfinished + chunk).split("\n")
        for number, line in enumerate([*lines, unfinished], done + 1):
            if len(line) > LONGEST_LINE:
                raise BadInput(
                    f"{name}, line {number}: it has over {LONGEST_LINE:,} characters; put one message a line."
                )
        done += len(lines)
        if lines:
            yield lines
    if unfinished:
        yield [unfinished]
