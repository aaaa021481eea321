"""Keeps, as one channel streams past, the bounded part of it that the report shows."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Event, Sensitivity, Suggestion, Tone
from analysis.engine.emotions import board_strengths
from analysis.replay.cards import Cards, MarkedMessages
from analysis.replay.playback import Playback
from analysis.replay.results import ChannelStory, Details
from analysis.replay.scenes import Scenes
from analysis.scoring.scores import Score
from analysis.topics.talk import Talk

MOST_SCENES = 100
MOST_OTHER_SCENES = 40
MOST_STORIES = 6
_BOARD_EVERY = 5
_TALK_EVERY = 250
_MOST_TALK = 4000
# The graph is drawn a little after the peak, once the answers are in, and not while it is nearly empty.
_GRAPH_DELAY = 10
_GRAPH_EARLIEST = 60


class _Take:
    """The channel at one sensitivity."""

    def __init__(self, conversation: Conversation, room: int) -> None:
        self.playback = Playback(conversation)
        self.cards = Cards()
        self.scenes = Scenes(conversation, room)

    def note(self, events: Sequence[Event]) -> None:
        self.cards.note(events)
        self.scenes.note(events)


class Recorder:
    def __init__(self, details: Details, name: str, plain: Conversation, queued: Conversation) -> None:
        self._details, self._plain, self._queued = details, plain, queued
        self._story = ChannelStory(name)
        self._chosen = _Take(plain, MOST_SCENES - len(details.scenes))
        # Without review: asking the model about each sensitivity would treble the requests.
        self._others = {
            sensitivity: _Take(
                Conversation(replace(plain.settings, sensitivity=sensitivity, review=False)),
                MOST_SCENES + MOST_OTHER_SCENES,
            )
            for sensitivity in Sensitivity
            if sensitivity is not plain.settings.sensitivity
        }
        self._marked = MarkedMessages()
        self._unweighed = 0
        self._peak_lines = 0
        self._graph_due = 0
        self._talks: list[tuple[str, ...]] = []
        self._talk_every = _TALK_EVERY

    def observe(self, message: ChatMessage, score: Score, events: Sequence[Event]) -> None:
        story = self._story
        story.message_count += 1
        number = story.message_count
        self._marked.note(message)
        for take in (self._chosen, *self._others.values()):
            take.scenes.add_message(number, message)
            take.note(events if take is self._chosen else take.playback.observe(message, score))
        story.timeline.add(message.time.timestamp(), self._plain.heat, emotions=board_strengths(score))

        # The most heated moment is the longest fight: one high score may be no more than a slip of the model.
        for event in events:
            lines = len(event.messages) if isinstance(event, Suggestion) and event.tone is Tone.HEATED else 0
            if lines > self._peak_lines:
                self._peak_lines = lines
                self._graph_due = max(number + _GRAPH_DELAY, _GRAPH_EARLIEST)
        if number == self._graph_due:
            story.nodes = self._plain.nodes()
        self._unweighed += 1
        if self._unweighed == _BOARD_EVERY:
            self._weigh_boards()
        if number % self._talk_every == 0:
            self._sample_talk(_TALK_EVERY)

    def finish(self, events: Sequence[Event]) -> None:
        story, details = self._story, self._details
        self._chosen.note(events)
        for other in self._others.values():
            other.note(other.playback.run_out())
        self._keep_cards()
        self._weigh_boards()
        if not 0 < self._graph_due <= story.message_count or not story.heated_count:
            story.nodes = self._plain.nodes()
        if unsampled := story.message_count % self._talk_every:
            self._sample_talk(min(unsampled, _TALK_EVERY))
        story.talk = Talk(tuple(words for talk in self._talks for words in talk))
        details.stories.append(story)
        details.stories.sort(key=lambda story: (-story.heated_count, -story.message_count))
        del details.stories[MOST_STORIES:]

    def _keep_cards(self) -> None:
        details, chosen = self._details, self._chosen
        for sensitivity, take in {self._plain.settings.sensitivity: chosen, **self._others}.items():
            details.by_sensitivity[sensitivity].update(card.tone for card in take.cards.standing.values())
            self._marked.add_to(details.marks[sensitivity], take.cards)
        for card in chosen.cards.standing.values():
            if card.tone is Tone.HEATED:
                self._story.heated_count += 1
                self._story.timeline.mark(card.time.timestamp())
        shown = {name: set[str]().union(*take.cards.heated) for name, take in self._others.items()}
        for scene in chosen.scenes.kept.values():
            scene.also_at = [name for name, ids in shown.items() if ids & set(scene.suggestion.message_ids)]
            details.scenes.append(scene)
        shown_already = set[str]().union(*chosen.cards.heated)
        for sensitivity, take in self._others.items():
            kept = details.other_scenes[sensitivity]
            heated = (scene for scene in take.scenes.kept.values() if scene.suggestion.tone is Tone.HEATED)
            kept += (scene for scene in heated if shown_already.isdisjoint(scene.suggestion.message_ids))
            del kept[MOST_OTHER_SCENES:]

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
