"""The reply graph of the last 100 messages, each one's influence, and the emotion board."""

import math
from collections.abc import Iterator
from itertools import islice
from operator import mul
from typing import NamedTuple

from analysis.engine.emotions import BOARD_EMOTIONS
from analysis.engine.entry import Entry
from analysis.engine.events import Node

BOARD_MESSAGES = 100
DAMPING = 0.85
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
    totals: list[float]


def _influence(weight: float, replies: int, depth: int, rank: float) -> float:
    """An unanswered root has just its own weight. Roots and logarithms keep one hub from owning the board."""
    return weight * (1 + math.log1p(replies) + 1 / (1 + depth) + math.sqrt(rank)) / 3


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
        return self._weighed().totals

    def influence_if_added(self, entry: Entry) -> float:
        weights = self._weighed()
        parent = weights.position.get(entry.parent_id or "")
        return _influence(entry.weight, 0, 0 if parent is None else weights.depths[parent] + 1, 1.0)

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
        for index, entry in enumerate(entries):
            # Only an earlier message can be a parent, so there is never a cycle.
            parent = position.get(entry.parent_id or "", -1)
            position[entry.message.id] = index
            parents.append(parent)
            depths.append(depths[parent] + 1 if parent >= 0 else 0)
        # With at most one link out of a node, one pass from the leaves gives exact PageRank, up to scale.
        replies, ranks = [0] * len(parents), [1.0] * len(parents)
        for index in range(len(parents) - 1, 0, -1):
            if (parent := parents[index]) >= 0:
                replies[parent] += 1
                ranks[parent] += DAMPING * ranks[index]
        influences = list(map(_influence, [entry.weight for entry in entries], replies, depths, ranks))
        columns = zip(*[entry.mix for entry in entries], strict=True)
        totals = [sum(map(mul, column, influences)) for column in columns] or [0.0] * len(BOARD_EMOTIONS)
        self._weights = _Weights(position, parents, replies, depths, ranks, influences, totals)
        return self._weights


def _names(text: str, author_name: str) -> bool:
    """Exports spell a mention as @name; old ones add a discriminator to the author but not to the mention."""
    _, found, rest = text.partition("@" + author_name.partition("#")[0])
    return bool(found) and not (rest[:1].isascii() and rest[:1].isalnum())
