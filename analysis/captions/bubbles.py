"""Draws a caption as a translucent speech bubble."""

import io
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter, ImageOps

from analysis.captions.caption import Caption, Style, busyness, one_line
from analysis.captions.fonts import font_for
from analysis.captions.moment import CHINESE
from analysis.captions.outlines import Polygon, ornaments, outline

_SMALLEST_EM, _LARGEST_EM = 22, 33
# Pillow does not smooth polygons, so they are drawn large and scaled down.
_OVERSAMPLING = 3
LINE_HEIGHT = 1.3
_WIDEST_LINE = 11.5
_RIM = 0.13
_OPACITY = 232
# Chinese may break after any character, but no line starts with a closing mark or splits a quoted word.
_UNBREAKABLE = re.compile(
    r"(?:[「“][\u3400-\u9fff]{1,6}[」”]|[「“（《]?(?:[\u3040-\u9fff]|[^\s\u3040-\u9fff「（《，。！？：；、]{1,20})|\S)"
    r"[，。！？、；：」”）》…]* ?"
)


@dataclass(frozen=True, slots=True)
class Palette:
    top: str
    bottom: str
    rim: str
    ink: str
    ornament: str


PALETTES = {
    Style.HUMOROUS: Palette("#ffc565", "#ff962e", "#fff6e3", "#3d1c00", "#ffd93b"),
    Style.EXPOSITORY: Palette("#2166c9", "#144496", "#d6e9ff", "#ffffff", "#6db8ff"),
    Style.TSUKKOMI: Palette("#ad1a2c", "#6c0a1b", "#ffdfd6", "#ffffff", "#ffdfd6"),
}
_LOOKS = {
    Style.HUMOROUS: ("A round orange speech bubble: ", "橙色圆形对话气泡："),
    Style.EXPOSITORY: ("A calm blue speech bubble: ", "蓝色对话气泡："),
    Style.TSUKKOMI: ("A jagged dark red speech bubble: ", "深红色锯齿对话气泡："),
}


@dataclass(frozen=True, slots=True)
class Bubble:
    png: bytes
    alt_text: str
    is_painted: bool = False
    """Whether an image model supplied its paint."""


def draw_bubble(
    caption: Caption, *, font_file: Path | None = None, paint: Image.Image | None = None
) -> Bubble | None:
    """None when no font has every character."""
    text = one_line(caption.text)
    em = _OVERSAMPLING * round(_SMALLEST_EM + (_LARGEST_EM - _SMALLEST_EM) * busyness(caption.pace))
    font = font_for(text, em, font_file)
    if font is None:
        return None
    rows = wrap(text, lambda row: font.getlength(row) / em)
    half_width = max(2.0, *(font.getlength(row) / em / 2 for row in rows))
    half_height = len(rows) * LINE_HEIGHT / 2
    # A tall block reaches into the rounded corners.
    half_width += 0.15 * max(0, len(rows) - 3)
    shapes = outline(caption.style, half_width, half_height, text)
    accents = ornaments(caption.style, half_width, half_height)
    sheet = _Sheet(shapes + accents, em)
    palette = PALETTES[caption.style]

    body, rimmed = sheet.mask(shapes), sheet.mask(shapes, grown=_RIM)
    picture = Image.new("RGBA", sheet.size, "#00000000")
    picture.putalpha(rimmed.filter(ImageFilter.BoxBlur(em * 0.14)).point(lambda alpha: alpha * 0.45))
    picture.paste(palette.rim, mask=rimmed)
    picture.paste(_fill(palette, sheet.size, paint), mask=body)
    picture.paste(palette.rim, mask=sheet.mask(accents, grown=_RIM / 2))
    picture.paste(palette.ornament, mask=sheet.mask(accents))
    pen = ImageDraw.Draw(picture)
    for number, row in enumerate(rows):
        baseline = (number + 0.5) * LINE_HEIGHT - half_height + 0.36
        pen.text(sheet.place(0, baseline), row, palette.ink, font, anchor="ms")

    png = io.BytesIO()
    picture.reduce(_OVERSAMPLING).save(png, "PNG")
    looks = _LOOKS[caption.style][bool(CHINESE.search(text))]
    return Bubble(png.getvalue(), looks + text, is_painted=paint is not None)


def wrap(text: str, ems: Callable[[str], float]) -> list[str]:
    """Rows of about equal width, as few as fit, broken at punctuation where that costs little."""
    pieces = [
        part
        for piece in _UNBREAKABLE.findall(text)
        for part in (piece if ems(piece.strip()) > _WIDEST_LINE else [piece])
    ]
    widths = [ems(piece) for piece in pieces]
    best: list[tuple[float, list[str]]] = [(0.0, [])]
    for end in range(1, len(pieces) + 1):
        last = pieces[end - 1].strip()
        # A break inside a Chinese clause may cut a word in two.
        break_cost = 0 if last[-1:] in ".,!?:;，。！？：；" else 30 if CHINESE.search(last) else 10
        choices: list[tuple[float, list[str]]] = []
        for start in reversed(range(end)):
            width = sum(widths[start:end])
            if width > _WIDEST_LINE + 0.5 and choices:
                break
            cost, rows = best[start]
            row = "".join(pieces[start:end]).strip()
            choices.append((cost + 20 + break_cost + (_WIDEST_LINE - width) ** 2 / 2, [*rows, row]))
        best.append(min(choices))
    return best[-1][1]


def _fill(palette: Palette, size: tuple[int, int], paint: Image.Image | None) -> Image.Image:
    fill = ImageOps.colorize(Image.linear_gradient("L").resize(size), palette.top, palette.bottom)
    if paint:
        # Held to the light or the dark end, so that no picture can swallow the letters.
        floor, span = (150, 105) if palette.ink != "#ffffff" else (0, 115)
        tamed = ImageOps.fit(paint, size).point(lambda level: floor + level * span // 255)
        fill = Image.blend(fill, tamed, 0.55)
    fill.putalpha(_OPACITY)
    return fill


class _Sheet:
    """Turns ems round the text's centre into pixels."""

    def __init__(self, polygons: list[Polygon], em: int) -> None:
        xs, ys = zip(*(point for polygon in polygons for point in polygon), strict=True)
        margin = 0.4
        self._em, self._left, self._top = em, min(xs) - margin, min(ys) - margin
        width, height = self.place(max(xs) + margin, max(ys) + margin)
        self.size = math.ceil(width), math.ceil(height)

    def place(self, x: float, y: float) -> tuple[float, float]:
        return (x - self._left) * self._em, (y - self._top) * self._em

    def mask(self, polygons: list[Polygon], grown: float = 0) -> Image.Image:
        mask = Image.new("L", self.size)
        pen = ImageDraw.Draw(mask)
        reach = grown * self._em
        for polygon in polygons:
            points = [self.place(*point) for point in polygon]
            pen.polygon(points, fill=255)
            if reach:
                pen.line([*points, points[0]], fill=255, width=round(2 * reach))
                for point in points:
                    pen.circle(point, reach - 0.5, fill=255)
        return mask
