"""The extension in real Chromium, between a stand-in for the video site and the real filter service."""

import asyncio
import os
import shutil
import subprocess
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from aiohttp.typedefs import Handler
from playwright.async_api import Page, async_playwright

from analysis.scoring.backends import load_scorer
from bot.filter_service.access import Access
from bot.filter_service.server import create_app
from tests.analysis.danmaku.samples import silence
from tests.browser import chromium_path

HERE = Path(__file__).parent
TOKEN = "sesame"


@dataclass
class Rig:
    page: Page = field(init=False)
    popup: Page = field(init=False)
    service_address: str = ""
    site_address: str = ""
    bodies: dict[str, bytes] = field(default_factory=dict)
    """What the site serves, by path."""
    requests: list[tuple[dict[str, str], Any]] = field(default_factory=list)
    """What the service was sent: headers and JSON."""
    service_is_free: asyncio.Event = field(default_factory=asyncio.Event)


def install_player() -> None:
    if not (npm := shutil.which("npm")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "npm is not on PATH, so there is no player to test."
        )
    elif subprocess.run([npm, "ls"], cwd=HERE, capture_output=True).returncode:
        subprocess.run([npm, "install", "--ignore-scripts", "--no-audit", "--no-fund"], cwd=HERE, check=True)


def _site(rig: Rig) -> web.Application:
    async def answer(request: web.Request) -> web.StreamResponse:
        if request.path == "/video":
            return web.FileResponse(HERE / "player.html")
        kind = "text/xml" if request.path.endswith((".xml", "list.so")) else "application/octet-stream"
        body = rig.bodies.get(request.path)
        headers = {"Access-Control-Allow-Origin": "*", "Cache-Control": "no-store"}
        return web.Response(body=body, status=200 if body else 404, content_type=kind, headers=headers)

    rig.bodies["/silence.wav"] = silence(3)
    app = web.Application()
    app.router.add_static("/npm", HERE / "node_modules")
    app.router.add_get("/{path:.*}", answer)
    return app


def _service(rig: Rig) -> web.Application:
    @web.middleware
    async def watch(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.method == "POST":
            rig.requests.append((dict(request.headers), await request.json()))
            await rig.service_is_free.wait()
        return await handler(request)

    app = create_app(load_scorer(threads=1), Access(token=TOKEN, requests_a_minute=1200), 0.5)
    app.middlewares.append(watch)
    return app


@asynccontextmanager
async def running_rig(profile: Path) -> AsyncIterator[Rig]:
    browser, rig = chromium_path(), Rig()
    install_player()
    rig.service_is_free.set()
    async with (
        TestServer(_site(rig), host="127.0.0.1") as site,
        TestServer(_service(rig), host="127.0.0.1") as service,
        async_playwright() as playwright,
    ):
        rig.service_address, rig.site_address = f"127.0.0.1:{service.port}", f"127.0.0.1:{site.port}"
        context = await playwright.chromium.launch_persistent_context(
            profile,
            executable_path=browser,
            ignore_default_args=["--disable-extensions"],
            args=[
                f"--load-extension={HERE.parents[1] / 'extension'}",
                # The extension runs unchanged: every host name leads to the stand-in, none outside.
                f"--host-resolver-rules=MAP * {rig.site_address}, EXCLUDE 127.0.0.1",
                *("--no-proxy-server", "--disable-gpu", "--disable-quic"),
            ],
        )
        worker = next(iter(context.service_workers), None) or await context.wait_for_event("serviceworker")
        # Before the popup first opens, or it would call the default port, which is not this test's.
        while not await worker.evaluate("Boolean(globalThis.chrome?.storage)"):
            await asyncio.sleep(0.05)
        await worker.evaluate(
            "address => chrome.storage.local.set({ address })", f"http://{rig.service_address}"
        )
        rig.popup, rig.page = await context.new_page(), await context.new_page()
        await rig.popup.goto(worker.url.replace("worker.js", "popup.html"))
        try:
            yield rig
        finally:
            rig.service_is_free.set()
            await context.close()
