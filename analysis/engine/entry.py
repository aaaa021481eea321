"""What the engine keeps of a scored message: a fraction of the size of a `Score`."""

import math
from array import array
from operator import itemgetter
from typing import Literal

from analysis.chat.message import ChatMessage
from analysis.engine.emotions import board_strengths, warmth
from analysis.scoring.scores import EMOTIONS, Score

_in_order = itemgetter(*EMOTIONS)
# The paper scores intensity from 0.1 to 1, so that even plain talk weighs something.
_LEAST_INTENSITY = 0.1
# An attack changes a room far more than a laugh does, and the surer it is the more.
_STING, _STING_STEEPNESS = 30, 6


class Entry:
    __slots__ = (
        "at",
        "cheer",
        "emotions",
        "evidence",
        "hostile",
        "intensity",
        "is_hostile",
        "link",
        "message",
        "mix",
        "parent_id",
        "rude",
        "target",
        "warmth",
        "weight",
        "window",
    )

    def __init__(self, message: ChatMessage, score: Score, at: float) -> None:
        self.message = message
        self.at = at
        self.rude = score.rude
        self.hostile = score.hostile
        self.is_hostile = score.is_hostile
        self.warmth = warmth(score)
        self.cheer = max(self.warmth, score.emotions["amusement"])
        # That it is an attack, once the room has been read.
        self.evidence = -math.inf
        self.emotions = array("f", _in_order(score.emotions))
        strengths = board_strengths(score)
        total = sum(strengths) or 1.0
        # Shares of the board's eight emotions.
        self.mix = array("f", [strength / total for strength in strengths])
        self.intensity = max(_LEAST_INTENSITY, *strengths)
        self.weight = self.intensity * (1 + _STING * score.hostile**_STING_STEEPNESS)
        self.parent_id: str | None = None
        self.link: Literal["reply", "mention", "turn"] | None = None
        # The author that it answers; empty when unknown.
        self.target = ""
        # The serial number of the window that counted it.
        self.window = -1

    def take_place_of(self, other: "Entry") -> None:
        self.at, self.window = other.at, other.window
        self.parent_id, self.link, self.target = other.parent_id, other.link, other.target
