"""Writes a replay as one self-contained page."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from analysis.engine import BOARD_EMOTIONS, Tone
from analysis.replay import charts
from analysis.replay.results import CAVEAT, Replay
from analysis.replay.summary import counted
from analysis.topics.lda import find_topics


def render_report(result: Replay, *, sources: Sequence[str]) -> str:
    """`result` must come from `replay(..., details=True)`; `sources` name what was replayed."""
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
        "find_topics": find_topics,
        "emotions": BOARD_EMOTIONS,
        "Tone": Tone,
    }
    return environment.get_template("report.html").render(
        result=result, details=result.details, sources=sources, caveat=CAVEAT
    )
