"""A scorer that knows a few words, and a loopback stand-in for an OpenAI-compatible service."""

import asyncio
from collections.abc import Sequence
from typing import Any

from aiohttp import web

from analysis.captions import Endpoint
from analysis.scoring.scores import Score
from tests.analysis.conversations import ATTACK, PLAIN


class WordScorer:
    def __init__(self, *rude: str) -> None:
        self._rude = rude

    def score(self, texts: Sequence[str]) -> list[Score]:
        return [ATTACK if any(word in text for word in self._rude) else PLAIN for text in texts]


class ModelService:
    def __init__(self) -> None:
        self.url = ""
        self.requests: list[dict[str, Any]] = []
        self.keys: list[str] = []
        self.body: object = {}
        self.status = 200
        self.is_stuck = False
        self.shutdown_dates: dict[str, str] = {}
        self.may_finish = asyncio.Event()

    def endpoint(self, model: str = "llama", **more: Any) -> Endpoint:
        return Endpoint(model, self.url, **more)

    def says(self, content: object, **more: object) -> None:
        message = {"role": "assistant", "content": content, **more}
        self.body = {"choices": [{"index": 0, "finish_reason": "stop", "message": message}]}

    async def describe(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        return web.json_response({"id": name, "shutdown_date": self.shutdown_dates.get(name)})

    async def answer(self, request: web.Request) -> web.Response:
        self.requests.append(await request.json())
        self.keys.append(request.headers["Authorization"])
        if self.is_stuck:
            await self.may_finish.wait()
        if isinstance(self.body, str):
            return web.Response(text=self.body, content_type="text/html", status=self.status)
        return web.json_response(self.body, status=self.status)
