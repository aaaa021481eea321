"""Keeps, as one channel streams past, the bounded part of it that the report shows."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Event, Sensitivity, Status, Suggestion, Tone
from analysis.replay.results import ChannelStory, Details, Scene
from analysis.scoring.scores import Score
from analysis.topics.talk import Talk

MOST_SCENES = 100
MOST_STORIES = 6
_CONTEXT_LINES = 3
_MOST_LINES = 40
_BOARD_EVERY = 5
_TALK_EVERY = 250
_MOST_TALK = 4000
# The graph is drawn a little after the peak, once the answers are in, and not while it is nearly empty.
_GRAPH_DELAY = 10
_GRAPH_EARLIEST = 60


class Recorder:
    def __init__(self, details: Details, name: str, plain: Conversation, queued: Conversation) -> None:
        self._details, self._plain, self._queued = details, plain, queued
        self._story = ChannelStory(name)
        self._others = [
            Conversation(replace(plain.settings, sensitivity=sensitivity))
            for sensitivity in Sensitivity
            if sensitivity is not plain.settings.sensitivity
        ]
        self._latest: deque[tuple[int, ChatMessage]] = deque(maxlen=120)
        self._scenes: dict[tuple[Tone, str], Scene] = {}
        self._wanting_context: deque[tuple[int, Scene]] = deque()
        self._unweighed = 0
        self._peak_heat = -1.0
        self._graph_due = 0
        self._talks: list[tuple[str, ...]] = []
        self._talk_every = _TALK_EVERY

    def observe(self, message: ChatMessage, score: Score, events: Sequence[Event]) -> None:
        story = self._story
        story.message_count += 1
        number, heat, heated_before = story.message_count, self._plain.heat, story.heated_count
        self._latest.append((number, message))
        while self._wanting_context and self._wanting_context[0][0] < number:
            self._wanting_context.popleft()
        for _, scene in self._wanting_context:
            scene.lines[number] = message
        self._note(events)
        story.timeline.add(message.time.timestamp(), heat, suggested=story.heated_count > heated_before)
        for other in self._others:
            self._count(other, other.observe(message, score))

        if heat > self._peak_heat:
            self._peak_heat, self._graph_due = heat, max(number + _GRAPH_DELAY, _GRAPH_EARLIEST)
        if number == self._graph_due:
            story.nodes = self._plain.nodes()
        self._unweighed += 1
        if self._unweighed == _BOARD_EVERY:
            self._weigh_boards()
        if number % self._talk_every == 0:
            self._sample_talk(_TALK_EVERY)

    def finish(self, events: Sequence[Event]) -> None:
        story, details = self._story, self._details
        self._note(events)
        for other in self._others:
            while deadline := other.next_deadline:
                self._count(other, other.tick(deadline))
        self._weigh_boards()
        if self._graph_due > story.message_count:
            story.nodes = self._plain.nodes()
        if unsampled := story.message_count % self._talk_every:
            self._sample_talk(min(unsampled, _TALK_EVERY))
        story.talk = Talk(tuple(words for talk in self._talks for words in talk))
        details.stories.append(story)
        details.stories.sort(key=lambda story: (-story.heated_count, -story.message_count))
        del details.stories[MOST_STORIES:]

    def _note(self, events: Sequence[Event]) -> None:
        self._count(self._plain, events)
        for event in events:
            if not isinstance(event, Suggestion):
                continue
            key = (event.tone, event.message_id)
            if event.status is Status.NEW:
                self._story.heated_count += event.tone is Tone.HEATED
                if len(self._details.scenes) < MOST_SCENES:
                    self._scenes[key] = self._open_scene(event)
            elif scene := self._scenes.get(key):
                scene.suggestion = event
                number, message = self._latest[-1]
                if message in event.messages and len(scene.lines) < _MOST_LINES:
                    scene.lines[number] = message

    def _open_scene(self, suggestion: Suggestion) -> Scene:
        named = {message.id for message in suggestion.messages}
        numbers = [number for number, message in self._latest if message.id in named]
        first, last = min(numbers, default=0) - _CONTEXT_LINES, max(numbers, default=0) + _CONTEXT_LINES
        lines = {number: message for number, message in self._latest if first <= number <= last}
        scene = Scene(suggestion, self._plain.talk(), lines)
        self._details.scenes.append(scene)
        self._wanting_context.append((last, scene))
        return scene

    def _count(self, conversation: Conversation, events: Sequence[Event]) -> None:
        for event in events:
            if isinstance(event, Suggestion) and event.status is Status.NEW:
                self._details.by_sensitivity[conversation.settings.sensitivity][event.tone] += 1

    def _weigh_boards(self) -> None:
        for sums, conversation in (
            (self._details.board_without_queue, self._plain),
            (self._details.board_with_queue, self._queued),
        ):
            for emotion, share in conversation.board().items():
                sums[emotion] += share * self._unweighed
        self._unweighed = 0

    def _sample_talk(self, message_count: int) -> None:
        """Take stretches evenly from the whole history, further apart as it grows."""
        talk = self._plain.talk()
        self._talks.append((talk.past + talk.recent)[-message_count:])
        if sum(map(len, self._talks)) > _MOST_TALK:
            self._talks, self._talk_every = self._talks[::2], self._talk_every * 2
