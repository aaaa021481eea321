"""The conversation engine: scored messages and the time go in, frozen events come out. No I/O, no clock."""

from analysis.engine.conversation import Conversation
from analysis.engine.emotions import BOARD_EMOTIONS
from analysis.engine.events import Event, Hold, HoldState, Node, Reason, Status, Suggestion, Tone, Window
from analysis.engine.settings import Sensitivity, Settings

__all__ = [
    "BOARD_EMOTIONS",
    "Conversation",
    "Event",
    "Hold",
    "HoldState",
    "Node",
    "Reason",
    "Sensitivity",
    "Settings",
    "Status",
    "Suggestion",
    "Tone",
    "Window",
]
