"""The conversation engine: scored messages and the time go in, frozen events come out. No I/O, no clock."""

from analysis.engine.conversation import Conversation
from analysis.engine.emotions import BOARD_EMOTIONS
from analysis.engine.events import (
    Event,
    Excerpt,
    Hold,
    HoldState,
    Node,
    Person,
    Reason,
    Review,
    Status,
    Suggestion,
    Tone,
    Window,
)
from analysis.engine.settings import Sensitivity, Settings

__all__ = [
    "BOARD_EMOTIONS",
    "Conversation",
    "Event",
    "Excerpt",
    "Hold",
    "HoldState",
    "Node",
    "Person",
    "Reason",
    "Review",
    "Sensitivity",
    "Settings",
    "Status",
    "Suggestion",
    "Tone",
    "Window",
]
