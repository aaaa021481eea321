"""`backchannel replay`: what the bot would have done with past chat."""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bot.extras import needs_extra
from reading.errors import BadInput

if TYPE_CHECKING:
    from analysis.chat.dates import DateOrder
    from analysis.chat.message import ChatMessage

MAX_MESSAGES = 5_000_000
_PERCENT = click.IntRange(1, 100)


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print every suggestion and hold as JSON.")
@click.option("--html", type=click.Path(path_type=Path), metavar="PAGE", help="Also write a report to PAGE.")
@click.option(
    "--sensitivity", type=click.Choice(["low", "normal", "high"]), default="normal", show_default=True
)
@click.option("--warm/--no-warm", default=True, help="Suggest captions for warm moments.")
@click.option("--drifting/--no-drifting", default=True, help="Suggest captions when talk drifts.")
@click.option("--anger-limit", type=_PERCENT, default=50, show_default=True, help="Percent of the board.")
@click.option("--fear-limit", type=_PERCENT, default=60, show_default=True, help="Percent of the board.")
@click.option("--window", type=click.IntRange(1, 3600), metavar="SECONDS", help="Fix the width of windows.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 03/04/24.")
@click.option("--scorer", "scorer_spec", default="builtin", help="builtin, hf:MODEL[,MODEL] or nrc:FILE.")
@click.option("--encoding", help="Such as cp1251, for a file whose encoding cannot be told.")
def command(
    files: tuple[Path, ...],
    as_json: bool,
    html: Path | None,
    sensitivity: str,
    warm: bool,
    drifting: bool,
    anger_limit: int,
    fear_limit: int,
    window: int | None,
    date_order: "DateOrder | None",
    scorer_spec: str,
    encoding: str | None,
) -> None:
    """Show what the bot would have done with past chat.

    Each FILE is a DiscordChatExporter export (JSON or CSV) or JSON Lines, of up to 2 GB.
    Nothing leaves this machine.
    """
    with needs_extra("analysis"):
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        from analysis.chat.files import by_channel, read_unsorted
        from analysis.engine import Sensitivity, Settings
        from analysis.replay import replay, summarise
        from analysis.replay.report import render_report
        from analysis.scoring.backends import load_scorer

    files = tuple({os.path.realpath(path): path for path in files}.values())
    if html:
        _check_destination(html, files)
    settings = Settings(
        sensitivity=Sensitivity(sensitivity),
        suggest_warm=warm,
        suggest_drifting=drifting,
        anger_limit=anger_limit / 100,
        fear_limit=fear_limit / 100,
        window_seconds=window,
    )
    progress = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    )
    task = progress.add_task("Reading", total=None)

    def read_all() -> Iterator["ChatMessage"]:
        count = 0
        for path in files:
            for message in read_unsorted(path, encoding=encoding, date_order=date_order):
                count += 1
                if count > MAX_MESSAGES:
                    raise BadInput(f"{path} takes the replay past {MAX_MESSAGES:,} messages: replay fewer.")
                if count % 1000 == 0:
                    progress.update(task, completed=count)
                yield message
        progress.reset(task, total=count, description="Replaying")

    def advancing(messages: Iterator["ChatMessage"]) -> Iterator["ChatMessage"]:
        for message in messages:
            progress.advance(task)
            yield message

    with needs_extra("analysis"):
        scorer = load_scorer(scorer_spec)
    with progress:
        result = replay(advancing(by_channel(read_all())), scorer, settings, details=html is not None)
        if html:
            progress.update(task, description="Writing the report")
            _write(html, render_report(result, sources=[path.name for path in files]))
    click.echo(json.dumps(result.as_json()) if as_json else summarise(result))
    if html:
        click.echo(f"Wrote the report to {html}.", err=True)
    elif not as_json and result.suggestions:
        click.echo("Add --html report.html to see each suggestion in its context.")


def _check_destination(page: Path, files: tuple[Path, ...]) -> None:
    """Before the work, which can take minutes."""
    if page.is_dir():
        raise BadInput(f"{page} is a folder: give --html a file name, such as report.html.")
    if not page.parent.is_dir() or not os.access(page.parent, os.W_OK):
        raise BadInput(f"{page} cannot be written: choose a folder that exists and that you may write to.")
    # `replay --html a.json b.json` is an easy slip, and would cost the user an export.
    is_input = page.exists() and any(path.exists() and page.samefile(path) for path in files)
    if is_input or page.suffix.lower() in (".json", ".jsonl", ".csv", ".xml"):
        raise BadInput(f"{page} names a chat file: give --html a page to write, such as report.html.")


def _write(page: Path, text: str) -> None:
    try:
        page.write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise BadInput(f"{page} cannot be written ({error.strerror}): choose another place.") from None
