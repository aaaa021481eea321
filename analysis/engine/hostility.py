"""Decides whether hostility is worth a moderator's time. The scorer reads a message; this reads the room."""

import re
from itertools import islice
from typing import NamedTuple

from analysis.engine.entry import Entry
from analysis.engine.events import Reason
from analysis.engine.graph import ReplyGraph
from analysis.engine.settings import Sensitivity


class _Bars(NamedTuple):
    """The `hostile` score that a message needs."""

    aimed: float
    """To count alone, when it is addressed to someone."""
    unaimed: float
    """To count alone otherwise."""
    sharp: float
    """To count along with others."""


_BARS = {
    Sensitivity.LOW: _Bars(0.9, 0.98, 0.7),
    Sensitivity.NORMAL: _Bars(0.7, 0.95, 0.5),
    Sensitivity.HIGH: _Bars(0.5, 0.8, 0.35),
}
_SECOND_PERSON = re.compile(r"\b(?:you(?:rs?|re|rself)?|u|ur|y'?all)\b|[你您]", re.IGNORECASE)
_LOOK_BACK_MESSAGES = 15
_LOOK_BACK_SECONDS = 300
_FEWEST_REPEATS = 3


def is_sharp(entry: Entry, sensitivity: Sensitivity) -> bool:
    return entry.hostile >= _BARS[sensitivity].sharp


def judge(entry: Entry, graph: ReplyGraph, sensitivity: Sensitivity) -> tuple[Reason, list[Entry]] | None:
    """Why the sharp `entry` deserves a suggestion, and the messages that show it, oldest first."""
    bars = _BARS[sensitivity]
    earlier = [
        other
        for other in islice(graph.newest_first(), _LOOK_BACK_MESSAGES)
        if other.hostile >= bars.sharp
        and other.message.id != entry.message.id
        and (entry.at - other.at <= _LOOK_BACK_SECONDS or other.message.id == entry.parent_id)
    ][::-1]
    if any(are_trading(entry, other) for other in earlier):
        return Reason.EXCHANGE, [*earlier, entry]
    if len(earlier) + 1 >= _FEWEST_REPEATS:
        return Reason.REPEATED, [*earlier, entry]
    if entry.hostile >= (bars.aimed if _is_aimed(entry) else bars.unaimed):
        return Reason.ATTACK, [entry]
    return None


def are_trading(entry: Entry, earlier: Entry) -> bool:
    return bool(entry.target) and entry.target == earlier.message.author != entry.message.author


def _is_aimed(entry: Entry) -> bool:
    return entry.link in ("reply", "mention") or _SECOND_PERSON.search(entry.message.text) is not None
