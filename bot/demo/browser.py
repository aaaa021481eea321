"""Serves the demo's page, and passes what the visitor does to the simulated server."""

import asyncio
import mimetypes
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

import simcord
from aiohttp import web
from simcord.backend.cdn import CDN_BASE
from simcord.backend.errors import BackendError
from simcord.preview import _markdown

from bot.demo.actions import Actions
from bot.demo.guide import Tour
from bot.demo.screen import screen
from bot.demo.stage import Stage, stop_clock
from bot.demo.visitor import Json, Visitor
from nudges.errors import Refusal

_FOLDER = Path(__file__).parent
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"
_LARGEST_REQUEST = 16 * 2**20


def draw_mentions_in_embeds() -> None:
    """For simcord's own preview: Discord's apps show them as names, where it would leave raw ids."""
    for part in ("embed_description", "embed_field_value"):
        _markdown._FIELD_POLICIES[part]["mentions"] = True


class _Page:
    def __init__(self, stage: Stage, tour: Tour | None) -> None:
        self._stage, self._tour = stage, tour
        self._forms: dict[int, Any] = {}
        # It counts acts, so that a second window can tell when to look again.
        self._version = 0
        self._one_at_a_time = asyncio.Lock()

    async def version(self, request: web.Request) -> web.Response:
        return web.json_response(self._version)

    async def act(self, request: web.Request) -> web.Response:
        """Does what `do` names, if anything, and answers with what that person then sees."""
        try:
            asked = await request.json()
            async with self._one_at_a_time:
                return web.json_response(await self._act(asked))
        except (KeyError, ValueError) as error:
            raise web.HTTPBadRequest(text=f"The page sent something unexpected: {error}") from error

    async def upload(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        data = self._stage.env.backend.cdn.get(f"{CDN_BASE}/{name}")
        if data is None:
            raise web.HTTPNotFound
        kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
        return web.Response(body=data, content_type=kind, headers={"Content-Disposition": "attachment"})

    async def _act(self, asked: Json) -> Json:
        extra: Json = {}
        if name := asked.get("do"):
            try:
                if self._tour and name == "tour":
                    asked |= await self._tour.move(asked["move"])
                else:
                    extra = await Actions(*self._where(asked), self._forms).named(name)(asked) or {}
            except (Refusal, simcord.SetupError, BackendError) as refusal:
                extra = {"refusal": str(refusal)}
            finally:
                stop_clock(self._stage.env)
                self._version += 1
        tour = self._tour.for_page() if self._tour else None
        if tour and not asked.get("person"):
            asked |= {"person": tour["person"], "channel": tour["channel"]}
        return {**screen(*self._where(asked)), "tour": tour, "version": self._version, **extra}

    def _where(self, asked: Json) -> tuple[Visitor, simcord.ChannelHandle]:
        stage = self._stage
        visitor = Visitor(
            stage, next((p for p in stage.people if str(p.id) == asked.get("person")), stage.moderator)
        )
        return visitor, visitor.channel(asked.get("channel")) or visitor.channels()[0]


def _file(base: str, path: Path) -> web.RouteDef:
    # Types by hand: on Windows, `mimetypes` can call a script plain text, and browsers then refuse it.
    text, kind = path.read_text(encoding="utf-8"), _TYPES[path.suffix]

    async def send(request: web.Request) -> web.Response:
        return web.Response(text=text, content_type=kind)

    return web.get(base + ("" if path.suffix == ".html" else path.name), send)


async def _protect(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update({"Content-Security-Policy": _POLICY, "Referrer-Policy": "no-referrer"})


@asynccontextmanager
async def serving(stage: Stage, tour: Tour | None = None) -> AsyncIterator[str]:
    """Gives the page's address. It is on loopback with a secret path, so no other site can drive it."""
    page, base = _Page(stage, tour), f"/{secrets.token_urlsafe(12)}/"
    app = web.Application(client_max_size=_LARGEST_REQUEST)
    app.on_response_prepare.append(_protect)
    app.add_routes(
        [
            *(_file(base, path) for path in (_FOLDER / "page.html", *(_FOLDER / "static").iterdir())),
            web.post(f"{base}act", page.act),
            web.get(f"{base}version", page.version),
            web.get(base + "files/{name:.+}", page.upload),
        ]
    )
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    stop_clock(stage.env)
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        yield f"http://127.0.0.1:{runner.addresses[0][1]}{base}"
    finally:
        await runner.cleanup()
