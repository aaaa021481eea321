"""Nudges by week, drawn large enough to read at a phone's width."""

import io
from collections.abc import Mapping
from datetime import date

from PIL import Image, ImageDraw, ImageFont

_WIDTH, _HEIGHT, _MARGIN = 900, 540, 36
_TOP, _BASE = 160, 450
# An opaque ground reads the same on dark and light themes.
_GROUND, _INK, _FAINT, _BAR = "#23252b", "#f2f3f5", "#b5bac1", "#5b8def"
_MOST_LABELS = 4
_MOST_VALUES = 13


def weekly_chart(by_week: Mapping[date, int]) -> bytes:
    """A PNG. It holds only digits and English dates, which Pillow's own font covers."""
    image = Image.new("RGB", (_WIDTH, _HEIGHT), _GROUND)
    pen = ImageDraw.Draw(image)
    large, small = ImageFont.load_default(46), ImageFont.load_default(36)
    pen.text((_MARGIN, _MARGIN), "Nudges per week", font=large, fill=_INK)
    weeks = list(by_week.items())
    slot = (_WIDTH - 2 * _MARGIN) / len(weeks)
    highest = max(*by_week.values(), 1)
    label_every = -(-len(weeks) // _MOST_LABELS)
    fits = len(weeks) <= _MOST_VALUES and small.getlength(str(highest)) < slot
    peak = list(by_week.values()).index(max(by_week.values()))
    for index, (monday, count) in enumerate(weeks):
        middle = _MARGIN + slot * (index + 0.5)
        top = _BASE - (_BASE - _TOP) * count / highest
        if count:
            half = min(slot * 0.38, 70)
            pen.rectangle((middle - half, min(top, _BASE - 4), middle + half, _BASE), fill=_BAR)
        if fits or index == peak:
            pen.text((middle, top - 12), str(count), font=small, fill=_INK if count else _FAINT, anchor="mb")
        if (len(weeks) - 1 - index) % label_every == 0:
            label = f"{monday.day} {monday:%b}"
            reach = small.getlength(label) / 2 + 10
            pen.text(
                (min(max(middle, reach), _WIDTH - reach), _BASE + 22),
                label,
                font=small,
                fill=_FAINT,
                anchor="mt",
            )
    pen.line((_MARGIN, _BASE, _WIDTH - _MARGIN, _BASE), fill=_FAINT, width=2)
    out = io.BytesIO()
    image.save(out, "PNG")
    return out.getvalue()
