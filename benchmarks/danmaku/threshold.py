"""Chooses the filter's threshold: `python -m benchmarks.danmaku.threshold --data DIR`.

It reads only the even-numbered matches of the game chat. `benchmarks.danmaku.keywords` reports on the rest.
"""

import math
from pathlib import Path

import click

from analysis.danmaku.filtering import DEFAULT_THRESHOLD, comment_rudeness
from analysis.scoring.backends import load_scorer
from benchmarks.danmaku.corpus import game_chat

_MOST_HARMLESS, _FEWEST_INSULTS = 0.03, 0.75


def _margin(share: float, bound: float) -> float:
    """In standard deviations of one comment, so that the two bounds weigh alike."""
    return (share - bound) / math.sqrt(bound * (1 - bound))


@click.command(help=__doc__)
@click.option("--data", required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    scorer = load_scorer()
    harmless, insults = (comment_rudeness(scorer, texts) for texts in game_chat(data, for_choosing=True))
    click.echo(f"{len(harmless):,} harmless comments and {len(insults):,} insults\n")
    click.echo("| Threshold | Harmless removed | Insults removed |\n|--:|--:|--:|")
    margins = {}
    for threshold in (step / 20 for step in range(6, 20)):
        wrong, right = (sum(rude >= threshold for rude in part) / len(part) for part in (harmless, insults))
        margins[threshold] = min(-_margin(wrong, _MOST_HARMLESS), _margin(right, _FEWEST_INSULTS))
        click.echo(f"| {threshold:.2f} | {wrong:.1%} | {right:.1%} |")
    best = max(margins, key=margins.__getitem__)
    verdict = "is furthest inside" if margins[best] > 0 else "is nearest to, but outside,"
    click.echo(
        f"\n{best:.2f} {verdict} the bounds of {_MOST_HARMLESS:.0%} and {_FEWEST_INSULTS:.0%}. "
        f"The default is {DEFAULT_THRESHOLD:.2f}."
    )


if __name__ == "__main__":
    main()
