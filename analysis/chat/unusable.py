"""Names the files that people mistake for a chat export, and says what to export instead."""

import re
from pathlib import Path

from analysis.chat.source import Source
from reading.errors import BadInput

_INSTEAD = "export the channel as JSON or CSV, with DiscordChatExporter or Discrub"
_HEAD = 8192
_HTML = re.compile(
    r"(?:<!--.*?-->\s*+|<\?xml[^>]*+>\s*+)*+<(?:!doctype html|html|head|body|div|meta|style|table)\b",
    re.IGNORECASE | re.DOTALL,
)
_SUBTITLES = re.compile(
    r"\[Script Info\]|WEBVTT\b|(?:\d+\s*\n)?[\d:]{5,}[.,]\d+ ?(?:-->|,\d+:\d\d:)", re.IGNORECASE
)
_EXPORTER_BANNER = re.compile(r"^={20,}\s*\n(?:Guild|Server):", re.MULTILINE)
# "[14-Mar-24 03:09 PM] ann", "ann — Today at 15:09", "3/14/24, 15:09 - ann: hello"
_TRANSCRIPT_LINE = re.compile(
    r"^(?:.{0,40}[\[(][^\]\n]{0,30}\d[:.]\d\d[^\]\n]{0,16}[\])]|.{1,40} [—–-] .{0,30}\d:\d\d"
    r"|.{6,20}\d:\d\d.{0,8} [-<])",
    re.MULTILINE,
)
_PACKAGE_FILE = re.compile(
    rb"messages/(?:index\.json|c?\d+/)|account/user\.json|activity/\w+/", re.IGNORECASE
)
_PACKAGE_PARTS = ("channel.json", "index.json", "user.json")


def data_package(path: Path) -> BadInput:
    return BadInput(
        f"{path} is from Discord's data package, which holds only one person's messages and none of the "
        f"replies: {_INSTEAD}."
    )


def refuse_whole_package(path: Path) -> None:
    """The zip archive that Discord sends, or a folder of it."""
    try:
        if path.is_dir():
            found = any(map(_holds_package_files, (path, path / "messages", path / "Messages")))
        elif path.is_file():
            with path.open("rb") as file:
                start = file.read(4)
                # An archive lists its files at its end.
                file.seek(max(0, path.stat().st_size - 1_000_000))
                found = start == b"PK\x03\x04" and bool(_PACKAGE_FILE.search(file.read()))
        else:
            return
    except OSError:
        return  # Opening it as text has the words for that.
    if found:
        raise data_package(path)


def refuse_package_part(path: Path) -> None:
    folders = (path.parent, path.parent.parent / "messages", path.parent.parent / "Messages")
    if path.name in _PACKAGE_PARTS and any(map(_holds_package_files, folders)):
        raise data_package(path)


def refuse_page_or_subtitles(source: Source) -> None:
    head = _head(source)
    if _HTML.match(head):
        raise BadInput(f"{source.path} is an HTML export or another web page, not JSON or CSV: {_INSTEAD}.")
    if _SUBTITLES.match(head):
        raise BadInput(
            f"{source.path} is subtitles, which have no authors: for a video give its comments "
            f"as XML or JSON, and for chat {_INSTEAD}."
        )
    if _EXPORTER_BANNER.match(head):
        raise _text_export(source.path)
    if head.startswith("<"):
        raise BadInput(f"{source.path} is XML, not JSON or CSV: {_INSTEAD}.")


def refuse_text_export(source: Source) -> None:
    """For a file with no usable header: a table's cells may well quote such lines."""
    head = _head(source)
    first = head.partition("\n")[0]
    is_header = len(re.findall("[,;\t|]", first)) >= 2 and not re.search(r"\d[:.]\d\d", first)
    if not is_header and _TRANSCRIPT_LINE.search(head):
        raise _text_export(source.path)


def _text_export(path: Path) -> BadInput:
    return BadInput(f"{path} is a plain text export, not JSON or CSV: {_INSTEAD}.")


def _holds_package_files(folder: Path) -> bool:
    return (folder / "channel.json").is_file() or (
        folder.name.lower() == "messages" and (folder / "index.json").is_file()
    )


def _head(source: Source) -> str:
    source.file.seek(0)
    head = source.file.read(_HEAD).lstrip("\ufeff \t\n")
    source.file.seek(0)
    return head
