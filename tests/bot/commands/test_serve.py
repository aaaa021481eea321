"""`backchannel serve` as a process, with the shipped model."""

import asyncio
import re
import socket
import sys

import aiohttp
import pytest
from click.testing import CliRunner

from bot.cli import main
from tests.analysis.danmaku.samples import MIXED


async def test_it_filters_for_many_clients_and_stops_cleanly(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("BACKCHANNEL_FILTER_TOKEN", "sesame")
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "bot", "serve", "--port", "0", stdout=asyncio.subprocess.PIPE
    )
    try:
        assert process.stdout
        [url] = re.findall(r"http://127\.0\.0\.1:\d+/v1/filter", (await process.stdout.readline()).decode())
        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session:

            async def ask(token: str) -> object:
                headers = {"Authorization": f"Bearer {token}"}
                async with session.post(url, json={"comments": MIXED}, headers=headers) as response:
                    return (await response.json()).get("keep", response.status)

            assert await asyncio.gather(*map(ask, ["sesame"] * 200)) == [[1, 0, 1, 0, 1, 0]] * 200
            assert await ask("wrong") == 401
    finally:
        process.terminate()
    assert await process.wait() == 0


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--host", "0.0.0.0"], "set BACKCHANNEL_FILTER_TOKEN"),
        (["--host", ""], "set BACKCHANNEL_FILTER_TOKEN"),
        (["--allow-origin", "*"], "is not an origin"),
        (["--token", "口令"], "use ASCII"),
        (["--threshold", "2"], "from 0 to 1"),
    ],
)
def test_unsafe_options_are_refused(arguments: list[str], complaint: str) -> None:
    result = CliRunner().invoke(main, ["serve", *arguments])
    assert (result.exit_code, complaint in result.stderr) == (2, True)


def test_a_busy_port_is_named() -> None:
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = CliRunner().invoke(main, ["serve", "--port", str(taken.getsockname()[1])])
    assert (result.exit_code, "change --host or --port" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("start", "comment"),
    [(b"<i>", b'<d p="1">a</d>'), (b'{"barrage_list":[', b'{"content":"a"},'), (b"", b"\n\x02\x08\x01")],
    ids=["XML", "JSON", "protobuf"],
)
def test_a_file_too_large_for_a_room_is_refused_before_it_is_parsed(tmp_path, start, comment) -> None:
    (tmp_path / "in").write_bytes(start + comment * 100_001 + b"\x7f broken")
    result = CliRunner().invoke(main, ["serve", str(tmp_path / "in")])
    assert (result.exit_code, "more than a live room holds" in result.stderr) == (2, True)
