"""Opens a danmaku file, and gives it back with some comments cut out and every other byte as it was."""

import codecs
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.danmaku import bilibili, tencent
from analysis.danmaku.comments import Comment, Span, TimeUnit
from reading.errors import BadInput
from reading.text import open_text

MOST_BYTES = 100_000_000
_HEAD = 4096
_XML = re.compile(r"[\ufeff\s]*<")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_XML_START = re.compile(rb"[\s\xbb-\xff]*<(?!!doctype html|html)", re.IGNORECASE)
_JSON_KEY = re.compile(rb'"(\w+)"\s*:')


@dataclass(frozen=True)
class DanmakuFile:
    path: Path
    comments: Sequence[Comment]
    """In the file's order, which is seldom that of time."""
    time_doubt: str
    _text: str
    _codec: str
    _cuts: Callable[[str, Sequence[Comment], Collection[int]], Iterator[Span]]

    def without(self, removed: Collection[int]) -> bytes:
        """`removed` are positions in `comments`."""
        kept, at = [], 0
        for start, end in self._cuts(self._text, self.comments, set(removed)):
            kept.append(self._text[at:start])
            at = end
        return "".join([*kept, self._text[at:]]).encode(self._codec)


def is_danmaku(path: Path) -> bool:
    """Tells these files from chat exports by how they begin, whatever their names."""
    head = _head(path).replace(b"\0", b"")
    keys = set(_JSON_KEY.findall(head))
    is_tencent = b"author" not in keys and keys & {b"barrage_list", b"time_offset", b"timepoint"}
    return bool(is_tencent or _XML_START.match(head))


def are_videos(paths: Sequence[Path]) -> bool:
    """Refuses a mixture, since chat and videos need different windows and different reports."""
    videos = set(filter(is_danmaku, paths))
    if videos and (chat := next((path for path in paths if path not in videos and path.is_file()), None)):
        raise BadInput(f"{min(videos)} is danmaku and {chat} is not: replay them separately.")
    return bool(videos)


def read_danmaku(
    path: Path, *, encoding: str | None = None, time_unit: TimeUnit | None = None
) -> DanmakuFile:
    text, codec = _decoded(path, encoding)
    if _XML.match(text):
        read, cuts = bilibili.read, bilibili.cuts
    elif tencent.OPENING.match(text):
        read, cuts = tencent.read, tencent.cuts
    elif text.strip("\ufeff \t\r\n"):
        raise BadInput(f"{path} is neither XML nor JSON: choose a Bilibili XML or Tencent JSON file.")
    else:
        raise BadInput(f"{path} is empty: download the comments again.")
    reading = read(text, str(path), time_unit)
    return DanmakuFile(path, reading.comments, reading.time_doubt, text, codec, cuts)


def _decoded(path: Path, encoding: str | None) -> tuple[str, str]:
    """The text keeps its line ends and byte-order mark, so that encoding it again gives the same bytes."""
    if path.is_fifo() or path.is_char_device():
        raise BadInput(f"{path} is a pipe or a device: save the comments to a file first.")
    if _head(path) and path.stat().st_size > MOST_BYTES:
        raise BadInput(f"{path} is over {MOST_BYTES // 10**6} MB: split it into shorter parts.")
    with open_text(path, encoding or _declared_codec(path)) as file:
        codec, data = codecs.lookup(file.encoding).name, file.buffer.read()
    if codec in ("utf-16", "utf-32"):
        codec += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
    codec = codec.removesuffix("-sig")
    return data.decode(codec), codec


def _declared_codec(path: Path) -> str | None:
    """Editors save in another encoding and leave the declaration, so it counts only if the bytes agree."""
    if not (declared := _DECLARED.match(_head(path))):
        return None
    data, name = path.read_bytes(), declared[1].decode().lower()
    # Files that say GB2312 hold characters from its supersets.
    for codec in ("utf-8", "gb18030" if name in ("gb2312", "gbk") else name):
        try:
            if data.decode(codec).lstrip().startswith("<"):
                return codec
        except (UnicodeError, LookupError):
            continue
    return None


def _head(path: Path) -> bytes:
    """Empty for what cannot be read: `open_text` has the words for that."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(_HEAD)
    except OSError:
        return b""
