"""Remembers the words of a channel's recent past, for the topic model and to notice drift."""

from collections import Counter, deque
from itertools import islice
from typing import NamedTuple

from analysis.engine.entry import Entry
from analysis.topics.talk import Talk
from analysis.topics.words import content_words

_PAST_MESSAGES = 300
# Topics end up in captions, so a rude message lends them no words.
_RUDE = 0.5

_RECENT_MESSAGES = 16
_RECENT_SECONDS = 1800
_FEWEST_USUAL = 60
_FEWEST_AUTHORS = 3
_FEWEST_USES = 2
_LEAST_NEW_SHARE = 0.5
_MOST_FAMILIAR = 0.35


class _Said(NamedTuple):
    message_id: str
    author: str
    at: float
    words: str


class Subjects:
    def __init__(self) -> None:
        self._said: deque[_Said] = deque(maxlen=_PAST_MESSAGES)

    def add(self, entry: Entry) -> None:
        if said := _said(entry):
            self._said.append(said)

    def replace(self, message_id: str, entry: Entry | None) -> None:
        for index, old in enumerate(self._said):
            if old.message_id == message_id:
                if entry and (said := _said(entry)):
                    self._said[index] = said._replace(at=old.at)
                else:
                    del self._said[index]
                return

    def talk(self, start: float | None, end: float) -> Talk:
        known = [said for said in self._said if said.at <= end]
        count = _RECENT_MESSAGES if start is None else sum(said.at >= start for said in known)
        split = max(0, len(known) - count)
        return Talk(tuple(said.words for said in known[split:]), tuple(said.words for said in known[:split]))

    def drifting(self, channel_topic: str) -> list[str]:
        """The ids of the latest messages, if several people share a subject foreign to the channel."""
        if len(self._said) < _FEWEST_USUAL + _RECENT_MESSAGES:
            return []
        recent = list(islice(reversed(self._said), _RECENT_MESSAGES))[::-1]
        if recent[-1].at - recent[0].at > _RECENT_SECONDS:
            return []
        words_of = [set(said.words.split()) for said in recent]
        uses = Counter(word for words in words_of for word in words)
        shared = {word for word, count in uses.items() if count >= _FEWEST_USES}
        on_topic = set(content_words(channel_topic)) if shared else set()
        if not shared or shared & on_topic:
            return []

        # The stretch just before is left out of "usual": the new subject may have begun there.
        usual_said = islice(self._said, len(self._said) - 2 * _RECENT_MESSAGES)
        usual_text = " ".join(["", *(said.words for said in usual_said), ""])
        new = {word for word in shared if f" {word} " not in usual_text}
        if len(new) <= _LEAST_NEW_SHARE * len(shared):
            return []
        drifters = [said for said, words in zip(recent, words_of, strict=True) if words & new]
        if len({said.author or said.message_id for said in drifters}) < _FEWEST_AUTHORS:
            return []

        usual = Counter(usual_text.split())
        familiar = sum(count for word, count in uses.items() if word in usual or word in on_topic)
        # Good-Turing: usual talk brings new words about as often as it has used a word just once.
        expected = uses.total() * (1 - list(usual.values()).count(1) / usual.total())
        return [said.message_id for said in drifters] if familiar <= _MOST_FAMILIAR * expected else []


def _said(entry: Entry) -> _Said | None:
    words = [] if entry.rude >= _RUDE or entry.is_hostile else content_words(entry.message.text)
    return _Said(entry.message.id, entry.message.author, entry.at, " ".join(words)) if words else None
