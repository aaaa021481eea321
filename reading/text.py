"""Turns bytes into text, whichever editor or spreadsheet saved them. Every line ending becomes `\\n`."""

import codecs
import io
import tempfile
from pathlib import Path
from typing import BinaryIO, TextIO

from reading.code_pages import guess_code_page
from reading.errors import BadInput
from reading.limits import check_size

MAX_FILE_BYTES = 2_000_000_000

_CHUNK = 1 << 20
_SAMPLE = 1 << 16
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "is a workbook or a zip archive: unpack it, or save the sheet as CSV UTF-8",
    b"\xd0\xcf\x11\xe0": "is an Office document: save it as CSV UTF-8",
    b"\x1f\x8b": "is compressed: unpack it first",
    b"%PDF-": "is a PDF, not text: choose the file it was made from",
    b"\x89PNG": "is a picture, not text: choose another file",
    b"\xff\xd8\xff": "is a picture, not text: choose another file",
}


def open_text(
    path: Path,
    encoding: str | None = None,
    *,
    max_bytes: int = MAX_FILE_BYTES,
    cure: str = "split it into smaller files",
) -> TextIO:
    """Open `path` for streaming. The whole file is checked first, so reading it cannot fail half-way.

    A file or pipe of over `max_bytes` is refused with `cure`.
    """
    try:
        source = _open_seekable(path, max_bytes)
    except FileNotFoundError:
        raise BadInput(f"{path} does not exist: check its name and folder.") from None
    except IsADirectoryError:
        raise BadInput(f"{path} is a folder: name a file inside it.") from None
    except OSError as error:
        raise BadInput(f"{path} cannot be opened ({error.strerror}): check its permissions.") from None
    try:
        check_size(str(path), source.seek(0, io.SEEK_END), max_bytes=max_bytes, cure=cure)
        source.seek(0)
        return _as_text(source, str(path), encoding)
    except BaseException:
        source.close()
        raise


def decode(data: bytes, *, name: str, encoding: str | None = None) -> str:
    """Decode an upload; `name` is what errors call it. A byte-order mark outranks `encoding`."""
    with _as_text(io.BytesIO(data), name, encoding) as text:
        return text.read()


def _open_seekable(path: Path, max_bytes: int) -> BinaryIO:
    source = path.open("rb")
    # A device can seek, but has no size and may never end.
    if source.seekable() and path.is_file():
        return source
    with source:
        copy = tempfile.TemporaryFile()  # noqa: SIM115 - the caller closes it
        while copy.tell() <= max_bytes and (chunk := source.read(_CHUNK)):
            copy.write(chunk)
            if copy.tell() == _CHUNK and not chunk.strip(b"\0"):
                break  # It is not text, as the caller will say.
    return copy


def _as_text(source: BinaryIO, name: str, encoding: str | None) -> TextIO:
    start = source.read(_SAMPLE)
    for signature, complaint in _NOT_TEXT.items():
        if start.startswith(signature):
            raise BadInput(f"{name} {complaint}.")
    marked = next((codec for mark, codec in _MARKS if start.startswith(mark)), None)
    codec = marked or encoding or _unmarked_utf16(start)
    if codec is None and start.count(0) > max(8, len(start) // 50):
        raise BadInput(f"{name} is not a text file: save it as UTF-8 text.")
    try:
        "".encode(codec or "utf-8")
    except LookupError:
        raise BadInput(f"{name}: '{codec}' is not an encoding; use a name such as utf-8 or cp1252.") from None

    bad_line = _first_undecodable_line(source, codec or "utf-8")
    if bad_line and codec is None:
        codec = guess_code_page(_non_ascii_sample(source))
        if codec is not None:
            bad_line = _first_undecodable_line(source, codec)
    if bad_line:
        problem = (
            f"is not valid {codec.removesuffix('-sig')}" if codec else "is in no encoding that is certain"
        )
        raise BadInput(f"{name}, line {bad_line}: the text {problem}; save the file again as UTF-8.")
    source.seek(0)
    return io.TextIOWrapper(source, encoding=codec or "utf-8")


def _unmarked_utf16(start: bytes) -> str | None:
    """Separators, digits and line ends are ASCII in any language, and leave zeros on one side only."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) / 40 or min(even, odd) > max(even, odd) / 4:
        return None
    if max(even, odd) < 2:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _first_undecodable_line(source: BinaryIO, codec: str) -> int | None:
    source.seek(0)
    decoder = codecs.getincrementaldecoder(codec)()
    line = 1
    while True:
        chunk = source.read(_CHUNK)
        try:
            line += decoder.decode(chunk, final=not chunk).count("\n")
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        except UnicodeError:
            return line
        if not chunk:
            return None


def _non_ascii_sample(source: BinaryIO) -> bytes:
    source.seek(0)
    sample = bytearray()
    while len(sample) < _SAMPLE and (line := source.readline(_CHUNK)):
        if not line.isascii():
            sample += line
    return bytes(sample)
