"""Writes captions as an Advanced SubStation Alpha track."""

from collections.abc import Sequence

from analysis.captions import Caption
from analysis.captions.bubbles import PALETTES
from analysis.captions.caption import busyness
from analysis.danmaku.screening import Cue

_SMALLEST, _LARGEST = 48, 72
_HEADER = """[Script Info]
Title: Impact captions
ScriptType: v4.00+
PlayResX: 1920
PlayResY: 1080
ScaledBorderAndShadow: yes

[V4+ Styles]
Format: Name, Fontname, Fontsize, PrimaryColour, SecondaryColour, OutlineColour, BackColour, Bold, Italic, \
Underline, StrikeOut, ScaleX, ScaleY, Spacing, Angle, BorderStyle, Outline, Shadow, Alignment, MarginL, \
MarginR, MarginV, Encoding"""
_BOLD_ON_A_BOX = "-1,0,0,0,100,100,0,0,3,16,0,2,80,80,170,1"
_EVENTS = """
[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text"""


def as_ass(cues: Sequence[Cue], captions: Sequence[Caption]) -> bytes:
    """One event a caption, on a translucent box of its style's colour. Cues never overlap."""
    lines = [_HEADER]
    for style, palette in PALETTES.items():
        ink, box = _colour(palette.ink, clearness=0), _colour(palette.bottom, clearness=0x28)
        lines.append(f"Style: {style},sans-serif,{_SMALLEST},{ink},{ink},{box},{box},{_BOLD_ON_A_BOX}")
    lines.append(_EVENTS)
    for cue, caption in zip(cues, captions, strict=True):
        size = round(_SMALLEST + (_LARGEST - _SMALLEST) * busyness(caption.pace))
        # A caption is the phrase book's words and one word of letters, so it holds no brace or backslash.
        text = rf"{{\fad(200,200)\fs{size}}}{caption.text}"
        lines.append(f"Dialogue: 0,{_time(cue.start)},{_time(cue.end)},{caption.style},,0,0,0,,{text}")
    # Without the mark, some Windows players read Chinese in the local code page.
    return "\n".join([*lines, ""]).encode("utf-8-sig")


def _colour(rgb: str, *, clearness: int) -> str:
    return f"&H{clearness:02X}{rgb[5:7]}{rgb[3:5]}{rgb[1:3]}".upper()


def _time(seconds: float) -> str:
    minutes, second = divmod(seconds, 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{second:05.2f}"
