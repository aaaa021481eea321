"""`POST /v1/filter`, and the pages beside it."""

import asyncio
import json
import signal
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress
from importlib.resources import files

from aiohttp import web
from aiohttp.typedefs import Handler

from analysis.danmaku.comments import shown_text
from analysis.scoring.scores import Scorer
from bot.filter_service.access import Access
from bot.filter_service.batching import Batcher
from bot.filter_service.refusal import Refusal
from reading.errors import BadInput
from reading.limits import OverLimit
from reading.nesting import check_json

MOST_BODY_BYTES = 2_000_000
MOST_COMMENTS = 10_000
LONGEST_COMMENT = 2000
_UPLOAD_SECONDS = 30
_BACKLOG = 1024
_SHAPE = '{"comments": ["first", "second"]}'
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "POST",
    "Access-Control-Allow-Headers": "Authorization, Content-Type",
    "Access-Control-Max-Age": "7200",
}


def create_app(
    scorer: Scorer, access: Access, default_threshold: float, pages: Mapping[str, Handler] | None = None
) -> web.Application:
    """`pages` answer GET at their paths, with no token."""
    batcher = Batcher(scorer)
    pages = pages or {"/": _front_page}

    async def answer(request: web.Request) -> web.StreamResponse:
        if request.method in ("GET", "HEAD") and request.path in pages:
            access.check_visitor(request)
            return await pages[request.path](request)
        access.check(request)
        if request.path != "/v1/filter":
            raise Refusal(404, "There is nothing here: open / in a browser, or POST to /v1/filter.")
        if request.method == "OPTIONS":
            return web.Response(status=204, headers=_PREFLIGHT)
        if request.method != "POST":
            raise Refusal(405, f"Use POST, with a body such as {_SHAPE}.", {"Allow": "POST, OPTIONS"})
        comments, threshold = _parse(await _body(request), default_threshold)
        scores = await batcher.rudeness(comments)
        keep = [int(not text or rude < threshold) for text, rude in zip(comments, scores, strict=True)]
        return web.json_response({"keep": keep})

    async def handle(request: web.Request) -> web.StreamResponse:
        try:
            response = await answer(request)
        except Refusal as refusal:
            response = web.json_response(
                {"error": str(refusal)}, status=refusal.status, headers=refusal.headers
            )
        response.headers["Vary"] = "Origin"
        if access.allows_origin(origin := request.headers.get("Origin", "")):
            response.headers["Access-Control-Allow-Origin"] = origin
        return response

    async def scoring(_: web.Application) -> AsyncIterator[None]:
        task = asyncio.create_task(batcher.run())
        yield
        task.cancel()
        await asyncio.wait([task])

    app = web.Application(client_max_size=MOST_BODY_BYTES)
    app.router.add_route("*", "/{path:.*}", handle)
    app.cleanup_ctx.append(scoring)
    return app


async def serve(app: web.Application, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Runs until it is interrupted or terminated."""
    stop = asyncio.Event()
    with suppress(NotImplementedError):  # Windows has no such handlers, and Ctrl-C cancels the task there.
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    # A small compressed body could unpack into a huge one.
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=2, auto_decompress=False)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port, backlog=_BACKLOG).start()
        except (OSError, UnicodeError) as error:
            reason = str(getattr(error, "strerror", error)).rpartition(": ")[2]
            raise BadInput(
                f"Cannot listen on {host}, port {port} ({reason}): change --host or --port."
            ) from None
        address, port = runner.addresses[0][:2]
        on_ready(f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}")
        await stop.wait()
    finally:
        await runner.cleanup()


async def _front_page(_: web.Request) -> web.Response:
    page = files(__package__).joinpath("front_page.html").read_text("utf-8")
    return web.Response(text=page, content_type="text/html")


async def _body(request: web.Request) -> bytes:
    too_large = Refusal(
        413, f"The body is over {MOST_BODY_BYTES // 10**6} MB: send several smaller requests."
    )
    if (request.content_length or 0) > MOST_BODY_BYTES:
        raise too_large
    if request.headers.get("Content-Encoding", "identity") != "identity":
        raise Refusal(415, "Send the body without compression.")
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            return await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise too_large from None
    except (TimeoutError, ConnectionError):
        raise Refusal(408, f"The body did not arrive within {_UPLOAD_SECONDS} s: send it again.") from None


def _parse(body: bytes, default_threshold: float) -> tuple[list[str], float]:
    try:
        text = body.decode(json.detect_encoding(body), "surrogatepass")
        check_json(text, name="The body", max_values=MOST_BODY_BYTES)
        document = json.loads(text, strict=False)
    except OverLimit:
        raise Refusal(400, f"The body nests too deeply, and is not JSON of this shape: {_SHAPE}.") from None
    except ValueError:
        raise Refusal(400, f"The body is not JSON in UTF-8: send {_SHAPE}.") from None
    comments = document.get("comments") if isinstance(document, dict) else None
    if not isinstance(comments, list):
        raise Refusal(400, f"The body has no list of comments: send {_SHAPE}.")
    if len(comments) > MOST_COMMENTS:
        raise Refusal(413, f"There are over {MOST_COMMENTS:,} comments: send several smaller requests.")
    for index, comment in enumerate(comments):
        if not isinstance(comment, str):
            raise Refusal(400, f"comments[{index}] is not a string: send only each comment's text.")
        if len(comment) > LONGEST_COMMENT:
            raise Refusal(413, f"comments[{index}] is over {LONGEST_COMMENT:,} characters: shorten it.")
    threshold = document.get("threshold", default_threshold)
    if type(threshold) not in (int, float) or not 0 <= threshold <= 1:
        raise Refusal(400, "threshold must be a number from 0 to 1.")
    return list(map(shown_text, comments)), threshold
