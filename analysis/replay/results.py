"""What a replay found."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from analysis.chat.message import ChatMessage
from analysis.engine import (
    BOARD_EMOTIONS,
    HoldState,
    Node,
    Reason,
    Review,
    Sensitivity,
    Settings,
    Suggestion,
    Tone,
    Window,
)
from analysis.replay.timeline import Timeline
from analysis.topics.talk import Talk

CAVEAT = (
    "A replay cannot show how people would have reacted: nobody in it sees a nudge, "
    "revises a message or stops answering one that was held."
)


class Suggested(NamedTuple):
    """A suggestion without its chat, so that a long history's worth stays small."""

    channel: str
    message_id: str
    kind: str
    tone: Tone
    reason: Reason
    time: datetime
    message_ids: tuple[str, ...]
    review: Review | None = None

    def as_json(self) -> dict[str, object]:
        found = self._asdict() | {"time": self.time.isoformat()}
        del found["review"]
        if self.review:
            found["review"] = {"rating": self.review.rating, "reason": self.review.reason}
        return found


class Held(NamedTuple):
    channel: str
    message_id: str
    seconds: float
    outcome: HoldState
    """Released, or sent to its author for revision: what the author would do then, nobody knows."""


class CaptionChoices(NamedTuple):
    style: str | None = None
    voice: str = "first"
    language: str = "en"


@dataclass
class Marks:
    """How the cards compare with the file's own `toxic` marks."""

    marked: int = 0
    """Messages marked either way."""
    toxic: int = 0
    caught: int = 0
    needless_cards: int = 0
    """Heated cards that show no message marked toxic."""
    missed_messages: list[ChatMessage] = field(default_factory=list)
    """The first few."""

    @property
    def missed(self) -> int:
        return self.toxic - self.caught


@dataclass
class ReviewUse:
    requests: int = 0
    unanswered: int = 0


@dataclass
class Scene:
    """A suggestion in its context."""

    suggestion: Suggestion
    talk: Talk
    lines: dict[int, ChatMessage]
    """By position in the channel, so that gaps show."""
    window: Window | None = None
    recent: list[ChatMessage] = field(default_factory=list)
    """What had just been said when the card came."""
    caption: str = ""
    also_at: list[Sensitivity] = field(default_factory=list)


@dataclass
class ChannelStory:
    name: str
    message_count: int = 0
    heated_count: int = 0
    timeline: Timeline = field(default_factory=Timeline)
    talk: Talk = field(default_factory=lambda: Talk(()))
    nodes: list[Node] = field(default_factory=list)
    """The reply graph at the channel's longest fight, or else at its end."""


@dataclass
class Details:
    """What only the report needs. Its size does not grow with the input."""

    scenes: list[Scene] = field(default_factory=list)
    stories: list[ChannelStory] = field(default_factory=list)
    by_sensitivity: dict[Sensitivity, Counter[Tone]] = field(
        default_factory=lambda: {sensitivity: Counter() for sensitivity in Sensitivity}
    )
    board_without_queue: dict[str, float] = field(default_factory=lambda: dict.fromkeys(BOARD_EMOTIONS, 0.0))
    """Shares, summed over messages."""
    board_with_queue: dict[str, float] = field(default_factory=lambda: dict.fromkeys(BOARD_EMOTIONS, 0.0))
    other_scenes: dict[Sensitivity, list[Scene]] = field(
        default_factory=lambda: {sensitivity: [] for sensitivity in Sensitivity}
    )
    """The heated cards that another sensitivity would add."""
    marks: dict[Sensitivity, Marks] = field(
        default_factory=lambda: {sensitivity: Marks() for sensitivity in Sensitivity}
    )

    @property
    def all_scenes(self) -> list[Scene]:
        return [*self.scenes, *(scene for scenes in self.other_scenes.values() for scene in scenes)]

    @property
    def anger_and_fear_drop(self) -> float:
        """How much of their mean share of the board the queue takes away, from 0 to 1."""
        before = self.board_without_queue["anger"] + self.board_without_queue["fear"]
        after = self.board_with_queue["anger"] + self.board_with_queue["fear"]
        return 1 - after / before if before else 0.0


@dataclass
class Replay:
    settings: Settings
    message_count: int = 0
    channel_count: int = 0
    suggestions: list[Suggested] = field(default_factory=list)
    holds: list[Held] = field(default_factory=list)
    details: Details | None = None
    marks: Marks = field(default_factory=Marks)
    review: ReviewUse | None = None
    first_time: datetime | None = None
    last_time: datetime | None = None

    def count_message(self, time: datetime) -> None:
        self.message_count += 1
        self.first_time = min(self.first_time or time, time)
        self.last_time = max(self.last_time or time, time)

    @property
    def span(self) -> timedelta:
        return self.last_time - self.first_time if self.first_time and self.last_time else timedelta()

    def a_week(self, count: int) -> float | None:
        """None for under a day of chat, which says nothing of a week."""
        return count / (self.span / timedelta(weeks=1)) if self.span >= timedelta(days=1) else None

    def count(self, tone: Tone) -> int:
        return sum(suggestion.tone is tone for suggestion in self.suggestions)

    @property
    def mean_hold_seconds(self) -> float:
        return sum(hold.seconds for hold in self.holds) / max(1, len(self.holds))

    def as_json(self) -> dict[str, object]:
        found: dict[str, object] = {
            "messages": self.message_count,
            "suggestions": [suggestion.as_json() for suggestion in self.suggestions],
            "holds": [hold._asdict() | {"seconds": round(hold.seconds, 1)} for hold in self.holds],
        }
        if self.marks.marked:
            names = ("toxic", "caught", "missed", "needless_cards")
            found["marked"] = {name: getattr(self.marks, name) for name in names}
        if self.review:
            found["review"] = asdict(self.review)
        return found
