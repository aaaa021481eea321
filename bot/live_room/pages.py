"""The room's addresses: the page, its socket, the video and the export."""

import asyncio
import base64
import hashlib
import logging
import mimetypes
import sqlite3
from contextlib import suppress
from pathlib import Path

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler
from markupsafe import Markup

from analysis.danmaku.player import CHARACTERS_SHOWN, page_templates
from bot.filter_service.access import bearer_token, is_token
from bot.filter_service.rate_limit import RateLimit
from bot.filter_service.refusal import Refusal
from bot.live_room.audience import Viewer, encoded
from bot.live_room.messages import MOST_MESSAGE_BYTES, Declined, Hello, Post, parse
from bot.live_room.room import Room

log = logging.getLogger(__name__)

SIGN_INS_A_MINUTE = 20
# Far above what a person can send, so only a program is cut off.
_MESSAGES_A_MINUTE = 300
_HELLO_SECONDS = 5
_HEARTBEAT_SECONDS = 20
_SHORTEST_SECONDS = 60
_LAST_FLIGHT_SECONDS = 8


class RoomPages:
    def __init__(self, room: Room, *, token: str, video: Path | None = None) -> None:
        self._room, self._token, self._video = room, token, video
        self._sign_ins = RateLimit(SIGN_INS_A_MINUTE)
        templates = page_templates(__package__)
        script = templates.get_template("room.js").render()
        last = max((entry.seconds for entry in room.timeline if entry.id < 0), default=0)
        self._html = templates.get_template("room.html").render(
            title=(video or room.danmaku.path).stem,
            export_name=f"{room.danmaku.path.stem}-live{room.danmaku.path.suffix}",
            has_video=video is not None,
            length=max(_SHORTEST_SECONDS, last + _LAST_FLIGHT_SECONDS),
            longest=CHARACTERS_SHOWN,
            language=room.captions.language,
            script=Markup(script),
        )
        self._policy = (
            "default-src 'none'; style-src 'unsafe-inline'; img-src data:; media-src 'self' blob:; "
            "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
            f"script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
        )

    def routes(self) -> dict[str, Handler]:
        return {"/": self._page, "/socket": self._socket, "/video": self._play, "/export": self._export}

    async def shut_down(self, _: web.Application) -> None:
        self._room.audience.dismiss()

    async def _page(self, _: web.Request) -> web.Response:
        headers = {"Content-Security-Policy": self._policy, "Cache-Control": "no-cache"}
        body = self._html.encode(errors="replace")
        return web.Response(body=body, content_type="text/html", charset="utf-8", headers=headers)

    async def _play(self, _: web.Request) -> web.FileResponse:
        if self._video is None:
            raise Refusal(404, "This room has no video: start it with --video FILE.")
        kind = mimetypes.guess_type(self._video)[0] or ""
        # Whatever the file holds, a browser must not take it for a page.
        kind = kind if kind.startswith(("video/", "audio/")) else "video/mp4"
        return web.FileResponse(self._video, headers={"Content-Type": kind, "Cache-Control": "no-cache"})

    async def _export(self, request: web.Request) -> web.Response:
        """For moderators, since the file holds the hidden comments and its senders' ids."""
        try:
            self._sign_in(request, bearer_token(request))
        except Declined as declined:
            raise Refusal(401, str(declined), {"WWW-Authenticate": "Bearer"}) from None
        return web.Response(body=await self._room.export(), headers={"Content-Disposition": "attachment"})

    def _sign_in(self, request: web.Request, token: str) -> None:
        if wait := self._sign_ins.spend(request.remote or ""):
            raise Declined(f"Too many tries. Try again in {wait} s.")
        if not is_token(token, self._token):
            raise Declined("That is not this room's token. Ask whoever started the room.")

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(
            max_msg_size=MOST_MESSAGE_BYTES, heartbeat=_HEARTBEAT_SECONDS, compress=False, timeout=1
        )
        await socket.prepare(request)
        with suppress(Declined, TimeoutError, ConnectionError):
            first = await asyncio.wait_for(socket.receive(), _HELLO_SECONDS)
            if first.type is WSMsgType.TEXT and isinstance(hello := parse(first.data), Hello):
                await self._visit(request, socket, hello)
        await socket.close()
        return socket

    async def _visit(self, request: web.Request, socket: web.WebSocketResponse, hello: Hello) -> None:
        viewer = Viewer(request.remote or "")
        if hello.token:
            try:
                self._sign_in(request, hello.token)
                viewer.is_moderator = True
            except Declined as declined:
                await socket.send_str(encoded("signed-out", advice=str(declined)))
        if self._room.audience.is_full and not viewer.is_moderator:
            await socket.send_str(encoded("full"))
            return
        self._room.admit(viewer)
        work = (self._listen(socket, viewer), _speak(socket, viewer), viewer.must_leave.wait())
        tasks = [asyncio.create_task(each) for each in work]
        try:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            self._room.audience.remove(viewer)

    async def _listen(self, socket: web.WebSocketResponse, viewer: Viewer) -> None:
        rate = RateLimit(_MESSAGES_A_MINUTE)
        async for message in socket:
            if message.type is not WSMsgType.TEXT or rate.spend():
                return
            # Shielded, so that a comment is not saved and then left untold because its sender has gone.
            await asyncio.shield(self._answer(viewer, message.data))

    async def _answer(self, viewer: Viewer, data: str) -> None:
        key = None
        try:
            message = parse(data)
            if isinstance(message, Post):
                key = message.key
                await self._room.post(viewer, message)
                viewer.send(encoded("posted", key=key))
            elif not isinstance(message, Hello):
                await self._room.moderate(viewer, message)
        except Declined as declined:
            viewer.send(encoded("declined", key=key, advice=str(declined)))
        except Exception as error:
            log.exception("A viewer's message could not be handled.")
            problem = "The room could not save that" if isinstance(error, sqlite3.Error) else "That failed"
            viewer.send(
                encoded("declined", key=key, advice=f"{problem}. Try again, or tell the room's host.")
            )


async def _speak(socket: web.WebSocketResponse, viewer: Viewer) -> None:
    with suppress(ConnectionError):
        while True:
            await socket.send_str(await viewer.outbox.get())
