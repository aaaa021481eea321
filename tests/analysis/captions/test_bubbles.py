import base64
import io
import os
from contextlib import aclosing
from itertools import product
from pathlib import Path
from typing import cast

import pytest
from PIL import Image, ImageColor

from analysis.captions import Bubble, Caption, Captioner, Language, Style, Voice, fonts, styles_for
from analysis.captions.bubbles import PALETTES, draw_bubble, wrap
from analysis.captions.phrase_book import lines
from analysis.engine import Tone
from reading.errors import BadInput
from tests.analysis.captions.fakes import ModelService, WordScorer

Colour = tuple[int, ...]


def opened(bubble: Bubble | None) -> Image.Image:
    assert bubble
    return Image.open(io.BytesIO(bubble.png))


def ground(picture: Image.Image) -> Colour:
    """The fill beside a short caption."""
    return cast(Colour, picture.getpixel((picture.width // 3, picture.height * 2 // 5)))


def contrast(*colours: Colour) -> float:
    def luminance(colour: Colour) -> float:
        linear = (((level / 255 + 0.055) / 1.055) ** 2.4 for level in colour[:3])
        return float(sum(a * b for a, b in zip(linear, (0.2126, 0.7152, 0.0722), strict=True))) + 0.05

    return max(map(luminance, colours)) / min(map(luminance, colours))


@pytest.mark.parametrize(
    ("style", "channel"), [(Style.HUMOROUS, 0), (Style.EXPOSITORY, 2), (Style.TSUKKOMI, 0)]
)
def test_a_bubble_is_coloured_translucent_and_described(style: Style, channel: int) -> None:
    bubble = draw_bubble(Caption("Hi", style))
    *colour, alpha = ground(opened(bubble))
    assert colour.index(max(colour)) == channel
    assert 200 < alpha < 255
    assert opened(bubble).getchannel("A").getpixel((0, 0)) == 0
    assert bubble and bubble.alt_text.endswith("speech bubble: Hi")


@pytest.mark.parametrize("style", Style)
@pytest.mark.parametrize("paint", [None, "white", "black"])
def test_letters_stand_out_on_any_theme_and_any_paint(style: Style, paint: str | None) -> None:
    picture = opened(
        draw_bubble(Caption("Hi", style), paint=Image.new("RGB", (9, 9), paint) if paint else None)
    )
    for theme in ("white", "black"):
        seen = Image.alpha_composite(Image.new("RGBA", picture.size, theme), picture)
        assert contrast(ground(seen), ImageColor.getrgb(PALETTES[style].ink)) >= 4.5


def test_a_busier_window_gets_a_larger_bubble() -> None:
    widths = [
        opened(draw_bubble(Caption("Tea time", Style.HUMOROUS, pace=pace))).width for pace in (0, 30, 900)
    ]
    assert widths[0] < widths[1] < widths[2]


def test_chinese_is_drawn_with_real_glyphs() -> None:
    if not fonts.font_for("茶", 20) and not os.environ.get("CI"):
        pytest.skip("No Chinese font is installed.")
    # The panel's edge does not vary with the text, so rows of boxes would make these two the same.
    one, other = (opened(draw_bubble(Caption(text, Style.EXPOSITORY))) for text in ("先喝口茶", "风平浪静"))
    assert one.size == other.size
    assert one.tobytes() != other.tobytes()


def test_with_no_fonts_english_is_drawn_and_chinese_is_declined(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(fonts, "_INSTALLED", ())
    assert draw_bubble(Caption("We're on our feet for “solo”. Encore!", Style.HUMOROUS))
    assert draw_bubble(Caption("Tea 茶", Style.HUMOROUS)) is None


def test_one_missing_glyph_declines_the_bubble() -> None:
    assert draw_bubble(Caption("Tea \U00013000", Style.HUMOROUS)) is None


@pytest.mark.parametrize("text", ["W" * 140, "咱们先喝口茶，" * 20, "a b, “c” (d) … e 「x」 ！"])
def test_wrapping_loses_nothing_and_keeps_rows_short(text: str) -> None:
    rows = wrap(text, len)
    assert "".join(rows).replace(" ", "") == text.replace(" ", "")
    assert all(len(row) <= 12 and row[0] != "，" for row in rows)


def test_a_bad_font_setting_is_refused_at_once(tmp_path: Path) -> None:
    with pytest.raises(BadInput, match="cannot be read as a font"):
        Captioner(WordScorer(), font_file=tmp_path / "missing.ttf")


async def test_an_image_model_paints_the_bubble_and_never_sees_the_caption(service: ModelService) -> None:
    png = io.BytesIO()
    Image.new("RGB", (64, 64), "lime").save(png, "PNG")
    service.body = {"data": [{"b64_json": base64.b64encode(png.getvalue()).decode()}]}
    caption = Caption("Yo", Style.TSUKKOMI)
    async with aclosing(Captioner(WordScorer(), painter=service.endpoint("diffusion"))) as captioner:
        first, second = await captioner.draw(caption), await captioner.draw(caption)
    assert first and first.is_painted and first == second
    assert ground(opened(first))[1] > ground(opened(draw_bubble(caption)))[1] + 30
    [request] = service.requests
    assert request["response_format"] == "b64_json"
    assert "Yo" not in request["prompt"]


@pytest.mark.parametrize(
    "body", [{"data": [{"b64_json": "bm90IGEgcG5n"}]}, {"data": [{"url": "/a.png"}]}, "no"]
)
async def test_a_failed_painting_gives_the_plain_bubble(service: ModelService, body: object) -> None:
    service.body = body
    caption = Caption("Hi", Style.HUMOROUS)
    async with aclosing(Captioner(WordScorer(), painter=service.endpoint())) as captioner:
        assert await captioner.draw(caption) == draw_bubble(caption)


@pytest.mark.parametrize("language", Language)
def test_every_line_has_a_font_and_breaks_between_words(language: Language) -> None:
    pages = [(tone, style) for tone in (*Tone, None) for style in styles_for(tone)]
    texts = [
        line.template.replace("{topic}", "pizza")
        for (tone, style), voice in product(
            [*pages, ("hardship", Style.EXPOSITORY), ("drifting_video", Style.EXPOSITORY)], Voice
        )
        for line in lines(language, tone, style, voice)
    ]
    font = fonts.font_for("".join(texts), 20, language=language)
    if not fonts.font_for("茶", 20) and not os.environ.get("CI"):
        pytest.skip("No Chinese, Japanese and Korean font is installed.")
    assert font
    for text in texts:
        rows = wrap(text, lambda row: font.getlength(row) / 20)
        assert ("" if language in ("zh", "ja") else " ").join(rows) == text
        assert len(rows) <= 4, rows
        assert not any(row[0] in "?!:»，。、！？」ーっ" or row[-1] in "«「" for row in rows), rows


def test_japanese_breaks_between_phrases() -> None:
    assert wrap("意見が違っても尊重し合うことはできます", len)[0] in (
        "意見が違っても",
        "意見が違っても尊重し",
    )


def test_japanese_gets_its_own_letter_forms_and_alt_text() -> None:
    if not fonts.font_for("直", 20):
        pytest.skip("No Japanese font is installed.")
    japanese, chinese = (
        draw_bubble(Caption("直角", Style.EXPOSITORY, language=language))
        for language in (Language.JAPANESE, Language.CHINESE)
    )
    assert japanese.png != chinese.png
    assert japanese.alt_text == "青い吹き出し：直角"
