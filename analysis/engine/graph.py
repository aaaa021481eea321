"""The reply graph of the last 100 messages, each one's influence, and the emotion board."""

from collections.abc import Iterable, Iterator
from itertools import islice
from math import log1p, sqrt
from operator import mul
from typing import NamedTuple

from analysis.engine.emotions import ANGER, BOARD_EMOTIONS, FEAR
from analysis.engine.entry import Entry
from analysis.engine.events import Node

BOARD_MESSAGES = 100
DAMPING = 0.85
_FOR_REPLIES = [1 + log1p(count) for count in range(BOARD_MESSAGES)]
_TURN_SECONDS = 120
_TURNS_BACK = 6


class _Weights(NamedTuple):
    """Lists run in the order of the entries."""

    position: dict[str, int]
    parents: list[int]
    replies: list[int]
    depths: list[int]
    ranks: list[float]
    influences: list[float]
    anger: float
    fear: float


def _influences(
    entries: Iterable[Entry], replies: list[int], depths: list[int], ranks: list[float]
) -> list[float]:
    """An unanswered root has just its own weight. Roots and logarithms keep one hub from owning the board."""
    return [
        entry.weight * (_FOR_REPLIES[count] + 1.0 / (1 + depth) + sqrt(rank)) / 3.0
        for entry, count, depth, rank in zip(entries, replies, depths, ranks, strict=True)
    ]


class ReplyGraph:
    def __init__(self) -> None:
        self._entries: dict[str, Entry] = {}
        # Worked out when asked for: most messages are harmless, and nobody looks at the board for them.
        self._weights: _Weights | None = None

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, message_id: str) -> Entry | None:
        return self._entries.get(message_id)

    def newest_first(self) -> Iterator[Entry]:
        return reversed(self._entries.values())

    def put(self, entry: Entry) -> None:
        """Add `entry`, or replace the one with its id where it stands."""
        self._entries[entry.message.id] = entry
        if len(self._entries) > BOARD_MESSAGES:
            del self._entries[next(iter(self._entries))]
        self._weights = None

    def remove(self, message_id: str) -> Entry | None:
        self._weights = None
        return self._entries.pop(message_id, None)

    def link(self, entry: Entry) -> None:
        """Find what `entry` answers: by its reply link, else by a mention, else by whose turn it was."""
        if entry.message.reply_to:
            entry.link, parent = "reply", self._entries.get(entry.message.reply_to)
        elif parent := self._mentioned(entry):
            entry.link = "mention"
        elif parent := self._previous_turn(entry):
            entry.link = "turn"
        if parent:
            entry.parent_id, entry.target = parent.message.id, parent.message.author

    def totals(self) -> list[float]:
        """The influence behind each of the eight emotions."""
        influences = self._weighed().influences
        columns = zip(*[entry.mix for entry in self._entries.values()], strict=True)
        return [sum(map(mul, column, influences)) for column in columns] or [0.0] * len(BOARD_EMOTIONS)

    def anger_and_fear_with(self, entry: Entry) -> tuple[float, float]:
        """Their shares of the board if `entry` were added, leaving aside what its ancestors would gain."""
        weights = self._weighed()
        parent = weights.position.get(entry.parent_id or "")
        [added] = _influences([entry], [0], [0 if parent is None else weights.depths[parent] + 1], [1.0])
        whole = sum(weights.influences) + added
        return (weights.anger + added * entry.mix[ANGER]) / whole, (
            weights.fear + added * entry.mix[FEAR]
        ) / whole

    def board(self) -> dict[str, float]:
        totals = self.totals()
        whole = sum(totals) or 1.0
        return {name: total / whole for name, total in zip(BOARD_EMOTIONS, totals, strict=True)}

    def nodes(self) -> list[Node]:
        weights = self._weighed()
        all_rank = sum(weights.ranks)
        return [
            Node(
                message=entry.message,
                parent_id=entry.parent_id if weights.parents[index] >= 0 else None,
                link=entry.link if weights.parents[index] >= 0 else None,
                replies=weights.replies[index],
                depth=weights.depths[index],
                pagerank=weights.ranks[index] / all_rank,
                intensity=entry.intensity,
                influence=weights.influences[index],
                emotion=BOARD_EMOTIONS[entry.mix.index(max(entry.mix))],
            )
            for index, entry in enumerate(self._entries.values())
        ]

    def _mentioned(self, entry: Entry) -> Entry | None:
        message = entry.message
        if not message.mentions and "@" not in message.text:
            return None
        for other in self.newest_first():
            author = other.message.author
            if author in ("", message.author):
                continue
            if author in message.mentions or _names(message.text, other.message.author_name):
                return other
        return None

    def _previous_turn(self, entry: Entry) -> Entry | None:
        author, latest = entry.message.author, None
        for other in islice(self.newest_first(), _TURNS_BACK):
            if entry.at - other.at > _TURN_SECONDS:
                break
            if author and other.message.author == author:
                if latest:
                    break
            elif author and other.target == author and other.link != "turn":
                return other
            else:
                latest = latest or other
        return latest

    def _weighed(self) -> _Weights:
        if self._weights is not None:
            return self._weights
        entries = self._entries.values()
        position: dict[str, int] = {}
        parents: list[int] = []
        depths: list[int] = []
        for index, (message_id, entry) in enumerate(self._entries.items()):
            # Only an earlier message can be a parent, so there is never a cycle.
            parent = position.get(entry.parent_id or "", -1)
            position[message_id] = index
            parents.append(parent)
            depths.append(depths[parent] + 1 if parent >= 0 else 0)
        # With at most one link out of a node, one pass from the leaves gives exact PageRank, up to scale.
        replies, ranks = [0] * len(parents), [1.0] * len(parents)
        for index in range(len(parents) - 1, 0, -1):
            if (parent := parents[index]) >= 0:
                replies[parent] += 1
                ranks[parent] += DAMPING * ranks[index]
        influences = _influences(entries, replies, depths, ranks)
        anger = fear = 0.0
        for entry, influence in zip(entries, influences, strict=True):
            anger += entry.mix[ANGER] * influence
            fear += entry.mix[FEAR] * influence
        self._weights = _Weights(position, parents, replies, depths, ranks, influences, anger, fear)
        return self._weights


def _names(text: str, author_name: str) -> bool:
    """Exports spell a mention as @name; old ones add a discriminator to the author but not to the mention."""
    _, found, rest = text.partition("@" + author_name.partition("#")[0])
    return bool(found) and not (rest[:1].isascii() and rest[:1].isalnum())
