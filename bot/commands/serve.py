"""`backchannel serve`: the danmaku filter as an HTTP service, and the live room."""

import asyncio
import secrets
from pathlib import Path
from typing import Any

import click

from analysis.danmaku.filtering import DEFAULT_THRESHOLD
from analysis.scoring.backends import SCORERS
from bot.extras import needs_extra
from reading.errors import BadInput

_PATH = click.Path(readable=False, path_type=Path)


@click.command("serve")
@click.argument("file", required=False, type=_PATH)
@click.option("--video", type=_PATH, metavar="FILE", help="An MP4 or WebM for the room to play.")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="To let other machines in, such as 0.0.0.0; needs a token.",
)
@click.option("--port", type=click.IntRange(0, 65535), default=8765, show_default=True, help="0 picks one.")
@click.option(
    "--token",
    envvar="BACKCHANNEL_FILTER_TOKEN",
    show_envvar=True,
    help="Programs send it as a bearer token, and moderators sign in with it.",
)
@click.option("--allow-origin", "origins", multiple=True, metavar="ORIGIN", help="A web site that may call.")
@click.option(
    "--threshold",
    type=float,
    help=f"Rudeness, 0 to 1, at which a comment goes.  [default: {DEFAULT_THRESHOLD}]",
)
@click.option(
    "--rate", type=click.IntRange(1), default=1200, show_default=True, help="Requests a minute per address."
)
@click.option("--scorer", "scorer_spec", default="builtin", help=f"{SCORERS}.")
@click.option(
    "--viewers", type=click.IntRange(1), default=200, show_default=True, help="The most in the room."
)
@click.option(
    "--window", type=click.IntRange(1, 3600), default=8, show_default=True, help="Seconds to a caption."
)
@click.option(
    "--language",
    type=click.Choice(["en", "zh", "es", "pt", "de", "fr", "ja", "ko"]),
    help="Of captions; the comments' if left out.",
)
@click.option("--save", type=_PATH, metavar="FILE", help="Where new comments go; data/rooms/ if left out.")
@click.option("--export", type=_PATH, metavar="OUT", help="Write FILE with its new comments, and stop.")
@click.option("--time-unit", type=click.Choice(["s", "ms"]), help="For a file whose times are ambiguous.")
@click.option("--encoding", help="Such as gbk, for a file whose encoding cannot be told.")
def command(
    host: str,
    port: int,
    token: str | None,
    origins: tuple[str, ...],
    threshold: float | None,
    rate: int,
    scorer_spec: str,
    file: Path | None = None,
    export: Path | None = None,
    **room_options: Any,
) -> None:
    """Filter danmaku over HTTP, and host a live room for the comments in FILE.

    POST /v1/filter takes {"comments": ["..."]} and answers {"keep": [1, 0, ...]}, 1 to show.

    With FILE, the front page is a player where viewers comment together. FILE is never changed.
    """
    from bot.filter_service.access import Access, is_loopback
    from bot.filter_service.server import create_app, serve

    if threshold is not None and not 0 <= threshold <= 1:
        raise BadInput(f"--threshold {threshold:g} is out of range: give a number from 0 to 1, such as 0.5.")
    token = (token or "").strip()
    if not token and not is_loopback(host):
        raise BadInput(
            f"--host {host} would let other machines in: set BACKCHANNEL_FILTER_TOKEN or --token as well."
        )
    if not file and (export or room_options.get("video") or room_options.get("save")):
        raise BadInput(
            "A room needs a file of comments: name one, as in serve comments.xml --video film.mp4."
        )
    access = Access(token=token, origins=origins, requests_a_minute=rate, is_public=not is_loopback(host))
    room = None
    if file:
        with needs_extra("analysis"):
            from bot.live_room.hosting import Host, RoomOptions
        room = Host(file, RoomOptions(**room_options))
    if room and export:
        count = asyncio.run(room.export(export))
        click.echo(f"Wrote {export}, with {count:,} new comment{'' if count == 1 else 's'}.")
        return
    with needs_extra("analysis"):
        from analysis.scoring.backends import load_scorer

        scorer = load_scorer(scorer_spec)
    usual_threshold = DEFAULT_THRESHOLD if threshold is None else threshold
    if not room:
        app = create_app(scorer, access, usual_threshold)
        asyncio.run(
            serve(app, host, port, lambda url: click.echo(f"Filtering at {url}/v1/filter. Ctrl-C stops."))
        )
        return
    moderators_token = token or secrets.token_urlsafe(12)

    def announce(url: str) -> None:
        how = "the service's token" if token else f"the token {moderators_token}"
        click.echo(f"The live room is at {url}/ and the filter at {url}/v1/filter. Ctrl-C stops.")
        click.echo(f"Moderators sign in with {how}\nNew comments are saved in {room.saved_at}")

    async def host_room() -> None:
        async with room.open(
            scorer,
            token=moderators_token,
            threshold=threshold,
            on_note=lambda note: click.echo(note, err=True),
        ) as pages:
            app = create_app(scorer, access, usual_threshold, pages.routes())
            app.on_shutdown.append(pages.shut_down)
            await serve(app, host, port, announce)

    asyncio.run(host_room())
