"""A small Discord on loopback, with real HTTP and WebSocket, nonces, and faults on demand."""

import asyncio
import json
import re
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from aiohttp import web

from tests.wire.gateway import Gateway
from tests.wire.rest import ROUTES, Rejected
from tests.wire.world import World

TOKEN = "loopback.only.token"
_PREFIX = "/api/v10"


@dataclass
class Request:
    method: str
    path: str
    query: dict
    body: object
    files: dict
    guild_id: str | None


@dataclass
class Fault:
    """After `skip` matching requests, answers with a status or, with none, hangs until released."""

    method: str = ".*"
    path: str = ".*"
    guild_id: str | None = None
    status: int | None = None
    # The request takes effect, but the bot does not hear so.
    applied: bool = False
    skip: int = 0
    times: int = 1
    code: int = 0
    hit: asyncio.Event = field(default_factory=asyncio.Event)
    released: asyncio.Event = field(default_factory=asyncio.Event)

    def meets(self, request):
        if not (re.fullmatch(self.method, request.method) and re.fullmatch(self.path, request.path)):
            return False
        if self.guild_id not in (None, request.guild_id) or not self.times:
            return False
        self.skip -= 1
        self.times -= self.skip < 0
        return self.skip < 0


class Answer:
    """What the bot does with one interaction."""

    def __init__(self, interaction):
        self.interaction = interaction
        self.message = interaction.get("message")
        self.callback = self.said = self.seconds_to_acknowledge = self.seconds_to_finish = None
        self.finished = asyncio.Event()
        self._sent_at = time.perf_counter()

    def acknowledge(self, body):
        self.callback = body
        self.seconds_to_acknowledge = time.perf_counter() - self._sent_at

    def finish(self, said):
        self.said = said
        self.seconds_to_finish = time.perf_counter() - self._sent_at
        self.finished.set()

    async def text(self):
        await asyncio.wait_for(self.finished.wait(), 60)
        return json.dumps(self.said, ensure_ascii=False)


def _json(data, status=200, **headers):
    return web.Response(
        body=json.dumps(data), status=status, headers={"Content-Type": "application/json", **headers}
    )


def _error(status, code=0):
    if status == 429:
        return _json({"message": "Slow down", "retry_after": 0.1, "global": False}, 429, Via="1.1 loopback")
    return _json({"message": "Refused", "code": code}, status)


class Wire:
    def __init__(self):
        self.world = World()
        self.gateway = Gateway(self.world)
        self.url = ""
        self.requests, self.faults = [], []
        self.commands, self.nonces, self.answers = {}, {}, {}

    async def interact(self, kind, user, channel_id, data, message=None):
        interaction = self.world.interaction(kind, user, channel_id, data, message)
        answer = self.answers[interaction["token"]] = Answer(interaction)
        await self.gateway.dispatch(interaction.get("guild_id"), "INTERACTION_CREATE", interaction)
        return answer

    def fail(self, *args, **options):
        self.faults.append(Fault(*args, **options))
        return self.faults[-1]

    def heal(self):
        for fault in self.faults:
            fault.released.set()
        self.faults.clear()

    def _guild_of(self, path):
        for part in path.split("/"):
            if part in self.answers:
                return self.answers[part].interaction.get("guild_id")
            if part in self.world.guilds:
                return part
            if part in self.world.channels:
                return self.world.channels[part].get("guild_id")
        return None

    async def _read(self, raw):
        path, body, files = raw.path.removeprefix(_PREFIX), None, {}
        if raw.content_type == "multipart/form-data":
            form = await raw.post()
            body = json.loads(form["payload_json"])
            files = {part.filename: part.file.read() for name, part in form.items() if name != "payload_json"}
        elif raw.can_read_body:
            body = await raw.json()
        return Request(raw.method, path, dict(raw.query), body, files, self._guild_of(path))

    async def handle(self, raw):
        request = await self._read(raw)
        self.requests.append(request)
        if (
            not request.path.startswith(("/interactions", "/webhooks"))
            and raw.headers.get("Authorization") != f"Bot {TOKEN}"
        ):
            return _error(401)
        fault = next((fault for fault in self.faults if fault.meets(request)), None)
        response = await self._apply(request) if fault is None or fault.applied else None
        if fault is None:
            return response
        fault.hit.set()
        if fault.status is None:
            await fault.released.wait()
        return (
            response
            if response is not None and fault.status is None
            else _error(fault.status or 503, fault.code)
        )

    async def _apply(self, request):
        if request.files:
            uploads = [self.upload(name, data) for name, data in request.files.items()]
            request = Request(**{**vars(request), "body": {**request.body, "attachments": uploads}})
        for method, pattern, handler in ROUTES:
            if method == request.method and (match := pattern.fullmatch(request.path)):
                try:
                    result = await handler(self, request, *match.groups())
                except Rejected as rejection:
                    return _error(rejection.status, rejection.code)
                return web.Response(status=204) if result is None else _json(result)
        raise AssertionError(f"The loopback Discord has no {request.method} {request.path}")

    def upload(self, name, data):
        file_id = self.world.snowflake()
        self.world.files[file_id] = data
        url = f"{self.url}/files/{file_id}"
        return {"id": file_id, "filename": name, "size": len(data), "url": url, "proxy_url": url}

    async def download(self, raw):
        data = self.world.files.get(raw.match_info["id"])
        return _error(404) if data is None else web.Response(body=data)


@asynccontextmanager
async def loopback_discord():
    wire = Wire()
    app = web.Application(client_max_size=30 * 1024 * 1024)
    app.router.add_get("/", wire.gateway.serve)
    app.router.add_get("/files/{id}", wire.download)
    app.router.add_route("*", _PREFIX + "/{tail:.*}", wire.handle)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    wire.url = f"http://127.0.0.1:{runner.addresses[0][1]}"
    wire.gateway.url = wire.url.replace("http", "ws")
    try:
        yield wire
    finally:
        wire.heal()
        await runner.cleanup()
