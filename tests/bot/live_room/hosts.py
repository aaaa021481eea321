"""A real `backchannel serve` process, and a browser's side of its socket."""

import asyncio
import os
import re
import secrets
import sys
from contextlib import asynccontextmanager
from pathlib import Path

from tests.analysis.danmaku.samples import bilibili

TOKEN = "sesame"
WARM = ["I love this garden so much", "what a beautiful garden, amazing", "thank you, this is wonderful"]
INSULT = "shut up, you fucking idiot"
# One a second: a warm first window, with one troll.
COMMENTS = bilibili([*WARM, INSULT, *WARM], every=1)
ROOT = Path(__file__).parents[3]


@asynccontextmanager
async def serving(folder, *arguments):
    """Gives the process, with its address as `url`."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "bot", "serve", "--port", "0", *map(str, arguments)),
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        process.url = re.search(r"http://[\d.:]+", (await process.stdout.readline()).decode())[0]
        yield process
    finally:
        if process.returncode is None:
            process.terminate()
        await process.wait()


class Guest:
    def __init__(self, socket):
        self.socket, self.heard = socket, []

    @classmethod
    async def enter(cls, client, token="", *, url="", expecting="welcome"):
        guest = cls(await client.ws_connect(f"{url}/socket"))
        await guest.socket.send_json({"type": "hello", "token": token})
        guest.welcome = await guest.next(expecting)
        return guest

    async def next(self, *kinds):
        """The oldest message of one of these kinds that has not been taken."""
        while not (found := next((m for m in self.heard if m["type"] in kinds), None)):
            self.heard.append(await self.socket.receive_json(timeout=30))
        self.heard.remove(found)
        return found

    async def post(self, text, seconds=1, **fields):
        """Gives the advice if it was declined."""
        await self.socket.send_json(
            {"type": "comment", "key": secrets.token_hex(8), "text": text, "seconds": seconds} | fields
        )
        return (await self.next("posted", "declined")).get("advice")

    async def change(self, **changes):
        await self.socket.send_json({"type": "settings", "changes": changes})
