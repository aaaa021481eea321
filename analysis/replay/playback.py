"""One channel's engine, with a reviewer that answers at once."""

from collections.abc import Callable, Iterable
from datetime import datetime

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Event, Excerpt, Review
from analysis.scoring.scores import Score

AskReviewer = Callable[[Excerpt], Review | None]


class Playback:
    def __init__(self, conversation: Conversation, reviewer: AskReviewer | None = None) -> None:
        self.conversation = conversation
        self._reviewer = reviewer

    def observe(self, message: ChatMessage, score: Score) -> list[Event]:
        # What fell due in the gap is answered before this message, as it would have been live.
        before = self.run_out(message.time) if self._reviewer else []
        return before + self._answered(self.conversation.observe(message, score), message.time)

    def run_out(self, until: datetime | None = None) -> list[Event]:
        events: list[Event] = []
        while (deadline := self.conversation.next_deadline) and (until is None or deadline <= until):
            events += self._answered(self.conversation.tick(deadline), deadline)
        return events

    def _answered(self, events: Iterable[Event], now: datetime) -> list[Event]:
        found: list[Event] = []
        for event in events:
            found.append(event)
            if isinstance(event, Excerpt) and self._reviewer:
                found += self.conversation.reviewed(event.id, self._reviewer(event), now)
        return found
