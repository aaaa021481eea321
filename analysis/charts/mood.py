"""The emotion board and the topics, drawn large enough to read at a phone's width."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from analysis.captions.fonts import font_for
from analysis.topics.talk import Topic

_WIDTH, _MARGIN, _ROW = 900, 36, 54
_BAR_LEFT, _BAR_RIGHT = 270, 760
# An opaque ground reads the same on dark and light themes.
_GROUND, _TRACK, _INK, _FAINT = "#23252b", "#33363d", "#f2f3f5", "#b5bac1"
_COLOURS = {
    "anger": "#e5534b",
    "fear": "#a978e0",
    "disgust": "#9aa83a",
    "sadness": "#5b8def",
    "surprise": "#45c4d6",
    "anticipation": "#f0913b",
    "trust": "#3fb56b",
    "joy": "#f5cf4a",
}


def mood_picture(
    board: Mapping[str, float], limits: Mapping[str, float], topics: Sequence[Topic], font_file: Path | None
) -> bytes:
    """A PNG. A topic that no font covers is left out: the message beside the picture spells it."""
    large, small = ImageFont.load_default(46), ImageFont.load_default(34)
    lettered = [
        (topic, font) for topic in topics if (font := font_for(", ".join(topic.words), 34, font_file))
    ]
    height = 2 * _MARGIN + 80 + _ROW * len(board) + (100 + _ROW * len(lettered) if lettered else 0)
    image = Image.new("RGB", (_WIDTH, height), _GROUND)
    pen = ImageDraw.Draw(image)
    pen.text((_MARGIN, _MARGIN), "The mood", font=large, fill=_INK)
    pen.text((_WIDTH - _MARGIN, _MARGIN + 42), "| hold limit", font=small, fill=_FAINT, anchor="rs")
    y = _MARGIN + 80 + _ROW // 2
    for name, share in board.items():
        pen.text((_MARGIN, y), name.capitalize(), font=small, fill=_INK, anchor="lm")
        pen.rounded_rectangle((_BAR_LEFT, y - 16, _BAR_RIGHT, y + 16), 6, fill=_TRACK)
        if share >= 0.005:
            pen.rounded_rectangle((_BAR_LEFT, y - 16, _along(share), y + 16), 6, fill=_COLOURS[name])
        if name in limits:
            pen.line((_along(limits[name]), y - 22, _along(limits[name]), y + 22), fill=_INK, width=4)
        pen.text((_WIDTH - _MARGIN, y), f"{share:.0%}", font=small, fill=_FAINT, anchor="rm")
        y += _ROW
    if lettered:
        pen.text((_MARGIN, y), "Topics", font=large, fill=_INK)
        y += 100
    for topic, font in lettered:
        words = list(topic.words)
        while len(words) > 1 and font.getlength(", ".join(words)) > _BAR_RIGHT - _MARGIN:
            words.pop()
        pen.text((_MARGIN, y), ", ".join(words), font=font, fill=_INK, anchor="lm")
        pen.text((_WIDTH - _MARGIN, y), f"{topic.share:.0%}", font=small, fill=_FAINT, anchor="rm")
        y += _ROW
    out = io.BytesIO()
    image.save(out, "PNG")
    return out.getvalue()


def _along(share: float) -> float:
    return _BAR_LEFT + (_BAR_RIGHT - _BAR_LEFT) * share
