"""Made-up chat with chosen scores, for testing decisions apart from the model."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Event, Sensitivity, Settings
from analysis.engine.decision import FITTED, Decision, Signals, Thresholds
from analysis.scoring.scores import EMOTIONS, Score

START = datetime(2024, 3, 14, 15, tzinfo=UTC)
T = TypeVar("T")


def scored(hostile: float = 0.0, rude: float = 0.0, **emotions: float) -> Score:
    return Score(max(rude, hostile), hostile, hostile >= 0.5, dict.fromkeys(EMOTIONS, 0.0) | emotions, ())


PLAIN = scored(neutral=0.9, approval=0.05)
ATTACK = scored(hostile=0.999, anger=0.8)
SHARP = scored(hostile=0.85, annoyance=0.6)
# Just short of a card by itself, wherever the fit has put that.
NEAR_MISS = scored(hostile=1 / (1 + math.exp(0.2 - FITTED.thresholds[Sensitivity.NORMAL].plain)))
CROSS = scored(annoyance=0.7)
GLAD = scored(joy=0.9)
# For testing the rules apart from the fit: 0.82 is a card by itself at normal, and 0.95 at low.
ROUND_NUMBERS = Decision(
    Signals(hostile=1, length=-2, addressed=1, traded=3, repeated=1, joined=3),
    {
        Sensitivity.LOW: Thresholds(3, 4),
        Sensitivity.NORMAL: Thresholds(1.5, 2.5),
        Sensitivity.HIGH: Thresholds(0.5, 1.5),
    },
    doubtful=-2,
)


class Room:
    """A channel with a clock, which keeps every event."""

    def __init__(self, *, may_hold: bool = False, decision: Decision = FITTED, **settings: Any) -> None:
        self.conversation = Conversation(Settings(**settings), decision)
        self.may_hold = may_hold
        self.now = START
        self.events: list[Event] = []
        self._count = 0

    def say(
        self, author: str, score: Score = PLAIN, text: str = "…", after: float = 2, **more: Any
    ) -> ChatMessage:
        self.now += timedelta(seconds=after)
        self._count += 1
        message = ChatMessage(str(self._count), "general", author, self.now, text, **more)
        self.events += self.conversation.observe(message, score, may_hold=self.may_hold)
        return message

    def wait(self, seconds: float) -> None:
        self.now += timedelta(seconds=seconds)
        self.events += self.conversation.tick(self.now)

    def do(self, method: str, *arguments: Any) -> None:
        self.events += getattr(self.conversation, method)(*arguments, self.now)

    def seen(self, kind: type[T]) -> list[T]:
        return [event for event in self.events if isinstance(event, kind)]
