"""Opens a danmaku file, and gives it back with some comments cut out and every other byte as it was."""

import codecs
import re
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from analysis.danmaku import bilibili, limits, niconico, segments, tencent, xml_elements
from analysis.danmaku.comments import FORMATS, Adder, Comment, Edit, NewComment, Span, TimeUnit
from reading.errors import BadInput
from reading.limits import check_size
from reading.text import open_text

MOST_BYTES = 100_000_000
_HEAD = 4096
_XML = re.compile(r"[\ufeff\s]*<")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_XML_START = re.compile(
    rb"[\s\xbb-\xff]*+(?:<!--.*?-->\s*)*+<(?!!doctype html|(?:html|head|body|div|meta|style|table)\b)",
    re.IGNORECASE | re.DOTALL,
)
_SUBTITLES = re.compile(
    r"\A\W*(?:Script Info\]|WEBVTT|\d+\s+[\d:,.]+ *-->)|^Dialogue: |<(?:tt|transcript|timedtext|sami)[\s>]",
    re.IGNORECASE | re.MULTILINE,
)
_CHUNK = 1 << 20
# Files that declare one of these hold characters from its superset.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932"}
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
    _add: Adder | None = None

    def without(self, removed: Collection[int]) -> bytes:
        """`removed` are positions in `comments`."""
        return self._edited((span, "") for span in self._cuts(self._text, self.comments, set(removed)))

    def with_added(self, comments: Sequence[NewComment]) -> bytes:
        """They follow the file's last comment, in its format and encoding."""
        return self._edited([self._add(comments)] if comments and self._add else [])

    def _edited(self, edits: Iterable[Edit]) -> bytes:
        parts: list[str] = []
        at = 0
        for (start, end), replacement in edits:
            parts += self._text[at:start], replacement
            at = end
        # Only new XML can hold a character that the encoding lacks.
        return "".join([*parts, self._text[at:]]).encode(self._codec, "xmlcharrefreplace")


def is_danmaku(path: Path) -> bool:
    """Tells these files from chat exports by how they begin, whatever their names."""
    head = _head(path)
    if segments.is_segment(head) or _is_deflated(head):
        return True
    head = head.replace(b"\0", b"")
    keys = set(_JSON_KEY.findall(head))
    is_tencent = b"author" not in keys and keys & {b"barrage_list", b"time_offset", b"timepoint"}
    is_niconico_json = b"author" not in keys and keys & {b"vpos", b"vposMs"}
    return bool(is_tencent or is_niconico_json or _XML_START.match(head))


def are_videos(paths: Sequence[Path]) -> bool:
    """Refuses a mixture, since chat and videos need different windows and different reports."""
    videos = set(filter(is_danmaku, paths))
    if videos and (chat := next((path for path in paths if path not in videos and path.is_file()), None)):
        raise BadInput(f"{min(videos)} is danmaku and {chat} is not: replay them separately.")
    return bool(videos)


def has_more_comments_than(limit: int, path: Path) -> bool:
    """A quick count, for a caller with a lower limit of its own. It may miss some, as in UTF-16."""
    head = _head(path)
    if not head or path.stat().st_size > MOST_BYTES:
        return False
    data = path.read_bytes()
    if segments.is_segment(head):
        return segments.has_more_than(limit, data)
    marks = (b"<d ", b"<chat ") if _XML_START.match(head) else (b'"content"',)
    return sum(map(data.count, marks)) > limit


def read_danmaku(
    path: Path, *, encoding: str | None = None, time_unit: TimeUnit | None = None
) -> DanmakuFile:
    name = str(path)
    if path.is_fifo() or path.is_char_device():
        raise BadInput(f"{path} is a pipe or a device: save the comments to a file first.")
    if head := _head(path):
        check_size(name, path.stat().st_size, max_bytes=MOST_BYTES, cure="split it into shorter parts")
    if segments.is_segment(head):
        data = path.read_bytes()
        reading, cuts = segments.read(data, name), segments.cuts
        text, codec = data.decode(segments.CODEC), segments.CODEC
    else:
        if _is_deflated(head):
            raise BadInput(f"{path} is compressed as Bilibili sends it: download it with curl --compressed.")
        text, codec = _decoded(path, encoding)
        if not _XML.match(text):
            reading, cuts = tencent.read(text, name, time_unit), tencent.cuts
        elif niconico.is_niconico(document := xml_elements.parse(text, name)):
            reading, cuts = niconico.read_document(document, name), xml_elements.cuts
        else:
            reading, cuts = bilibili.read_document(document, name, time_unit), xml_elements.cuts
    return DanmakuFile(path, reading.comments, reading.time_doubt, text, codec, cuts, reading.add)


def _decoded(path: Path, encoding: str | None) -> tuple[str, str]:
    """The text keeps its line ends and byte-order mark, so that encoding it again gives the same bytes."""
    with open_text(path, encoding or _declared_codec(path)) as file:
        codec = codecs.lookup(file.encoding).name.removesuffix("-sig")
        start = file.read(_HEAD)
        while start.isspace() and (more := file.read(_CHUNK)):
            start = more
        check = _limits_for(start, path)
        file.seek(0)
        if codec != "utf-8":
            check(b"".join(map(str.encode, iter(lambda: file.read(_CHUNK), ""))), str(path))
    data = path.read_bytes()
    if codec == "utf-8":
        check(data, str(path))
    if codec in ("utf-16", "utf-32"):
        codec += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
    return data.decode(codec), codec


def _limits_for(start: str, path: Path) -> Callable[[bytes, str], None]:
    """Refuses, by name, a file of another kind."""
    choose = f"choose the video's comments as {FORMATS}"
    if not start.strip("\ufeff \t\r\n"):
        raise BadInput(f"{path} is empty: download the comments again.")
    if _is_subtitles(start):
        raise BadInput(f"{path} is subtitles, not comments: {choose}.")
    if _XML.match(start):
        if not _XML_START.match(start.encode()):
            raise BadInput(f"{path} is an HTML page, with no <d> comments: {choose}.")
        return limits.check_xml
    if not tencent.OPENING.match(start):
        raise BadInput(f"{path} is neither XML nor JSON nor protobuf: {choose}.")
    if {b"vpos", b"vposMs"} & set(_JSON_KEY.findall(start.encode())):
        raise BadInput(f"{path} is Niconico's JSON: save the comments as Niconico XML instead.")
    return limits.check_tencent


def _is_subtitles(start: str) -> bool:
    """A comment may well talk of subtitles, so only what comes before the first one counts."""
    return bool(_SUBTITLES.search(re.split(r'<d |<chat |"content"', start, maxsplit=1)[0]))


def _is_deflated(head: bytes) -> bool:
    with suppress(zlib.error):
        return zlib.decompressobj(-zlib.MAX_WBITS).decompress(head, 5) == b"<?xml"
    return False


def _declared_codec(path: Path) -> str | None:
    """Editors save in another encoding and leave the declaration, so it counts only if the bytes agree."""
    if not (declared := _DECLARED.match(_head(path))):
        return None
    name = declared[1].decode().lower()
    for codec in ("utf-8", _SUPERSETS.get(name, name)):
        with suppress(UnicodeError, LookupError), path.open(encoding=codec) as file:
            if file.read(_HEAD).lstrip().startswith("<"):
                while file.read(_CHUNK):
                    pass
                return codec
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
