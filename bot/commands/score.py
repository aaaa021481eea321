"""`backchannel score`: scores messages, one a line."""

import io
import json
import shutil
import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import cast

import click

from analysis.scoring.backends import SCORERS
from analysis.scoring.scores import Score
from bot.extras import needs_extra

_DECIMALS = 4
_FEELINGS_WIDTH = 30
_HEADER = f"{'rude':>4}  {'hostile':<7}  {'emotions':<{_FEELINGS_WIDTH}}  message"
_LEAST_MESSAGE_WIDTH = 20


@click.command("score")
@click.argument("file", default="-", type=click.Path(allow_dash=True, readable=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Write one JSON object a line instead of a table.")
@click.option("--scorer", default="builtin", show_default=True, help=f"{SCORERS}.")
@click.option("--encoding", help="The input's encoding, such as gbk. Detected if left out.")
@click.option("--threads", type=click.IntRange(1, 256), help="Cores to use. Up to four if left out.")
def command(file: Path, as_json: bool, scorer: str, encoding: str | None, threads: int | None) -> None:
    """Score messages for emotion, rudeness and hostility.

    Reads one message a line from FILE or standard input. In the table, ! marks a hostile one.
    """
    with needs_extra("analysis"):
        from rich.cells import cell_len, set_cell_size
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        from analysis.scoring.backends import load_scorer
        from analysis.scoring.message_lines import read_file, read_pipe

        piped = file == Path("-")
        if piped:
            total, batches = None, read_pipe(cast(io.BufferedIOBase, sys.stdin.buffer), encoding)
        else:
            total, batches = read_file(file, encoding)
        model = load_scorer(scorer, threads=threads)

    typed, on_screen = piped and sys.stdin.isatty(), sys.stdout.isatty()
    room = max(_LEAST_MESSAGE_WIDTH, shutil.get_terminal_size().columns - _HEADER.index("message"))

    def fit(text: str) -> str:
        return set_cell_size(text, room - 3) + "..." if on_screen and cell_len(text) > room else text

    if typed:
        click.echo("Type a message and press Enter. Ctrl-D ends.", err=True)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    progress = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        disable=typed or not sys.stderr.isatty(),
        transient=True,
        redirect_stdout=False,
    )
    heading = [] if as_json else [_HEADER]
    with progress:
        task = progress.add_task("Scoring", total=total)
        for batch in batches:
            scored = zip(batch, model.score(batch), strict=True)
            lines = [
                *heading,
                *(_json(score) if as_json else _row(text, score, fit) for text, score in scored),
            ]
            heading = []
            if on_screen and not progress.disable:
                # The bar's own console keeps it below the rows.
                progress.console.out("\n".join(lines), highlight=False)
            else:
                click.echo("\n".join(lines))
            progress.advance(task, len(batch))


def _json(score: Score) -> str:
    return json.dumps(
        {
            "rude": round(score.rude, _DECIMALS),
            "hostile": round(score.hostile, _DECIMALS),
            "is_hostile": score.is_hostile,
            "emotions": {name: round(value, _DECIMALS) for name, value in score.emotions.items()},
            "labels": score.labels,
        }
    )


def _row(text: str, score: Score, fit: Callable[[str], str]) -> str:
    # Control codes in a message must not drive the terminal.
    shown = "".join(
        " " if unicodedata.category(letter) in ("Cc", "Cf", "Zl", "Zp") else letter for letter in text
    )
    feelings = ", ".join(score.labels[:2]) or "-"
    mark = "!" if score.is_hostile else " "
    return (
        f"{score.rude:.2f}  {score.hostile:.2f} {mark}   {feelings:<{_FEELINGS_WIDTH}}  {fit(shown)}".rstrip()
    )
