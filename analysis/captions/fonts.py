"""Finds an installed font that has every character of a text."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from PIL import ImageFont, features
from PIL.ImageFont import FreeTypeFont

from analysis.captions.caption import Language, script_language
from reading.errors import BadInput

_PROBE_SIZE = 24
_UNASSIGNED = "\U0010fffd"
# File names, which Pillow looks for in the system's font folders, and the face to take from each.
_INSTALLED = (
    ("NotoSans-Bold.ttf", 0),
    ("Arial Rounded Bold.ttf", 0),
    ("segoeuib.ttf", 0),
    ("LiberationSans-Bold.ttf", 0),
    ("DejaVuSans-Bold.ttf", 0),
    ("NotoSansCJK-Bold.ttc", 2),
    ("NotoSansCJKsc-Bold.otf", 0),
    ("NotoSansSC-Bold.otf", 0),
    ("SourceHanSansSC-Bold.otf", 0),
    ("NotoSansCJK-Regular.ttc", 2),
    ("msyhbd.ttc", 0),
    ("msyh.ttc", 0),
    ("Hiragino Sans GB.ttc", 2),
    ("STHeiti Medium.ttc", 1),
    ("wqy-microhei.ttc", 0),
    ("wqy-zenhei.ttc", 0),
    ("Arial Unicode.ttf", 0),
)
# These come first for their language. A Chinese face has most of the characters, but in Chinese forms.
_NATIVE: dict[Language | None, tuple[tuple[str, int], ...]] = {
    Language.JAPANESE: (
        ("NotoSansCJK-Bold.ttc", 0),
        ("NotoSansCJKjp-Bold.otf", 0),
        ("NotoSansJP-Bold.otf", 0),
        ("NotoSansCJK-Regular.ttc", 0),
        ("YuGothB.ttc", 0),
        ("meiryob.ttc", 0),
        ("ヒラギノ角ゴシック W6.ttc", 0),
    ),
    Language.KOREAN: (
        ("NotoSansCJK-Bold.ttc", 1),
        ("NotoSansCJKkr-Bold.otf", 0),
        ("NotoSansKR-Bold.otf", 0),
        ("NotoSansCJK-Regular.ttc", 1),
        ("malgunbd.ttf", 0),
        ("AppleSDGothicNeo.ttc", 6),
        ("NanumGothicBold.ttf", 0),
    ),
}


def check_font(path: Path) -> None:
    try:
        FreeTypeFont(path, _PROBE_SIZE)
    except OSError:
        raise BadInput(f"{path} cannot be read as a font: name a .ttf, .otf or .ttc file.") from None


def font_for(
    text: str, size: int, preferred: Path | None = None, language: Language | None = None
) -> FreeTypeFont | None:
    if not features.check("raqm") and any(unicodedata.bidirectional(c) in ("R", "AL") for c in text):
        return None  # Without shaping, the letters would come out unjoined and backwards.
    for font in _candidates(preferred, language or script_language(text)):
        # A font draws one and the same box for whatever it lacks.
        probe = font.font_variant(size=_PROBE_SIZE, layout_engine=ImageFont.Layout.BASIC)
        missing = _glyph(probe, _UNASSIGNED)
        if all(_glyph(probe, character) != missing for character in set(text) - {" "}):
            return font.font_variant(size=size)
    return None


def _glyph(font: FreeTypeFont, character: str) -> tuple[object, ...]:
    return font.getbbox(character), bytes(font.getmask(character))


def _candidates(preferred: Path | None, language: Language | None) -> Iterator[FreeTypeFont]:
    if preferred:
        yield FreeTypeFont(preferred, _PROBE_SIZE)
    yield from filter(None, (_installed(name, face) for name, face in _NATIVE.get(language, ()) + _INSTALLED))
    # Pillow's own font has little beyond English, but is always there.
    if isinstance(bundled := ImageFont.load_default(_PROBE_SIZE), FreeTypeFont):
        yield bundled


@cache
def _installed(name: str, face: int) -> FreeTypeFont | None:
    try:
        return ImageFont.truetype(name, _PROBE_SIZE, index=face)
    except OSError:
        return None
