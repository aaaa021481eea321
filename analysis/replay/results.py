"""What a replay found."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from analysis.chat.message import ChatMessage
from analysis.engine import BOARD_EMOTIONS, HoldState, Node, Reason, Sensitivity, Settings, Suggestion, Tone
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


class Held(NamedTuple):
    channel: str
    message_id: str
    seconds: float
    outcome: HoldState
    """Released, or sent to its author for revision: what the author would do then, nobody knows."""


@dataclass
class Scene:
    """A suggestion in its context."""

    suggestion: Suggestion
    talk: Talk
    lines: dict[int, ChatMessage]
    """By position in the channel, so that gaps show."""


@dataclass
class ChannelStory:
    name: str
    message_count: int = 0
    heated_count: int = 0
    timeline: Timeline = field(default_factory=Timeline)
    talk: Talk = field(default_factory=lambda: Talk(()))
    nodes: list[Node] = field(default_factory=list)
    """The reply graph at the channel's most heated."""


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

    def count(self, tone: Tone) -> int:
        return sum(suggestion.tone is tone for suggestion in self.suggestions)

    @property
    def mean_hold_seconds(self) -> float:
        return sum(hold.seconds for hold in self.holds) / max(1, len(self.holds))

    def as_json(self) -> dict[str, object]:
        return {
            "messages": self.message_count,
            "suggestions": [found._asdict() | {"time": found.time.isoformat()} for found in self.suggestions],
            "holds": [hold._asdict() | {"seconds": round(hold.seconds, 1)} for hold in self.holds],
        }
