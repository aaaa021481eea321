"""Decides whether hostility is worth a moderator's time. The scorer reads a message; this reads the room."""

import math
import re
from itertools import islice

from analysis.engine.entry import Entry
from analysis.engine.events import Reason
from analysis.engine.graph import ReplyGraph
from analysis.engine.settings import Sensitivity

# Evidence is the log-odds of the `hostile` score, moved by these.
_ADDRESSED = 1.0
_SECOND_PERSON = 1.5
_PROVOKED = 0.7
_PLAYFUL = 1.0
_FRIENDLY_ROOM = 3.0
# A long post is scored by its worst part, so it has more chances to look bad by accident.
_PER_LOG_LENGTH = 1.1
_SHORT_CHARACTERS, _LONG_CHARACTERS = 300, 1500

# The evidence that makes one message a plain attack, and how much less will do among other such messages.
_ATTACK = {Sensitivity.LOW: 3.45, Sensitivity.NORMAL: 2.45, Sensitivity.HIGH: 1.45}
_SHARP_MARGIN = 1.0
# No context makes a message count that scores lower.
_LEAST_HOSTILE = 0.25

_YOU = re.compile(r"\b(?:you(?:rs?|re|rself)?|u|ur|y'?all)\b|[你您]", re.IGNORECASE)
_QUOTED_LINE = re.compile(r"^>.*", re.MULTILINE)
_ROOM_MESSAGES = 10
_LOOK_BACK_MESSAGES = 15
_LOOK_BACK_SECONDS = 300
_FEWEST_REPEATS = 3


def weigh_evidence(entry: Entry, graph: ReplyGraph) -> float:
    """How strongly `entry`, where it stands, looks like an attack on someone."""
    if entry.hostile < _LEAST_HOSTILE:
        return -math.inf
    own_words = _QUOTED_LINE.sub("", entry.message.text)
    length = min(max(len(own_words), _SHORT_CHARACTERS), _LONG_CHARACTERS)
    is_addressed = entry.link in ("reply", "mention")
    parent = graph.get(entry.parent_id or "") if is_addressed else None
    room = [other.cheer for other in islice(graph.newest_first(), _ROOM_MESSAGES)]
    return (
        math.log(entry.hostile / max(1e-4, 1 - entry.hostile))
        + _ADDRESSED * is_addressed
        + _SECOND_PERSON * bool(_YOU.search(own_words))
        + _PROVOKED * (parent.hostile if parent else 0)
        - _PLAYFUL * entry.cheer
        - _FRIENDLY_ROOM * sum(room) / max(1, len(room))
        - _PER_LOG_LENGTH * math.log(length / _SHORT_CHARACTERS)
    )


def is_sharp(entry: Entry, sensitivity: Sensitivity) -> bool:
    return entry.evidence >= _ATTACK[sensitivity] - _SHARP_MARGIN


def judge(entry: Entry, graph: ReplyGraph, sensitivity: Sensitivity) -> tuple[Reason, list[Entry]] | None:
    """Why the sharp `entry` deserves a suggestion, and the messages that show it, oldest first."""
    earlier = [
        other
        for other in islice(graph.newest_first(), _LOOK_BACK_MESSAGES)
        if is_sharp(other, sensitivity)
        and other.message.id != entry.message.id
        and (entry.at - other.at <= _LOOK_BACK_SECONDS or other.message.id == entry.parent_id)
    ][::-1]
    if any(are_trading(entry, other) for other in earlier):
        return Reason.EXCHANGE, [*earlier, entry]
    if len(earlier) + 1 >= _FEWEST_REPEATS:
        return Reason.REPEATED, [*earlier, entry]
    if entry.evidence >= _ATTACK[sensitivity]:
        return Reason.ATTACK, [entry]
    return None


def are_trading(entry: Entry, earlier: Entry) -> bool:
    return bool(entry.target) and entry.target == earlier.message.author != entry.message.author
