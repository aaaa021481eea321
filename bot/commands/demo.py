import asyncio
import tempfile
import webbrowser
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

import click

from bot.extras import needs_extra
from reading.errors import BadInput

_MOST_MESSAGES = 500
_SCENE_TAKES = timedelta(minutes=2)


@click.command()
@click.option(
    "--chat",
    type=click.Path(path_type=Path),
    help=f"Fill the channel with the last {_MOST_MESSAGES} messages of a chat export.",
)
@click.option("--no-browser", is_flag=True, help="Print the story and exit.")
@click.option("--encoding", help="The export's encoding, if it is guessed wrong.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="How a CSV export spells its dates.")
def command(
    chat: Path | None, no_browser: bool, encoding: str | None, date_order: Literal["dmy", "mdy"] | None
) -> None:
    """Try the real bot in a simulated server. Needs no token."""
    with needs_extra("demo"):
        from analysis.chat.files import read_chat
        from bot.demo.browser import serving
        from bot.demo.quarrel import can_play_quarrel, play_quarrel
        from bot.demo.second_chance import can_play_second_chance, play_second_chance
        from bot.demo.stage import build_stage, simulated
        from bot.demo.story import play
        from bot.demo.tour import prepare_tour
        from bot.demo.transcript import transcript
    from bot.logs import configure_logging
    from bot.settings import AnalysisSettings, Settings

    read = read_chat(chat, encoding=encoding, date_order=date_order) if chat else ()
    lines = list(deque((line for line in read if line.text.strip()), _MOST_MESSAGES))
    if chat and not lines:
        raise BadInput(f"{chat} has no messages with text: export a channel that has some.")

    async def print_story(settings: Settings) -> None:
        async with simulated(settings) as env:
            story = await play(await build_stage(env), lines)
            if settings.analysis.enabled:
                await play_quarrel(story)
            if can_play_second_chance():
                await play_second_chance(story)
            click.echo("\n".join(transcript(story)))

    async def open_page(settings: Settings) -> None:
        async with simulated(settings, starting_at=datetime.now(UTC) - _SCENE_TAKES) as env:
            tour = await prepare_tour(env, lines, with_quarrel=settings.analysis.enabled)
            async with serving(tour.stage, tour) as url:
                click.echo(f"Open {url} if your browser does not. Ctrl+C stops the demo.")
                await asyncio.to_thread(webbrowser.open, url)
                await asyncio.Event().wait()

    click.echo("The bot is real. Discord is simulated: nothing leaves this computer.")
    with tempfile.TemporaryDirectory() as folder, suppress(KeyboardInterrupt):
        # Built from the defaults alone, so that the demo can never touch a real store.
        analysis = AnalysisSettings(enabled=can_play_quarrel())
        settings = Settings.model_construct(
            data_dir=Path(folder), log_level="error", message_content_intent=True, analysis=analysis
        )
        configure_logging(settings)
        asyncio.run((print_story if no_browser else open_page)(settings))
