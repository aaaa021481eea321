"""Follows one channel's suggestions to how they ended, and checks them against the file's own marks."""

from collections.abc import Iterable
from itertools import islice

from analysis.chat.message import ChatMessage
from analysis.engine import Event, Status, Suggestion, Tone
from analysis.replay.results import Marks, Suggested

Key = tuple[Tone, str]
MOST_MISSED = 50
_MOST_MARKED_KEPT = 2000


class Cards:
    def __init__(self) -> None:
        self.standing: dict[Key, Suggested] = {}
        self._named: dict[Key, set[str]] = {}

    def note(self, events: Iterable[Event]) -> None:
        for event in events:
            if not isinstance(event, Suggestion):
                continue
            key = (event.tone, event.message_id)
            if event.status is Status.RETRACTED:
                self.standing.pop(key, None)
                self._named.pop(key, None)
                continue
            self.standing[key] = Suggested(
                event.channel,
                event.message_id,
                event.kind,
                event.tone,
                event.reason,
                event.time,
                event.message_ids,
                event.review,
            )
            if event.tone is Tone.HEATED:
                self._named.setdefault(key, set()).update(event.message_ids)

    @property
    def heated(self) -> list[set[str]]:
        """For each heated card, every message that it has shown: a long fight outgrows its ten lines."""
        return list(self._named.values())


class MarkedMessages:
    def __init__(self) -> None:
        self._toxic: dict[str, ChatMessage | None] = {}
        self._fine: set[str] = set()

    def note(self, message: ChatMessage) -> None:
        if message.toxic:
            self._toxic[message.id] = message if len(self._toxic) < _MOST_MARKED_KEPT else None
        elif message.toxic is not None:
            self._fine.add(message.id)

    def add_to(self, marks: Marks, cards: Cards) -> None:
        shown = set[str]().union(*cards.heated)
        marks.marked += len(self._toxic) + len(self._fine)
        marks.toxic += len(self._toxic)
        marks.caught += len(shown & self._toxic.keys())
        marks.needless_cards += sum(self._toxic.keys().isdisjoint(lines) for lines in cards.heated)
        missed = (message for key, message in self._toxic.items() if message and key not in shown)
        marks.missed_messages += islice(missed, MOST_MISSED - len(marks.missed_messages))
