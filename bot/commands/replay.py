"""`backchannel replay`: what the bot would have done with past chat."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from analysis.scoring.backends import SCORERS
from bot.extras import needs_extra
from reading.errors import BadInput

if TYPE_CHECKING:
    from analysis.chat.dates import DateOrder
    from analysis.chat.message import ChatMessage
    from analysis.danmaku.comments import TimeUnit
    from analysis.review.reviewer import BlockingReviewer

MAX_MESSAGES = 5_000_000
_INPUT_SUFFIXES = (".json", ".jsonl", ".csv", ".xml", ".mp4", ".mkv", ".flv", ".webm", ".mov")
_VIDEO_WINDOW_SECONDS = 8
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
@click.option("--anger-limit", type=_PERCENT, default=50, show_default=True, help="Percent of the mood.")
@click.option("--fear-limit", type=_PERCENT, default=60, show_default=True, help="Percent of the mood.")
@click.option(
    "--hold-percent", type=_PERCENT, default=4, show_default=True, help="Share held, above which limits rise."
)
@click.option("--review", is_flag=True, help="Send doubtful excerpts, without names, to the review model.")
@click.option("--window", type=click.IntRange(1, 3600), metavar="SECONDS", help="Fix the width of windows.")
@click.option("--captions", type=click.Path(path_type=Path), metavar="OUT.ass", help="Caption a video.")
@click.option(
    "--style",
    type=click.Choice(["humorous", "tsukkomi", "expository"]),
    help="Of captions, where the mood allows it. If left out, humorous when warm and otherwise plain.",
)
@click.option("--voice", type=click.Choice(["first", "third"]), default="first", help="Of captions.")
@click.option(
    "--language",
    type=click.Choice(["en", "es", "pt", "de", "fr", "ja", "ko", "zh"]),
    help="Of captions. If left out, a video's own, and English for chat.",
)
@click.option("--time-unit", type=click.Choice(["s", "ms"]), help="For danmaku whose times are ambiguous.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 03/04/24.")
@click.option(
    "--column",
    "column_choices",
    multiple=True,
    metavar="ROLE=NAME",
    help="Which column or key is the author, time or text, such as author=Sender. Give it once for each.",
)
@click.option("--scorer", "scorer_spec", default="builtin", help=f"{SCORERS}.")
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
    captions: Path | None,
    style: str | None,
    voice: str,
    language: str | None,
    time_unit: "TimeUnit | None",
    date_order: "DateOrder | None",
    scorer_spec: str,
    encoding: str | None,
    column_choices: tuple[str, ...] = (),
    hold_percent: int = 4,
    review: bool = False,
) -> None:
    """Show what the bot would have done with past chat.

    Each FILE is chat of up to 2 GB, as JSON, JSON Lines or CSV: from DiscordChatExporter, Discrub or
    Discord's API, or any table with an author, a time and a text.
    Or each is a video's danmaku, from Bilibili, Niconico or Tencent, cut into windows of 8 seconds.
    Nothing leaves this machine, unless you give --review.
    """
    with needs_extra("analysis"):
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        from analysis.chat.columns import parse_choices
        from analysis.chat.files import by_channel, read_unsorted
        from analysis.danmaku.files import are_videos
        from analysis.danmaku.saving import check_destination, save
        from analysis.engine import Sensitivity, Settings
        from analysis.replay import replay, summarise
        from analysis.replay.report import render_report
        from analysis.replay.results import CaptionChoices
        from analysis.replay.summary import counted
        from analysis.scoring.backends import load_scorer

    columns = parse_choices(column_choices)
    files = tuple({os.path.realpath(path): path for path in files}.values())
    # A missing file is read as a video when captions are wanted, so that the error is about the file.
    is_video = are_videos(files) or bool(captions and not os.access(files[0], os.R_OK))
    _check_outputs(html, captions, video_count=len(files) if is_video else 0)
    for output in filter(None, (html, captions)):
        check_destination(output, files)
    settings = Settings(
        sensitivity=Sensitivity(sensitivity),
        suggest_warm=warm,
        suggest_drifting=drifting,
        anger_limit=anger_limit / 100,
        fear_limit=fear_limit / 100,
        hold_budget=hold_percent / 100,
        window_seconds=window or (_VIDEO_WINDOW_SECONDS if is_video else None),
    )
    reviewer = _reviewer() if review else None
    videos = None
    if is_video:
        # Captions bring Pillow and the topic model, which a replay of chat need not load.
        with needs_extra("analysis"):
            from analysis.captions import Language, Style, Voice
            from analysis.danmaku.player import render_player
            from analysis.danmaku.subtitles import as_ass
            from analysis.danmaku.track import Tracks
            from analysis.danmaku.videos import Videos
        videos = Videos(files, settings, encoding=encoding, time_unit=time_unit)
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
            messages = (
                videos.messages(path)
                if videos
                else read_unsorted(path, encoding=encoding, date_order=date_order, columns=columns)
            )
            for message in messages:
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

    screening = videos.screening if videos and (html or captions) else None
    with progress, reviewer or nullcontext():
        # Taking the first message reads every file, so a bad one is refused before the model is loaded.
        messages = by_channel(read_all())
        first = list(islice(messages, 1))
        with needs_extra("analysis"):
            scorer = load_scorer(scorer_spec)
        result = replay(
            advancing(chain(first, messages)),
            scorer,
            settings,
            details=html is not None,
            on_scored=screening.observe if screening else None,
            reviewer=reviewer,
            captions=CaptionChoices(style, voice, language or "en"),
        )
        progress.update(task, description="Writing")
        player = None
        if screening:
            screening.finish()
            tracks = Tracks(screening, scorer, Language(language) if language else None)
            if captions:
                save(
                    captions,
                    as_ass(screening.cues, tracks.captions(Style(style) if style else None, Voice(voice))),
                )
            if html:
                player = render_player(tracks, style=Style(style) if style else None, voice=Voice(voice))
        if html:
            page = render_report(result, sources=[path.name for path in files], player=player)
            save(html, page.encode(errors="replace"))
    click.echo(json.dumps(result.as_json()) if as_json else summarise(result))
    if reviewer and reviewer.trouble:
        click.echo(reviewer.trouble, err=True)
    for note in videos.notes if videos else ():
        click.echo(note, err=True)
    if screening and captions:
        click.echo(f"Wrote {counted(len(screening.cues), 'caption')} to {captions}.", err=True)
    if html:
        click.echo(f"Wrote the report to {html}.", err=True)
    elif not as_json and videos:
        click.echo("Add --html report.html to watch the comments with their captions.")
    elif not as_json and result.suggestions:
        click.echo("Add --html report.html to see each suggestion in its context.")


def _reviewer() -> "BlockingReviewer":
    from bot.analysis_options import review_endpoint
    from bot.settings import load_settings

    with needs_extra("analysis"):
        from analysis.review.reviewer import BlockingReviewer

        return BlockingReviewer(review_endpoint(load_settings()))


def _check_outputs(html: Path | None, captions: Path | None, *, video_count: int) -> None:
    for output, option, example in ((html, "--html", "report.html"), (captions, "--captions", "video.ass")):
        # `replay --html a.json b.json` is an easy slip, and would cost the user an export or a video.
        if output and output.suffix.lower() in _INPUT_SUFFIXES:
            raise BadInput(f"{output} names a chat file or a video: give {option} a name such as {example}.")
    if captions and video_count != 1:
        raise BadInput(
            f"{captions} is the track of one video: give one file of danmaku, such as Bilibili XML."
        )
    if captions and html and os.path.realpath(captions) == os.path.realpath(html):
        raise BadInput(f"{html} is named for both --html and --captions: give each a file of its own.")
