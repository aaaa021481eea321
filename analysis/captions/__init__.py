"""Impact captions: one friendly line about a room's mood, drawn as a speech bubble."""

from analysis.captions.bubbles import Bubble
from analysis.captions.caption import LONGEST_CAPTION, Caption, Language, Source, Style, Voice, styles_for
from analysis.captions.captioner import Captioner
from analysis.captions.endpoint import Endpoint
from analysis.captions.moment import Moment

__all__ = [
    "LONGEST_CAPTION",
    "Bubble",
    "Caption",
    "Captioner",
    "Endpoint",
    "Language",
    "Moment",
    "Source",
    "Style",
    "Voice",
    "styles_for",
]
