"""The report's player: everything it plays is in the page, and the video never leaves the viewer's disk."""

import math
import unicodedata
from itertools import product

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from analysis.captions import Caption, Style, Voice
from analysis.captions.bubbles import LINE_HEIGHT, PALETTES, wrap
from analysis.captions.caption import busyness
from analysis.captions.outlines import Polygon, ornaments, outline
from analysis.danmaku.filtering import DEFAULT_THRESHOLD
from analysis.danmaku.screening import Cue
from analysis.danmaku.track import Tracks
from analysis.replay.report import Player

CHARACTERS_SHOWN = 100
_UNITS_PER_EM = 20


def render_player(tracks: Tracks, *, style: Style | None, voice: Voice) -> Player:
    """`style` and `voice` are where the controls start."""
    screening = tracks.screening
    shapes: dict[str, dict[str, object]] = {}
    data = {
        "comments": [
            [comment.seconds, comment.text[:CHARACTERS_SHOWN], comment.placement, comment.colour, rude]
            for comment, rude in ((comment, math.floor(rude * 100)) for comment, rude in screening.scored)
            if comment.text
        ],
        "cues": list(map(timing, screening.cues)),
        "tracks": {
            f"{each_style or 'automatic'} {each_voice}": [
                bubble(c, shapes) for c in tracks.captions(each_style, each_voice)
            ]
            for each_style, each_voice in product([None, *Style], Voice)
        },
        "shapes": shapes,
    }
    environment = page_templates()
    html = environment.get_template("player.html").render(
        data=data,
        screening=screening,
        language=tracks.language,
        style=style,
        voice=voice,
        threshold=round(100 * DEFAULT_THRESHOLD),
    )
    return Player(Markup(html), Markup(environment.get_template("player.js").render()), len(screening.cues))


def page_templates(*packages: str) -> Environment:
    """The stage's templates, and those of the `packages` that build a page round it."""
    loader = ChoiceLoader([PackageLoader(package) for package in (*packages, __package__)])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.globals |= {"palettes": PALETTES, "units_per_em": _UNITS_PER_EM, "line_height": LINE_HEIGHT}
    return environment


def timing(cue: Cue) -> dict[str, object]:
    return {"start": cue.start, "end": cue.end, "count": cue.comment_count, "tone": cue.moment.tone or "calm"}


def bubble(caption: Caption, shapes: dict[str, dict[str, object]]) -> dict[str, object]:
    """Captions of about one size share a shape, which keeps a long video's page small."""
    rows = wrap(caption.text, _ems)
    half_width, half_height = max(2, math.ceil(max(map(_ems, rows)) / 2)), len(rows) * LINE_HEIGHT / 2
    key = f"{caption.style} {half_width} {len(rows)}"
    if key not in shapes:
        body = outline(caption.style, half_width, half_height, key)
        accents = ornaments(caption.style, half_width, half_height)
        xs, ys = zip(*(point for polygon in body + accents for point in polygon), strict=True)
        box = (min(xs) - 0.3, min(ys) - 0.3, max(xs) - min(xs) + 0.6, max(ys) - min(ys) + 0.6)
        shapes[key] = {
            "box": [round(ems * _UNITS_PER_EM) for ems in box],
            "body": list(map(_points, body)),
            "accents": list(map(_points, accents)),
        }
    return {
        "text": caption.text,
        "rows": rows,
        "style": caption.style,
        "shape": key,
        "busyness": round(busyness(caption.pace), 2),
    }


def _ems(text: str) -> float:
    """A generous guess, since the viewer's font is unknown."""
    return sum(1 if unicodedata.east_asian_width(character) in "WF" else 0.56 for character in text)


def _points(polygon: Polygon) -> str:
    # A long outline is a smooth curve, which needs few of its points on a screen.
    sparse = polygon[:: len(polygon) // 100 + 1]
    return " ".join(f"{x * _UNITS_PER_EM:.1f},{y * _UNITS_PER_EM:.1f}" for x, y in sparse)
