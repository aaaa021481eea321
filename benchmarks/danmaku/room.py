"""How soon the live room shows a comment and its caption: `python -m benchmarks.danmaku.room --data DIR`.

Viewers fill a fresh `backchannel serve FILE`. In each round some of them comment at the same instant, each in
a window of their own, and the clock stops when the last viewer has heard.
"""

import asyncio
import re
import secrets
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import aiohttp
import click

_WINDOW_SECONDS = 8
_ROUNDS = 10


async def _heard(socket: aiohttp.ClientWebSocketResponse, senders: int) -> tuple[float, float]:
    """When the last comment of a round came, and the last caption."""
    counts, times = {"comments": 0, "captions": 0}, {}
    while min(counts.values()) < senders:
        message = await socket.receive_json(timeout=30)
        if message["type"] == "declined":
            raise click.ClickException(message["advice"])
        if message["type"] in counts:
            counts[message["type"]] += 1
            times[message["type"]] = time.perf_counter()
    return times["comments"], times["captions"]


async def _measure(url: str, viewers: int, senders: int) -> list[tuple[float, float]]:
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session:
        sockets = []
        for _ in range(viewers):
            sockets.append(await session.ws_connect(f"{url}/socket"))
            await sockets[-1].send_json({"type": "hello"})
            await sockets[-1].receive()
        waits = []
        for _ in range(_ROUNDS):
            await asyncio.sleep(1)
            started = time.perf_counter()
            for number, socket in enumerate(sockets[:senders]):
                comment = {"key": secrets.token_hex(8), "text": "真好听", "seconds": number * _WINDOW_SECONDS}
                await socket.send_json({"type": "comment", **comment})
            comments, captions = zip(
                *await asyncio.gather(*(_heard(s, senders) for s in sockets)), strict=True
            )
            waits.append((max(comments) - started, max(captions) - started))
        return waits


async def _served(file: Path, viewers: int, senders: int) -> list[tuple[float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        options = ("--port", "0", "--viewers", str(viewers), "--save", f"{folder}/room.sqlite")
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-m", "bot", "serve", file, *options, stdout=asyncio.subprocess.PIPE
        )
        try:
            assert process.stdout
            url = re.findall(r"http://[\d.:]+", (await process.stdout.readline()).decode())[0]
            return await _measure(url, viewers, senders)
        finally:
            process.terminate()
            await process.wait()


@click.command(help=__doc__)
@click.option("--data", required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--viewers", default=200, type=click.IntRange(1))
@click.option("--senders", default=20, type=click.IntRange(1, 30))
def main(data: Path, viewers: int, senders: int) -> None:
    senders = min(senders, viewers)
    waits = asyncio.run(_served(data / "files/bilibili-9-fields.xml", viewers, senders))
    click.echo(f"{viewers} viewers, {senders} commenting at once, {_ROUNDS} rounds")
    for name, seconds in zip(("comments", "captions"), zip(*waits, strict=True), strict=True):
        click.echo(f"  all {name} reach everyone: median {median(seconds):.2f} s, worst {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
