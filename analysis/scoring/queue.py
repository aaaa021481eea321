"""The bounded queue in front of the scorer. Servers take turns, and so do the channels of each."""

from collections import deque
from dataclasses import dataclass
from typing import Any

# About two seconds of scoring: a longer queue would only make every card late.
CAPACITY = 1000
_BATCH_MESSAGES = 64
# Scoring time goes by length, so long messages make short batches.
_BATCH_CHARACTERS = 8000


@dataclass(eq=False, slots=True)
class QueuedMessage:
    guild_id: int
    channel_id: int
    # The caller's own object, of which only `id` is read here.
    message: Any
    # discord.py changes a cached message in place when it is edited.
    text: str
    is_edit: bool = False
    is_deleted: bool = False


class ScoringQueue:
    def __init__(self, capacity: int = CAPACITY) -> None:
        self._capacity = capacity
        self._lanes: dict[int, dict[int, deque[QueuedMessage]]] = {}
        self._sizes: dict[int, int] = {}
        self._batch: list[QueuedMessage] = []
        self._size = 0

    def __len__(self) -> int:
        return self._size

    def put(self, queued: QueuedMessage) -> QueuedMessage | None:
        """When full, sheds and returns the oldest message of the busiest server's busiest channel."""
        self._lanes.setdefault(queued.guild_id, {}).setdefault(queued.channel_id, deque()).append(queued)
        self._sizes[queued.guild_id] = self._sizes.get(queued.guild_id, 0) + 1
        self._size += 1
        if self._size <= self._capacity:
            return None
        guild_id = max(self._sizes, key=self._sizes.__getitem__)
        lanes = self._lanes[guild_id]
        return self._pop(guild_id, max(lanes, key=lambda channel_id: len(lanes[channel_id])))

    def take_batch(self) -> list[QueuedMessage]:
        self._batch, characters = [], 0
        while self._lanes and len(self._batch) < _BATCH_MESSAGES and characters < _BATCH_CHARACTERS:
            guild_id = next(iter(self._lanes))
            lanes = self._lanes[guild_id] = self._lanes.pop(guild_id)
            channel_id = next(iter(lanes))
            lanes[channel_id] = lanes.pop(channel_id)
            self._batch.append(self._pop(guild_id, channel_id))
            characters += len(self._batch[-1].text)
        return self._batch

    def mark_deleted(self, guild_id: int, channel_id: int, message_id: int) -> None:
        """Reaches the batch that is being scored, too."""
        for queued in (*self._lanes.get(guild_id, {}).get(channel_id, ()), *self._batch):
            if queued.message.id == message_id:
                queued.is_deleted = True

    def _pop(self, guild_id: int, channel_id: int) -> QueuedMessage:
        lanes = self._lanes[guild_id]
        queued = lanes[channel_id].popleft()
        self._size -= 1
        self._sizes[guild_id] -= 1
        if not lanes[channel_id]:
            del lanes[channel_id]
        if not lanes:
            del self._lanes[guild_id], self._sizes[guild_id]
        return queued
