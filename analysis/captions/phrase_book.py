"""Writes captions with no model, from the lines in `phrases/`."""

import random
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

from cachetools import LRUCache

from analysis.captions.caption import Language, Style, Voice
from analysis.captions.moment import Moment
from analysis.engine import Tone

Page = Tone | Literal["hardship", "drifting_video"] | None

_CHANNELS_REMEMBERED = 2000
_MOODS = {
    "cross": ("anger", "annoyance", "disgust"),
    "at_odds": ("disapproval", "confusion"),
    "hurt": ("sadness", "grief", "disappointment", "fear", "nervousness", "remorse", "embarrassment"),
    "impressed": ("admiration", "pride", "approval"),
    "fond": ("gratitude", "caring", "love", "relief"),
    "merry": ("joy", "amusement", "excitement", "optimism"),
    "curious": ("curiosity", "surprise", "realization"),
}
_MOOD_OF = {emotion: mood for mood, emotions in _MOODS.items() for emotion in emotions}


@dataclass(frozen=True, slots=True)
class Line:
    template: str
    mood: str
    """A key of `_MOODS`, or "any"."""

    @property
    def needs_topic(self) -> bool:
        return "{topic}" in self.template


@cache
def lines(language: Language, tone: Page, style: Style, voice: Voice) -> tuple[Line, ...]:
    book = tomllib.loads(files(__package__).joinpath(f"phrases/{language}.toml").read_text("utf-8"))
    page = book[tone or "calm"][style][voice]
    return tuple(Line(template, mood) for mood, templates in page.items() for template in templates)


class PhraseBook:
    """In each channel, no line comes again until every other line that fits has had its turn."""

    def __init__(self, seed: int | None = None) -> None:
        self._random = random.Random(seed)
        self._turn = 0
        self._last_used: LRUCache[str, dict[Line, int]] = LRUCache(_CHANNELS_REMEMBERED)

    def choose(
        self,
        moment: Moment,
        topics: Sequence[str],
        *,
        channel: str,
        style: Style,
        voice: Voice,
        language: Language,
    ) -> str:
        """`topics` must have been vetted, and `style` must suit the moment."""
        mood = "hurt" if moment.is_hardship else _MOOD_OF.get(moment.emotion)
        fitting = [
            line
            for line in lines(language, _page(moment), style, voice)
            if line.mood in ("any", mood) and (topics or not line.needs_topic)
        ]
        # A member may be called Cookie. Were every line taken so, they would be ordinary words after all.
        fitting = [line for line in fitting if not moment.names_someone(line.template)] or fitting
        last_used = self._memory(channel)
        longest_ago = min(last_used.get(line, 0) for line in fitting)
        due = [line for line in fitting if last_used.get(line, 0) == longest_ago]
        closest = max(map(_closeness, due))
        line = self._random.choice([line for line in due if _closeness(line) == closest])
        self._turn += 1
        last_used[line] = self._turn
        return line.template.replace("{topic}", topics[0]) if topics else line.template

    def _memory(self, channel: str) -> dict[Line, int]:
        return self._last_used.setdefault(channel, {})


def _page(moment: Moment) -> Page:
    if moment.needs_comfort:
        return "hardship"
    return "drifting_video" if moment.is_video and moment.tone is Tone.DRIFTING else moment.tone


def _closeness(line: Line) -> int:
    return 2 * line.needs_topic + (line.mood != "any")
