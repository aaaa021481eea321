from collections.abc import AsyncIterator

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from tests.analysis.captions.fakes import ModelService


@pytest.fixture
async def service() -> AsyncIterator[ModelService]:
    service = ModelService()
    app = web.Application()
    app.router.add_post("/v1/{path:.*}", service.answer)
    app.router.add_get("/v1/models/{name}", service.describe)
    async with TestServer(app, host="127.0.0.1") as server:
        service.url = str(server.make_url("/v1"))
        yield service
        service.may_finish.set()
