"""A page round simcord's own, which shows one channel at a time and has no right-click menu."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from importlib import resources
from typing import Any

import simcord
from aiohttp import web
from simcord.backend.access import can_access_channel
from simcord.preview import _markdown

from bot.demo.stage import Stage

_MESSAGE_MENU = 3
_RECENT = 12
# Simulated time stands still unless moved, and limits on replies would then never lift.
_SECONDS_A_STEP = 30


def draw_mentions_in_embeds() -> None:
    """Discord's apps show them as names; simcord's page would leave raw ids."""
    for part in ("embed_description", "embed_field_value"):
        _markdown._FIELD_POLICIES[part]["mentions"] = True


class _Screen:
    def __init__(self, stage: Stage) -> None:
        self.origin = ""
        self._stage = stage
        self._viewers = {"moderator": stage.moderator, "member": stage.member, "admin": stage.admin}
        self._preview = AsyncExitStack()
        self._one_at_a_time = asyncio.Lock()

    async def close(self) -> None:
        await self._preview.aclose()

    async def show(self, request: web.Request) -> web.Response:
        wanted = await request.json()
        viewer = self._viewers.get(wanted.get("viewer"), self._stage.moderator)
        async with self._one_at_a_time:
            await self.close()
            await self._stage.env.advance_time(_SECONDS_A_STEP)
            channels = self._channels(viewer)
            channel = next((c for c in channels if str(c.id) == wanted.get("channel")), channels[0])
            for message in channel.history(viewer=viewer):
                if str(message.id) == wanted.get("message") and wanted.get("menu") in self._menus(viewer):
                    await viewer.context_menu(channel, wanted["menu"], message)
            url = await self._open(channel, viewer)
            return web.json_response(
                {"url": url, "channel": str(channel.id), **self._surroundings(viewer, channel)}
            )

    async def look_around(self, request: web.Request) -> web.Response:
        viewer = self._viewers.get(request.query.get("viewer", ""), self._stage.moderator)
        channels = self._channels(viewer)
        channel = next((c for c in channels if str(c.id) == request.query.get("channel")), channels[0])
        return web.json_response(self._surroundings(viewer, channel))

    async def _open(self, channel: simcord.ChannelHandle, viewer: simcord.MemberActor) -> str:
        preview = self._stage.env.preview(channel, viewers=[viewer], layout="channel")
        # simcord's page may not be framed; let this one page of ours do it.
        server: Any = preview._server
        headers = {
            name: value for name, value in server._SECURITY_HEADERS.items() if name != "X-Frame-Options"
        }
        policy = headers["Content-Security-Policy"].replace(
            "frame-ancestors 'none'", f"frame-ancestors {self.origin}"
        )
        server._SECURITY_HEADERS = {**headers, "Content-Security-Policy": policy}
        await self._preview.enter_async_context(preview)
        if visible := channel.history(viewer=viewer):
            await preview.show(visible[-1])
        return preview.url

    def _channels(self, viewer: simcord.MemberActor) -> list[simcord.ChannelHandle]:
        everything = [
            c for top in self._stage.guild.channels.values() if not top.is_thread for c in (top, *top.threads)
        ]
        return [channel for channel in everything if can_access_channel(self._stage.env, channel.id, viewer)]

    def _menus(self, viewer: simcord.MemberActor) -> list[str]:
        registered = self._stage.env.backend.commands
        return [
            command["name"]
            for scope in (None, self._stage.guild.id)
            for command in registered.get(scope, {}).values()
            if command["type"] == _MESSAGE_MENU
            and (viewer is not self._stage.member or not command["default_member_permissions"])
        ]

    def _surroundings(self, viewer: simcord.MemberActor, channel: simcord.ChannelHandle) -> dict[str, object]:
        written = [
            m
            for m in channel.history(viewer=viewer)[-50:]
            if m.content and not m.author.bot and not m.is_system()
        ]
        return {
            "channels": [
                {"id": str(c.id), "name": c.name, "thread": c.is_thread} for c in self._channels(viewer)
            ],
            "menus": self._menus(viewer),
            "messages": [
                {"id": str(m.id), "label": f"{m.author.display_name}: {m.content[:60]}"}
                for m in reversed(written[-_RECENT:])
            ],
        }


@asynccontextmanager
async def serving(stage: Stage) -> AsyncIterator[str]:
    """Gives the page's address. It is on loopback with a secret path, so no other site can drive it."""
    draw_mentions_in_embeds()
    screen = _Screen(stage)
    base = f"/{secrets.token_urlsafe(12)}/"
    page = resources.files("bot.demo").joinpath("page.html").read_text(encoding="utf-8")

    async def index(request: web.Request) -> web.Response:
        return web.Response(text=page, content_type="text/html")

    app = web.Application()
    app.add_routes(
        [
            web.get(base, index),
            web.post(f"{base}show", screen.show),
            web.get(f"{base}around", screen.look_around),
        ]
    )
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        screen.origin = f"http://127.0.0.1:{runner.addresses[0][1]}"
        yield screen.origin + base
    finally:
        await runner.cleanup()
        await screen.close()
