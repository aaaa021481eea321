"""What a caption is about."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

from analysis.chat.message import ChatMessage
from analysis.engine import Tone, Window
from analysis.topics.hardship import speaks_of_hardship
from analysis.topics.shared import shared_phrases
from analysis.topics.talk import Topic

CHINESE = re.compile(r"[\u3400-\u9fff]")
_WORD = re.compile(r"[\u3400-\u9fff]+|[^\W\d_\u3400-\u9fff]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LATEST_MESSAGES = 30
_MOST_MESSAGES = 200
_LATEST_TIME = timedelta(minutes=30)
# In a flood of comments, one sad remark does not speak for the room.
_MESSAGES_PER_SORROW = 50


@dataclass(frozen=True, slots=True)
class Moment:
    tone: Tone | None = None
    """None for a room that is simply calm."""
    emotion: str = "neutral"
    """One of the scorer's 28."""
    topics: tuple[str, ...] = ()
    """Noun phrases that several people used, the best first. Usually there is none."""
    pace: float = 0.0
    """Messages a minute."""
    names: frozenset[str] = frozenset()
    """The people present. No caption holds one, and no model is sent one."""
    is_hardship: bool = False
    """Whether people speak of loss, illness or the like. They then get no joke and no steering."""
    is_video: bool = False
    """Comments over a video have no channel to keep to and no thread to move to."""

    @classmethod
    def of(
        cls,
        tone: Tone | None,
        window: Window | None,
        topics: Sequence[Topic],
        messages: Iterable[ChatMessage],
        *,
        is_video: bool = False,
    ) -> Self:
        """From the engine's values, and the channel's `messages`, oldest first."""
        everything = list(messages)
        count = min(_MOST_MESSAGES, max(_LATEST_MESSAGES, window.message_count if window else 0))
        latest = [m for m in everything[-count:] if everything[-1].time - m.time <= _LATEST_TIME]
        phrases = shared_phrases(latest)
        if tone is Tone.HEATED:
            # Rude messages lend the topic model no words, so a taunt that people echo is not among them.
            civil = [word for topic in topics for word in topic.words]
            phrases = [p for p in phrases if any(word in p.lower() or p.lower() in word for word in civil)]
        sorrows = sum(speaks_of_hardship(message.text) for message in latest)
        return cls(
            tone=tone,
            emotion=window.leading_emotion if window else "neutral",
            topics=tuple(phrases),
            pace=_pace(window) if window else 0.0,
            names=frozenset(message.author_name for message in everything if message.author_name),
            is_hardship=sorrows > len(latest) // _MESSAGES_PER_SORROW,
            is_video=is_video,
        )

    @property
    def needs_comfort(self) -> bool:
        """Hardship with no quarrel. A quarrel has to be calmed first."""
        is_sad = self.emotion in ("sadness", "grief") and self.tone is not Tone.WARM
        return (self.is_hardship or is_sad) and self.tone is not Tone.HEATED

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
