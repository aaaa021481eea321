"""What a caption is, and which style may answer which tone."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from analysis.engine import Tone

LONGEST_CAPTION = 140
_QUIET_PACE, _FLOOD_PACE = 3, 1000


class Style(StrEnum):
    HUMOROUS = "humorous"
    """Praise for a warm room; for a heated one, gentle humour, if a moderator asks for it."""
    EXPOSITORY = "expository"
    """Plain and warm, in a quiet bubble."""
    TSUKKOMI = "tsukkomi"
    """The mock-exasperated retort of a comedy duo's straight man."""


class Voice(StrEnum):
    FIRST = "first"
    """One of us: "we"."""
    THIRD = "third"
    """A narrator."""


class Language(StrEnum):
    ENGLISH = "en"
    CHINESE = "zh"
    SPANISH = "es"
    PORTUGUESE = "pt"
    GERMAN = "de"
    FRENCH = "fr"
    JAPANESE = "ja"
    KOREAN = "ko"


class Source(StrEnum):
    PHRASE_BOOK = "phrase_book"
    MODEL = "model"
    MODERATOR = "moderator"


# The default comes first. DanModCap answers heat with humour, but in a field trial of counter-speech only
# empathy had an effect. A retort would feed a quarrel, so only warmth gets one.
_STYLES: dict[Tone | None, tuple[Style, ...]] = {
    Tone.HEATED: (Style.EXPOSITORY, Style.HUMOROUS),
    Tone.DRIFTING: (Style.EXPOSITORY,),
    Tone.WARM: (Style.HUMOROUS, Style.TSUKKOMI, Style.EXPOSITORY),
    None: (Style.EXPOSITORY,),
}


_SCRIPTS = {
    Language.JAPANESE: re.compile("[\u3041-\u30fa]"),
    Language.KOREAN: re.compile("[\uac00-\ud7a3]"),
    Language.CHINESE: re.compile("[\u3400-\u9fff]"),
}


def styles_for(tone: Tone | None) -> tuple[Style, ...]:
    """The styles that may answer `tone`, the default first."""
    return _STYLES[tone]


def fitting_style(tone: Tone | None, preferred: Style | None) -> Style:
    return preferred if preferred in _STYLES[tone] else _STYLES[tone][0]


def busyness(pace: float) -> float:
    """From 0 to 1. A logarithm, because rooms differ in pace by orders of magnitude."""
    return min(1.0, math.log(max(pace, _QUIET_PACE) / _QUIET_PACE) / math.log(_FLOOD_PACE / _QUIET_PACE))


def script_language(text: str) -> Language | None:
    """Which of Japanese, Korean and Chinese the letters belong to, if any."""
    return next((language for language, script in _SCRIPTS.items() if script.search(text)), None)


def one_line(text: str) -> str:
    visible = (c for c in text if c.isspace() or unicodedata.category(c) not in ("Cc", "Cs"))
    return " ".join(unicodedata.normalize("NFC", "".join(visible)).split())


@dataclass(frozen=True, slots=True)
class Caption:
    text: str
    style: Style
    source: Source = Source.PHRASE_BOOK
    pace: float = 0.0
    """Messages a minute, which sets the bubble's size."""
    fallback_reason: str = ""
    """Why the phrase book stepped in for a model, such as "the model timed out"."""
    language: Language | None = None
    """Chooses the font and the alt text's language. None leaves that to the script."""

    def __post_init__(self) -> None:
        if not 0 < len(self.text.strip()) <= LONGEST_CAPTION:
            raise ValueError(f"A caption needs from 1 to {LONGEST_CAPTION} characters.")

    def edited(self, text: str) -> Self:
        """With a moderator's own words."""
        return replace(self, text=one_line(text), source=Source.MODERATOR, fallback_reason="")

    @property
    def credit(self) -> str:
        """A sentence for the moderators' card."""
        if self.source == Source.MODERATOR:
            return "Edited by a moderator."
        if self.source == Source.MODEL:
            return "Written by the language model."
        if self.fallback_reason:
            return f"From the phrase book, because {self.fallback_reason}."
        return "From the phrase book."
