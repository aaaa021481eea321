"""Draws docs/images/captions.png from the phrase book: python -m scripts.caption_picture"""

import io
from pathlib import Path

from PIL import Image

from analysis.captions import Caption, Language, Style, Voice
from analysis.captions.bubbles import draw_bubble
from analysis.captions.phrase_book import lines
from analysis.engine import Tone

_COLUMNS, _WIDTH, _HEIGHT = 3, 400, 200
_FIRST_ROW = [
    (Language.ENGLISH, Tone.HEATED, Style.EXPOSITORY, 1),
    (Language.ENGLISH, Tone.WARM, Style.HUMOROUS, 0),
    (Language.ENGLISH, Tone.WARM, Style.TSUKKOMI, 2),
]


def main() -> None:
    plain = [(language, Tone.HEATED, Style.EXPOSITORY, 1) for language in list(Language)[1:]]
    warm = [
        (Language.JAPANESE, Tone.WARM, Style.HUMOROUS, 1),
        (Language.SPANISH, Tone.WARM, Style.TSUKKOMI, 1),
    ]
    cells = _FIRST_ROW + plain + warm
    sheet = Image.new("RGBA", (_COLUMNS * _WIDTH, len(cells) // _COLUMNS * _HEIGHT), "#313338")
    sheet.paste("white", (0, sheet.height // 2, sheet.width, sheet.height))
    for number, (language, tone, style, index) in enumerate(cells):
        text = lines(language, tone, style, Voice.FIRST)[index].template
        if (bubble := draw_bubble(Caption(text, style, language=language))) is None:
            raise SystemExit(f"No font can draw {text}: install fonts-noto-cjk.")
        picture, (row, column) = Image.open(io.BytesIO(bubble.png)), divmod(number, _COLUMNS)
        left, top = (_WIDTH - picture.width) // 2, (_HEIGHT - picture.height) // 2
        sheet.alpha_composite(picture, (column * _WIDTH + left, row * _HEIGHT + top))
    sheet.convert("RGB").save(Path(__file__).parents[1] / "docs/images/captions.png", optimize=True)


if __name__ == "__main__":
    main()
