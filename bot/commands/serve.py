"""`backchannel serve`: the danmaku filter as an HTTP service."""

import asyncio

import click

from bot.extras import needs_extra
from reading.errors import BadInput


@click.command("serve")
@click.option("--host", default="127.0.0.1", show_default=True, help="Anything but loopback needs a token.")
@click.option("--port", type=click.IntRange(0, 65535), default=8765, show_default=True, help="0 picks one.")
@click.option(
    "--token", envvar="BACKCHANNEL_FILTER_TOKEN", show_envvar=True, help="Clients send it as a bearer token."
)
@click.option("--allow-origin", "origins", multiple=True, metavar="ORIGIN", help="A web site that may call.")
@click.option("--threshold", default=0.5, show_default=True, help="For requests that name none; 0 to 1.")
@click.option(
    "--rate", type=click.IntRange(1), default=1200, show_default=True, help="Requests a minute per address."
)
@click.option("--scorer", "scorer_spec", default="builtin", help="builtin, hf:MODEL[,MODEL] or nrc:FILE.")
def command(
    host: str,
    port: int,
    token: str | None,
    origins: tuple[str, ...],
    threshold: float,
    rate: int,
    scorer_spec: str,
) -> None:
    """Filter danmaku over HTTP, for the browser extension.

    POST /v1/filter takes {"comments": ["..."]} and answers {"keep": [1, 0, ...]}, 1 to show.
    """
    from bot.filter_service.access import Access, is_loopback
    from bot.filter_service.server import create_app, serve

    if not 0 <= threshold <= 1:
        raise BadInput(f"--threshold {threshold:g} is out of range: give a number from 0 to 1, such as 0.5.")
    token = (token or "").strip()
    if not token and not is_loopback(host):
        raise BadInput(
            f"--host {host} would let other machines in: set BACKCHANNEL_FILTER_TOKEN or --token as well."
        )
    access = Access(token=token, origins=origins, requests_a_minute=rate)
    with needs_extra("analysis"):
        from analysis.scoring.backends import load_scorer

        scorer = load_scorer(scorer_spec)
    app = create_app(scorer, access, threshold)
    asyncio.run(
        serve(app, host, port, lambda url: click.echo(f"Filtering at {url}/v1/filter. Ctrl-C stops."))
    )
