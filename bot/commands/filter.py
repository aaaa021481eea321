"""`backchannel filter`: removes rude comments from a danmaku file."""

import io
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from analysis.danmaku.filtering import DEFAULT_THRESHOLD, Removal, find_rude
from analysis.scoring.backends import SCORERS
from bot.extras import needs_extra
from reading.errors import BadInput

if TYPE_CHECKING:
    from analysis.danmaku.comments import TimeUnit


@click.command("filter")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option("-o", "--output", required=True, metavar="OUT", type=click.Path(readable=False, path_type=Path))
@click.option(
    "--threshold",
    default=DEFAULT_THRESHOLD,
    show_default=True,
    help="Rudeness, 0 to 1, at which a comment goes.",
)
@click.option("--list", "listed", is_flag=True, help="Also list what was removed, and why.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--time-unit", type=click.Choice(["s", "ms"]), help="For a file whose times are ambiguous.")
@click.option("--scorer", "scorer_spec", default="builtin", help=f"{SCORERS}.")
@click.option("--encoding", help="Such as gbk, for a file whose encoding cannot be told.")
def command(
    file: Path,
    output: Path,
    threshold: float,
    listed: bool,
    as_json: bool,
    time_unit: "TimeUnit | None",
    scorer_spec: str,
    encoding: str | None,
) -> None:
    """Remove rude comments from a danmaku file.

    FILE is Bilibili XML or protobuf, Niconico XML or Tencent JSON, of up to 100 MB.
    OUT gets every other byte of it unchanged.
    """
    from analysis.danmaku.files import read_danmaku
    from analysis.danmaku.saving import check_destination, save

    if not 0 <= threshold <= 1:
        raise BadInput(f"--threshold {threshold:g} is out of range: give a number from 0 to 1, such as 0.5.")
    check_destination(output, [file])
    danmaku = read_danmaku(file, encoding=encoding, time_unit=time_unit)
    with needs_extra("analysis"):
        from rich.console import Console
        from rich.progress import Progress

        from analysis.scoring.backends import load_scorer

        scorer = load_scorer(scorer_spec)
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as progress:
        task = progress.add_task("Scoring", total=None)
        removals = find_rude(
            danmaku.comments,
            scorer,
            threshold,
            lambda done, total: progress.update(task, completed=done, total=total),
        )
    save(output, danmaku.without([removal.position for removal in removals]))

    if danmaku.time_doubt:
        click.echo(
            f"{file}: {danmaku.time_doubt}; only --list needs them, with --time-unit s or ms.", err=True
        )
    if as_json:
        counts = {"comments": len(danmaku.comments), "removed": len(removals)}
        click.echo(json.dumps({**counts, "removals": list(map(_record, removals))} if listed else counts))
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    if listed and removals:
        click.echo(
            "\n".join([f"{'number':>7}  {'time':>8}  rude  {'reason':<13}  comment", *map(_row, removals)])
        )
    hint = " Add --list to see which, and why." if removals and not listed else ""
    click.echo(f"Removed {len(removals):,} of {len(danmaku.comments):,} comments and wrote {output}.{hint}")


def _record(removal: Removal) -> dict[str, object]:
    return {
        "number": removal.position + 1,
        "seconds": removal.comment.seconds,
        "text": removal.comment.text,
        "rude": round(removal.rude, 4),
        "reason": removal.reason,
    }


def _row(removal: Removal) -> str:
    from analysis.danmaku.comments import clock

    comment = removal.comment
    time = "?" if comment.seconds is None else clock(comment.seconds)
    return f"{removal.position + 1:>7}  {time:>8}  {removal.rude:.2f}  {removal.reason:<13}  {comment.text}"
