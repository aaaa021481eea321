import asyncio
import io
import threading
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any

import pytest
from aiohttp.test_utils import TestClient, TestServer

from analysis.scoring.scores import Score
from bot.filter_service import batching
from bot.filter_service.access import Access
from bot.filter_service.batching import Batcher
from bot.filter_service.refusal import Refusal
from bot.filter_service.server import create_app
from tests.analysis.conversations import scored

EXTENSION = "chrome-extension://" + "a" * 32


class Recording:
    def __init__(self) -> None:
        self.batches: list[Sequence[str]] = []
        self.may_go = threading.Event()
        self.may_go.set()

    def score(self, texts: Sequence[str]) -> list[Score]:
        self.may_go.wait()
        self.batches.append(texts)
        if "crash" in texts:
            raise RuntimeError
        return [scored(rude=0.7 if "rude" in text else 0.1) for text in texts]


def service(**access: Any) -> TestClient[Any, Any]:
    app = create_app(Recording(), Access(**{"requests_a_minute": 100} | access), 0.5)
    return TestClient(TestServer(app, host="127.0.0.1"))


@asynccontextmanager
async def running(scorer: Recording) -> AsyncIterator[Batcher]:
    batcher = Batcher(scorer)
    task = asyncio.create_task(batcher.run())
    yield batcher
    task.cancel()


@pytest.mark.parametrize(
    ("body", "keep"),
    [
        ({"comments": ["hi", "rude", "", "rude", "half \ud83d"]}, [1, 0, 1, 0, 1]),
        ({"comments": ["hi", "rude"], "threshold": 0.8}, [1, 1]),
        ({"comments": []}, []),
    ],
)
async def test_verdicts_come_in_order(body: object, keep: list[int]) -> None:
    async with service() as client:
        assert await (await client.post("/v1/filter", json=body)).json() == {"keep": keep}


@pytest.mark.parametrize(
    ("request_", "status", "advice"),
    [
        ({"data": b"comments=hi"}, 400, "not JSON"),
        ({"data": b'{"comments": ["\xff"]}'}, 400, "UTF-8"),
        ({"data": b"[" * 100_000}, 400, "not JSON"),
        ({"json": ["hi"]}, 400, "no list of comments"),
        ({"json": {"comments": ["a", None]}}, 400, "comments[1] is not a string"),
        ({"json": {"comments": [], "threshold": True}}, 400, "from 0 to 1"),
        ({"json": {"comments": ["a"] * 10_001}}, 413, "over 10,000"),
        ({"json": {"comments": ["a" * 2001]}}, 413, "comments[0] is over"),
        ({"data": io.BytesIO(b" " * 2_000_001)}, 413, "over 2 MB"),
        ({"data": io.BytesIO(b" " * 2_000_001), "chunked": True}, 413, "over 2 MB"),
        ({"data": b"{}", "compress": "deflate"}, 415, "without compression"),
        ({"method": "GET"}, 405, "Use POST"),
        ({"path": "/"}, 404, "/v1/filter"),
        ({"headers": {"Origin": "https://example.org"}}, 403, "--allow-origin"),
        ({"headers": {"Origin": "null"}}, 403, "--allow-origin"),
        ({"headers": {"Host": "example.org:8765"}}, 403, "only as localhost"),
    ],
)
async def test_a_bad_request_is_told_the_cure(request_: dict[str, Any], status: int, advice: str) -> None:
    async with service() as client:
        response = await client.request(**{"method": "POST", "path": "/v1/filter"} | request_)
        assert (response.status, advice in (await response.json())["error"]) == (status, True)
        assert "Access-Control-Allow-Origin" not in response.headers


@pytest.mark.parametrize("origin", [EXTENSION, "https://example.org"])
async def test_allowed_origins_pass_the_preflight_but_still_need_the_token(origin: str) -> None:
    async with service(token="sesame", origins=["https://Example.org/"]) as client:
        preflight = await client.options("/v1/filter", headers={"Origin": origin})
        refused = await client.post("/v1/filter", headers={"Origin": origin, "Authorization": "Bearer é"})
    assert (preflight.status, refused.status) == (204, 401)
    assert {answer.headers["Access-Control-Allow-Origin"] for answer in (preflight, refused)} == {origin}


async def test_the_rate_limit_says_when_to_return() -> None:
    now = 0.0
    async with service(requests_a_minute=2, clock=lambda: now) as client:
        answers = [await client.post("/v1/filter", json={"comments": []}) for _ in range(3)]
        now += int(answers[2].headers["Retry-After"])
        answers += [await client.post("/v1/filter", json={"comments": []}) for _ in range(2)]
    assert [answer.status for answer in answers] == [200, 200, 429, 200, 429]


async def test_a_failed_batch_is_reported_and_the_service_goes_on() -> None:
    async with service() as client:
        answers = [await client.post("/v1/filter", json={"comments": [text]}) for text in ("crash", "hi")]
    assert [answer.status for answer in answers] == [500, 200]


async def test_requests_share_a_batch_and_a_cache() -> None:
    scorer = Recording()
    async with running(scorer) as batcher:
        answers = await asyncio.gather(*(batcher.rudeness([f"n{n}", "rude"]) for n in range(50)))
        assert answers == [[0.1, 0.7]] * 50
        assert await batcher.rudeness(["rude", "n7"]) == [0.7, 0.1]
    assert list(map(len, scorer.batches)) == [51]


async def test_a_short_request_overtakes_a_long_one_even_with_a_tiny_cache(
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    monkeypatch.setattr(batching, "_CACHED", 3)
    scorer = Recording()
    async with running(scorer) as batcher:
        long, short = await asyncio.gather(
            batcher.rudeness(list(map(str, range(900)))), batcher.rudeness(["rude"])
        )
    assert (long, short) == ([0.1] * 900, [0.7])
    assert "rude" in scorer.batches[0]


async def test_a_full_queue_refuses_until_it_drains(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(batching, "_MOST_WAITING_BYTES", 150)
    scorer = Recording()
    scorer.may_go.clear()
    async with running(scorer) as batcher:
        first = asyncio.create_task(batcher.rudeness(["one"]))
        await asyncio.sleep(0)
        try:
            with pytest.raises(Refusal, match="Too many comments are waiting"):
                await batcher.rudeness(["two"])
        finally:
            scorer.may_go.set()
        assert await first == await batcher.rudeness(["two"]) == [0.1]


async def test_the_front_page_says_what_the_service_is_and_needs_no_token() -> None:
    async with service(token="sesame") as client:
        response = await client.get("/")
        assert (response.content_type, "comment filter" in await response.text()) == ("text/html", True)
