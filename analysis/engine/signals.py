"""Reads the room round one message: whom it is aimed at, and what has passed between them."""

import math
import re
from collections.abc import Iterator
from itertools import islice

from analysis.engine.decision import Signals, log_odds
from analysis.engine.entry import Entry
from analysis.engine.events import Person
from analysis.engine.graph import ReplyGraph

# No context makes a message count that scores lower, and it adds nothing to another's.
LEAST_HOSTILE = 0.15

_QUOTED_LINE = re.compile(r"^>.*", re.MULTILINE)
_QUIP_CHARACTERS, _SHORT_CHARACTERS, _LONG_CHARACTERS = 50, 150, 1500
_LOOK_BACK_MESSAGES = 20
_LOOK_BACK_SECONDS = 300
_DIALOGUE_MESSAGES = 4

_FRIENDLY = 0.6
_ROUGH = 0.5
_ANSWER_SECONDS = 120
_JOKING_SECONDS = 180


def read_signals(entry: Entry, graph: ReplyGraph) -> Signals:
    """Also notes on `entry` whom it is aimed at, and which earlier messages add to it."""
    earlier = list(_earlier(entry, graph))
    _aim(entry, earlier, graph)
    author, target = entry.message.author, entry.target
    traded = repeated = joined = 0.0
    related = []
    for other in earlier:
        if {other.message.author, other.target} == {author, target} and other.joking_until > entry.at:
            entry.is_joking = True
        if other.hostile < LEAST_HOSTILE or other.is_excused:
            continue
        if not (author and other.message.author):
            joined += other.hostile
        elif other.message.author == target and _may_be_aimed_at(other, author):
            traded += other.hostile
        elif other.message.author == author and (_may_be_aimed_at(other, target) or not entry.is_addressed):
            repeated += other.hostile
        elif target and other.target == target:
            joined += other.hostile
        else:
            continue
        related.append(other.message.id)
    entry.related_ids = tuple(reversed(related))
    return Signals(
        hostile=log_odds(entry.hostile),
        length=_length_between(entry, _SHORT_CHARACTERS, _LONG_CHARACTERS),
        addressed=float(entry.is_addressed),
        # The first jab tells the most.
        traded=math.log1p(traded),
        repeated=math.log1p(repeated),
        joined=math.log1p(joined),
    )


def post_share(entry: Entry) -> float:
    """0 for a quip, rising to 1 for a paragraph."""
    return _length_between(entry, _QUIP_CHARACTERS, _SHORT_CHARACTERS)


def _length_between(entry: Entry, shortest: int, longest: int) -> float:
    if len(entry.message.text) <= shortest:
        return 0.0
    characters = min(max(len(_QUOTED_LINE.sub("", entry.message.text)), shortest), longest)
    return math.log(characters / shortest, longest / shortest)


def laughed_off(answer: Entry, graph: ReplyGraph) -> tuple[list[Entry], bool]:
    """If `answer` takes rough words in good part: the lines between the two, and whether both were rough."""
    pair = {answer.message.author, answer.target}
    if answer.cheer < _FRIENDLY or answer.hostile >= LEAST_HOSTILE or len(pair - {""}) < 2:
        return [], False
    between = [
        other
        for other in _earlier(answer, graph)
        if other.message.author in pair and other.target in (*pair, "") and other.hostile >= LEAST_HOSTILE
    ]
    rough = [other for other in between if other.rude >= _ROUGH and answer.at - other.at <= _ANSWER_SECONDS]
    taken = [other for other in rough if other.message.author == answer.target]
    is_mutual = 0 < len(taken) < len(rough)
    # With both links guessed, it may well be a bystander laughing at something else.
    if not taken or not (is_mutual or answer.is_addressed or any(other.is_addressed for other in taken)):
        return [], False
    if not any(other.target == answer.message.author for other in taken):
        return [], False
    answer.joking_until = answer.at + _JOKING_SECONDS
    return between, is_mutual


def _earlier(entry: Entry, graph: ReplyGraph) -> Iterator[Entry]:
    """Newest first. What a message replies to counts at any age, since its author has just read it."""
    for other in islice(graph.newest_first(), _LOOK_BACK_MESSAGES):
        is_answered = entry.link == "reply" and other.message.id == entry.parent_id
        if other.message.id != entry.message.id and (
            0 <= entry.at - other.at <= _LOOK_BACK_SECONDS or is_answered
        ):
            yield other


def _aim(entry: Entry, earlier: list[Entry], graph: ReplyGraph) -> None:
    author = entry.message.author
    if not entry.is_addressed and (named := _named(entry, earlier)):
        entry.link, entry.parent_id, entry.target = "mention", named.message.id, named.message.author
    parent = graph.get(entry.parent_id or "")
    if parent is None:
        if len(mentioned := set(entry.message.mentions) - {author}) == 1:
            entry.receiver = Person(mentioned.pop(), "")
        return
    speakers = {other.message.author for other in earlier[:_DIALOGUE_MESSAGES]}
    if entry.is_addressed or speakers == {author, entry.target}:
        entry.receiver = Person(parent.message.author, parent.message.author_name)
    elif parent.receiver and parent.receiver.author != author:
        # Someone who chimes in after a jab more often joins it than answers it.
        entry.target, entry.receiver = parent.target, parent.receiver


def _named(entry: Entry, earlier: list[Entry]) -> Entry | None:
    """Someone who has just spoken, and whose name is in the text without an @."""
    text = entry.message.text.casefold()
    for other in earlier:
        name = other.message.author_name.casefold()
        is_candidate = len(name) > 2 and name in text and other.message.author != entry.message.author
        if is_candidate and re.search(rf"(?<![a-z0-9]){re.escape(name)}(?![a-z0-9])", text):
            return other
    return None


def _may_be_aimed_at(entry: Entry, author: str) -> bool:
    return entry.target in (author, "")
