"""Decides whether hostility is worth a moderator's time. The scorer reads a message; this reads the room."""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import mul

from analysis.engine.decision import FITTED, Decision, log_odds
from analysis.engine.entry import Entry
from analysis.engine.events import Reason
from analysis.engine.graph import ReplyGraph
from analysis.engine.settings import Sensitivity
from analysis.engine.signals import LEAST_HOSTILE, post_share, read_signals

# How far short of a card a message may fall, in log-odds, and still join one.
_SHARP_MARGIN = 1.0
_LEAST_SIGN = 0.3
PLAIN_WORDS = "plainly hostile words"
_SIGNS = {
    "addressed": "aimed at someone",
    "traded": "answers a jab",
    "repeated": "not their first jab",
    "joined": "others joined in",
}


def weigh_evidence(entry: Entry, graph: ReplyGraph, decision: Decision = FITTED) -> float:
    """How strongly `entry`, where it stands, looks like an attack on someone."""
    if entry.hostile < LEAST_HOSTILE:
        return -math.inf
    entry.signals = read_signals(entry, graph)
    return float(sum(map(mul, entry.signals, decision.weights)))


def margin(entry: Entry, sensitivity: Sensitivity, decision: Decision = FITTED) -> float:
    """How far past the nearer threshold `entry` is, in log-odds. At 0 it earns a card."""
    if entry.is_excused or (entry.is_joking and not is_unmistakable(entry, decision)):
        return -math.inf
    thresholds = decision.thresholds[sensitivity]
    alone = thresholds.for_words_alone(post_share(entry))
    return max(log_odds(entry.hostile) - alone, entry.evidence - thresholds.weighed)


def is_unmistakable(entry: Entry, decision: Decision = FITTED) -> bool:
    return log_odds(entry.hostile) >= decision.thresholds[Sensitivity.LOW].plain


def is_sharp(entry: Entry, sensitivity: Sensitivity, decision: Decision = FITTED) -> bool:
    return entry.hostile >= LEAST_HOSTILE and margin(entry, sensitivity, decision) >= -_SHARP_MARGIN


def judge(
    entry: Entry, graph: ReplyGraph, sensitivity: Sensitivity, decision: Decision = FITTED
) -> tuple[Reason, list[Entry]] | None:
    """Why `entry` deserves a suggestion, and the messages that show it, oldest first."""
    if margin(entry, sensitivity, decision) < 0:
        return None
    related = [other for key in entry.related_ids if (other := graph.get(key)) and not other.is_excused]
    lines = [*(other for other in related if _is_worth_showing(other, entry)), entry]
    return reason_for(lines), lines


def reason_for(lines: Sequence[Entry]) -> Reason:
    authors = {entry.message.author for entry in lines}
    attackers: defaultdict[str, set[str]] = defaultdict(set)
    for entry in lines:
        if entry.receiver:
            attackers[entry.receiver.author].add(entry.message.author)
    if any(len(group) > 1 and target not in authors for target, group in attackers.items()):
        return Reason.PILE_ON
    if any(are_trading(entry, other) for entry in lines for other in lines):
        return Reason.EXCHANGE
    return Reason.REPEATED if len(lines) > 1 else Reason.ATTACK


def signs(entry: Entry, sensitivity: Sensitivity, decision: Decision = FITTED) -> tuple[str, ...]:
    """What counted against `entry`, weightiest first."""
    if entry.signals is None:
        return ()
    is_plain = entry.signals.hostile >= decision.thresholds[sensitivity].plain
    added = {name: getattr(entry.signals, name) * getattr(decision.weights, name) for name in _SIGNS}
    telling = sorted((name for name in added if added[name] >= _LEAST_SIGN), key=lambda name: -added[name])
    return (PLAIN_WORDS if is_plain else "sharp words", *(_SIGNS[name] for name in telling))


def are_trading(entry: Entry, earlier: Entry) -> bool:
    return bool(entry.target) and entry.target == earlier.message.author != entry.message.author


def _is_worth_showing(other: Entry, entry: Entry) -> bool:
    """Beside a real insult, its victim's "leave me alone" must not make them a party to a quarrel."""
    return other.hostile >= entry.hostile / 2
