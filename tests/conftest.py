import os
import secrets

import pytest

from bot.demo.stage import build_stage, simulated
from bot.settings import Settings
from tests.harness import openapi
from tests.harness.accountability import Auditor
from tests.harness.anonymity import Onlooker
from tests.harness.mongod import running_mongod

_OPERATOR_VARIABLES = ("BACKCHANNEL_", "DISCORD_TOKEN", "MONGODB_URI", "OPENAI_", "DYNO")


@pytest.fixture(autouse=True)
def no_operator_settings(monkeypatch):
    """A developer's own token or database must never be reached by a test."""
    for name in list(os.environ):
        if name.upper().startswith(_OPERATOR_VARIABLES):
            monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def mongod_address(tmp_path_factory):
    with running_mongod(tmp_path_factory.mktemp("mongod")) as mongod:
        yield mongod.address


@pytest.fixture
def mongodb_uri(mongod_address):
    return f"mongodb://{mongod_address}/test_{secrets.token_hex(4)}"


@pytest.fixture(params=["sqlite", "mongodb"])
def either_store(request, tmp_path):
    """Settings that select each store in turn."""
    if request.param == "sqlite":
        return {"data_dir": tmp_path / "data"}
    return {"mongodb_uri": request.getfixturevalue("mongodb_uri")}


@pytest.fixture
def settings(request, tmp_path):
    """Change them with `@pytest.mark.settings(name=value)`, or by also asking for `either_store`."""
    marker = request.node.get_closest_marker("settings")
    store = request.getfixturevalue("either_store") if "either_store" in request.fixturenames else {}
    return Settings(**{"data_dir": tmp_path / "data", **store, **(marker.kwargs if marker else {})})


@pytest.fixture
async def bare_stage(settings):
    """The real bot in a simulated server, before /setup.

    When the test ends, no member may know who acted, and the team must.
    """
    async with simulated(settings) as env:
        stage = await build_stage(env)
        stage.onlooker = Onlooker(stage)
        stage.auditor = Auditor(stage)
        yield stage
        await stage.auditor.assert_accounted_for()
        stage.onlooker.assert_anonymous()
        openapi.check_requests((entry.method, entry.path, entry.json) for entry in env.http_requests)


@pytest.fixture
async def stage(bare_stage):
    await bare_stage.admin.slash(bare_stage.log, "setup", log_channel=bare_stage.log)
    return bare_stage
