"""The room's comments, the file's and the new ones, scored and sorted into windows."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from analysis.chat.message import ChatMessage
from analysis.danmaku.comments import Comment, NewComment
from analysis.danmaku.filtering import comment_rudeness
from analysis.danmaku.player import CHARACTERS_SHOWN
from analysis.danmaku.remembering import RememberingScorer
from analysis.danmaku.screening import Cue, cue_alone
from analysis.engine import Settings
from analysis.scoring.scores import Score, Scorer
from bot.live_room.messages import RoomSettings

_BATCH = 256
# Of a crowded window only the latest to arrive are read, so that a caption is never slow.
_MOST_READ = 200
_LONGEST_MASK = 8


@dataclass(frozen=True, slots=True)
class Entry:
    id: int
    """A new comment's number, or minus its number in the file."""
    seconds: float
    comment: Comment | NewComment
    score: Score
    rude: float
    """As the filter sees it."""

    def shown(self, settings: RoomSettings) -> list[object] | None:
        """As browsers get it. Words that are hidden or masked never leave the server."""
        text, is_rude = self.comment.text[:CHARACTERS_SHOWN], self.rude >= settings.threshold
        if not text or (is_rude and settings.masking == "hide"):
            return None
        if is_rude and settings.masking == "mask":
            text = "●" * min(len(text), _LONGEST_MASK)
        return [self.id, self.seconds, text, self.comment.placement, self.comment.colour, is_rude]


def score_all(
    texts: Sequence[str], scorer: Scorer, on_progress: Callable[[int, int], object] = lambda done, total: None
) -> dict[str, tuple[Score, float]]:
    distinct, found = list(dict.fromkeys(texts)), {}
    for start in range(0, len(distinct), _BATCH):
        batch, once = distinct[start : start + _BATCH], RememberingScorer(scorer)
        for text, score, rude in zip(batch, once.score(batch), comment_rudeness(once, batch), strict=True):
            found[text] = score, rude
        on_progress(len(found), len(distinct))
    return found


class Timeline:
    def __init__(self, window_seconds: int) -> None:
        self.settings = Settings(window_seconds=window_seconds)
        self.new: dict[int, Entry] = {}
        self._width = window_seconds
        self._windows: defaultdict[int, list[Entry]] = defaultdict(list)

    def __iter__(self) -> Iterator[Entry]:
        return (entry for entries in self._windows.values() for entry in entries)

    def window_at(self, seconds: float) -> int:
        """The second at which it starts."""
        return int(seconds // self._width) * self._width

    def add(self, entry: Entry) -> None:
        self._windows[self.window_at(entry.seconds)].append(entry)
        if entry.id > 0:
            self.new[entry.id] = entry

    def remove(self, entry: Entry) -> None:
        self._windows[self.window_at(entry.seconds)].remove(self.new.pop(entry.id))

    def entries(self, window: int) -> list[Entry]:
        """A copy, in order of arrival."""
        return list(self._windows[window])

    def cue(self, entries: Sequence[Entry]) -> Cue | None:
        """For one window's `entries`. It takes milliseconds, and may run in a thread."""
        scored = [
            (ChatMessage(str(e.id), "", "", datetime.fromtimestamp(e.seconds, UTC), e.comment.text), e.score)
            for e in sorted(entries[-_MOST_READ:], key=lambda entry: entry.seconds)
        ]
        cue = cue_alone(scored, self.settings)
        return cue and replace(cue, comment_count=len(entries))
