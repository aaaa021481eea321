"""What a caption is about."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Self

from analysis.chat.message import ChatMessage
from analysis.engine import Tone, Window
from analysis.topics.talk import Topic

CHINESE = re.compile(r"[\u3400-\u9fff]")
_WORD = re.compile(r"[\u3400-\u9fff]+|[^\W\d_\u3400-\u9fff]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_SENTENCE_END = re.compile(r"[.!?\n]+")
_CHARACTERS_READ = 600


@dataclass(frozen=True, slots=True)
class Moment:
    tone: Tone | None = None
    """None for a room that is simply calm."""
    emotion: str = "neutral"
    """One of the scorer's 28."""
    topics: tuple[str, ...] = ()
    """Single words, most telling first."""
    pace: float = 0.0
    """Messages a minute."""
    names: frozenset[str] = frozenset()
    """The people present. No caption holds one, and no model is sent one."""

    @classmethod
    def of(
        cls,
        tone: Tone | None,
        window: Window | None,
        topics: Sequence[Topic],
        messages: Iterable[ChatMessage],
    ) -> Self:
        """From the engine's values. `messages` are read only to learn which words are names."""
        recent = list(messages)
        proper_nouns = _proper_nouns(message.text for message in recent)
        by_rank = (word for rank in zip_longest(*(topic.words for topic in topics)) for word in rank)
        return cls(
            tone=tone,
            emotion=window.leading_emotion if window else "neutral",
            topics=tuple(dict.fromkeys(word for word in by_rank if word and word not in proper_nouns)),
            pace=_pace(window) if window else 0.0,
            names=frozenset(message.author_name for message in recent if message.author_name),
        )

    def is_part_of_a_name(self, word: str) -> bool:
        """People shorten names: "alex" is `xX_Alexandra_Xx`, and 小明 is 王小明."""
        word = word.casefold()
        return any(word in name.casefold() or word in _name_parts(name) for name in self.names)

    def names_someone(self, text: str) -> bool:
        text = text.casefold()
        words = set(_WORD.findall(text))
        for name in self.names:
            parts = _name_parts(name)
            if any(len(part) > 1 and CHINESE.match(part) and part in text for part in parts):
                return True
            # Short parts, such as the "the" of `TheRealSam`, are ordinary words unless they are all there is.
            if words.intersection(part for part in parts if len(part) > 3 or part == parts[-1]):
                return True
        return False


def _name_parts(name: str) -> list[str]:
    return [part.casefold() for part in _WORD.findall(_CAMEL_HUMP.sub(" ", name))]


def _pace(window: Window) -> float:
    return window.message_count * 60 / max(1.0, (window.end - window.start).total_seconds())


def _proper_nouns(texts: Iterable[str]) -> set[str]:
    """Capitals are the only sign that an absent person is meant; losing "Minecraft" is the price."""
    inside: set[str] = set()
    opening: set[str] = set()
    plain: set[str] = set()
    for text in texts:
        for sentence in _SENTENCE_END.split(text[:_CHARACTERS_READ]):
            for position, word in enumerate(_WORD.findall(sentence)):
                if word[0].isupper() and not word.isupper():
                    (inside if position else opening).add(word.lower())
                else:
                    plain.add(word.lower())
    return inside | (opening - plain)
