"""What the engine keeps of a scored message: a fraction of the size of a `Score`."""

import math
import re
from array import array
from dataclasses import replace
from operator import itemgetter
from typing import Literal

from analysis.chat.message import ChatMessage
from analysis.engine.decision import Signals
from analysis.engine.emotions import board_strengths, warmth
from analysis.engine.events import Person
from analysis.scoring.scores import EMOTIONS, Score

_in_order = itemgetter(*EMOTIONS)
# The paper scores intensity from 0.1 to 1, so that even plain talk weighs something.
_LEAST_INTENSITY = 0.1
# An attack changes a room far more than a laugh does, and the surer it is the more.
_STING, _STING_STEEPNESS = 30, 6
# A lone emoji can be a jab among others, but is too little to be an attack by itself.
_MOST_HOSTILE_EMOJI = 0.3
_EMOJI = re.compile(r"<a?:\w+:\d+>|:[\w+-]+:|[\u2190-\u2bff\U0001f000-\U0001faff]")


def is_only_emoji(text: str) -> bool:
    rest, count = _EMOJI.subn("", text)
    return count > 0 and not any(map(str.isalnum, rest))


class Entry:
    __slots__ = (
        "at",
        "cheer",
        "emotions",
        "evidence",
        "hostile",
        "intensity",
        "is_confirmed",
        "is_excused",
        "is_hostile",
        "is_joking",
        "joking_until",
        "link",
        "may_be_sent",
        "message",
        "mix",
        "parent_id",
        "receiver",
        "related_ids",
        "rude",
        "signals",
        "target",
        "warmth",
        "weight",
        "window",
    )

    def __init__(self, message: ChatMessage, score: Score, at: float) -> None:
        if score.hostile > _MOST_HOSTILE_EMOJI and is_only_emoji(message.text):
            score = replace(score, hostile=_MOST_HOSTILE_EMOJI, is_hostile=False)
        self.message = message
        self.at = at
        self.rude = score.rude
        self.hostile = score.hostile
        self.is_hostile = score.is_hostile
        self.warmth = warmth(score)
        # Thanks and praise are left out: after an insult they are more often sarcasm.
        self.cheer = max(score.emotions["amusement"], score.emotions["joy"], score.emotions["love"])
        self.signals: Signals | None = None
        # The earlier messages that add to it, oldest first.
        self.related_ids: tuple[str, ...] = ()
        # Laughed off by its target, or spared by a reviewer.
        self.is_excused = False
        # Found hurtful by a reviewer.
        self.is_confirmed = False
        # Said while review was on.
        self.may_be_sent = False
        # A friendly answer to rough words sets the time; what the two say until then is joking.
        self.joking_until = -math.inf
        self.is_joking = False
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
        # Whom a hostile message is aimed at, where that is more than a guess.
        self.receiver: Person | None = None
        # The serial number of the window that counted it.
        self.window = -1

    @property
    def is_addressed(self) -> bool:
        return self.link in ("reply", "mention")

    def take_place_of(self, other: "Entry") -> None:
        self.at, self.window = other.at, other.window
        self.parent_id, self.link, self.target = other.parent_id, other.link, other.target
        self.receiver = other.receiver
