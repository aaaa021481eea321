"""Writes a replay as one self-contained page."""

import base64
import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from analysis.danmaku.comments import clock
from analysis.engine import BOARD_EMOTIONS, Tone
from analysis.replay import charts, summary
from analysis.replay.recorder import MOST_OTHER_SCENES
from analysis.replay.results import CAVEAT, Replay
from analysis.replay.summary import counted
from analysis.topics.lda import find_topics


class Player(NamedTuple):
    html: Markup
    script: Markup
    caption_count: int

    @property
    def script_hash(self) -> str:
        """Lets the page's policy allow this script and no other."""
        return base64.b64encode(hashlib.sha256(self.script.encode()).digest()).decode()


def render_report(result: Replay, *, sources: Sequence[str], player: Player | None = None) -> str:
    """`result` must come from `replay(..., details=True)`; `sources` name what was replayed.

    With a `player` the messages are a video's comments, and times are shown as times into it.
    """
    if result.details is None:
        raise ValueError("A report needs replay(..., details=True).")
    environment = Environment(
        loader=PackageLoader("analysis.replay"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"counted": counted, "thousands": "{:,}".format, "percent": "{:.1%}".format}
    environment.globals |= {
        "charts": charts,
        "words": summary,
        "player": player,
        "video_clock": clock if player else None,
        "find_topics": find_topics,
        "emotions": BOARD_EMOTIONS,
        "Tone": Tone,
        "most_other_scenes": MOST_OTHER_SCENES,
    }
    return environment.get_template("report.html").render(
        result=result, details=result.details, sources=sources, caveat=CAVEAT
    )
