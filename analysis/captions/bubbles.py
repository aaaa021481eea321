"""Draws a caption as a translucent speech bubble."""

import io
import math
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter, ImageOps

from analysis.captions.caption import Caption, Language, Style, busyness, one_line, script_language
from analysis.captions.fonts import font_for
from analysis.captions.outlines import Polygon, ornaments, outline
from analysis.captions.wrapping import wrap as wrap

_SMALLEST_EM, _LARGEST_EM = 22, 33
# Pillow does not smooth polygons, so they are drawn large and scaled down.
_OVERSAMPLING = 3
LINE_HEIGHT = 1.3
_RIM = 0.13
_OPACITY = 232


@dataclass(frozen=True, slots=True)
class Palette:
    top: str
    bottom: str
    rim: str
    ink: str
    ornament: str


PALETTES = {
    Style.HUMOROUS: Palette("#ffc565", "#ff962e", "#fff6e3", "#3d1c00", "#ffd93b"),
    Style.EXPOSITORY: Palette("#3f5c86", "#365078", "#c9d6e8", "#ffffff", "#c9d6e8"),
    Style.TSUKKOMI: Palette("#ad1a2c", "#6c0a1b", "#ffdfd6", "#ffffff", "#ffdfd6"),
}
# For alt text: the bubble of each style, in the order of `Style`.
_LOOKS = {
    Language.ENGLISH: (
        "A round orange speech bubble: ",
        "A calm blue speech bubble: ",
        "A jagged dark red speech bubble: ",
    ),
    Language.CHINESE: ("橙色圆形对话气泡：", "蓝色对话气泡：", "深红色锯齿对话气泡："),
    Language.SPANISH: (
        "Globo de diálogo naranja: ",
        "Globo de diálogo azul: ",
        "Globo de diálogo rojo con picos: ",
    ),
    Language.PORTUGUESE: (
        "Balão de fala laranja: ",
        "Balão de fala azul: ",
        "Balão de fala vermelho e pontudo: ",
    ),
    Language.GERMAN: ("Orange Sprechblase: ", "Blaue Sprechblase: ", "Gezackte rote Sprechblase: "),
    Language.FRENCH: ("Bulle orange : ", "Bulle bleue : ", "Bulle rouge dentelée : "),
    Language.JAPANESE: ("オレンジ色の吹き出し：", "青い吹き出し：", "赤いギザギザの吹き出し："),
    Language.KOREAN: ("주황색 말풍선: ", "파란색 말풍선: ", "뾰족한 빨간색 말풍선: "),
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
    language = caption.language or script_language(text) or Language.ENGLISH
    font = font_for(text, em, font_file, language)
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
    looks = _LOOKS[language][list(Style).index(caption.style)]
    return Bubble(png.getvalue(), looks + text, is_painted=paint is not None)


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
