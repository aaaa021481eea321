"""Presents danmaku files to a replay, each as a channel."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from analysis.chat.message import ChatMessage
from analysis.danmaku.comments import TimeUnit
from analysis.danmaku.files import read_danmaku
from analysis.danmaku.screening import Screening
from analysis.engine import Settings
from reading.errors import BadInput


class Videos:
    def __init__(
        self, paths: Sequence[Path], settings: Settings, *, encoding: str | None, time_unit: TimeUnit | None
    ) -> None:
        self._read = partial(read_danmaku, encoding=encoding, time_unit=time_unit)
        self.first = self._read(paths[0])
        self.screening = Screening(self.first, str(paths[0]), settings)
        """Of the first video."""
        self.notes: list[str] = []
        """Sentences for the user about what was left out."""

    def messages(self, path: Path) -> Iterator[ChatMessage]:
        """A message's id is its number in the file, and its time counts from the epoch."""
        danmaku = self.first if path == self.first.path else self._read(path)
        if danmaku.time_doubt:
            raise BadInput(f"{path}: {danmaku.time_doubt}; add --time-unit s or --time-unit ms.")
        untimed = [number for number, comment in enumerate(danmaku.comments, 1) if comment.seconds is None]
        if untimed and len(untimed) == len(danmaku.comments):
            raise BadInput(f"{path}: no comment has a time into the video; download the file again.")
        if untimed:
            self.notes.append(
                f"{path}: left out {len(untimed):,} with no readable time, first comment {untimed[0]:,}."
            )
        for number, comment in enumerate(danmaku.comments, 1):
            if comment.seconds is not None:
                time = datetime.fromtimestamp(comment.seconds, UTC)
                # No author: comments that fly past each other are not turns in a conversation.
                yield ChatMessage(str(number), str(path), "", time, comment.text, channel_name=path.name)
