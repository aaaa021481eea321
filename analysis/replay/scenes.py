"""Keeps each of one channel's suggestions with the chat round it."""

from collections import deque
from collections.abc import Iterable

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Event, Status, Suggestion
from analysis.replay.cards import Key
from analysis.replay.results import Scene

_CONTEXT_LINES = 3
_MOST_LINES = 40
_RECENT_LINES = 30


class Scenes:
    def __init__(self, conversation: Conversation, room: int) -> None:
        self.kept: dict[Key, Scene] = {}
        self._conversation = conversation
        self._room = room
        self._latest: deque[tuple[int, ChatMessage]] = deque(maxlen=120)
        self._wanting_context: list[tuple[int, Scene]] = []

    def add_message(self, number: int, message: ChatMessage) -> None:
        self._latest.append((number, message))
        self._wanting_context = [(last, scene) for last, scene in self._wanting_context if last >= number]
        for _, scene in self._wanting_context:
            scene.lines[number] = message

    def note(self, events: Iterable[Event]) -> None:
        for event in events:
            if not isinstance(event, Suggestion):
                continue
            key = (event.tone, event.message_id)
            if event.status is Status.RETRACTED:
                self.kept.pop(key, None)
            elif scene := self.kept.get(key):
                scene.suggestion = event
                if len(scene.lines) < _MOST_LINES:
                    scene.lines |= {n: line for n, line in self._latest if line.id in event.message_ids}
            elif event.status is Status.NEW and len(self.kept) < self._room:
                self.kept[key] = self._open(event)

    def _open(self, suggestion: Suggestion) -> Scene:
        named = set(suggestion.message_ids)
        numbers = [number for number, message in self._latest if message.id in named]
        first, last = min(numbers, default=0) - _CONTEXT_LINES, max(numbers, default=0) + _CONTEXT_LINES
        scene = Scene(
            suggestion,
            self._conversation.talk(),
            {number: message for number, message in self._latest if first <= number <= last},
            window=self._conversation.last_window,
            recent=[message for _, message in self._latest][-_RECENT_LINES:],
        )
        self._wanting_context.append((last, scene))
        return scene
