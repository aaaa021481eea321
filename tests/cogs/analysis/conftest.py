"""The stage, with analysis on in #general. Scores come from a word list unless a test asks for the model."""

import pytest

from analysis.scoring import client
from bot.settings import Settings
from cogs.platform.permissions import ANALYSIS_INVITE
from tests.cogs.analysis.quarrelling import QuarrelScorer
from tests.harness.acting import grant_bot


@pytest.fixture
def scorer(request, monkeypatch):
    if "real_model" in request.fixturenames:
        return None
    scorer = QuarrelScorer()
    monkeypatch.setattr(client, "ScoringProcess", lambda spec, threads: scorer)
    return scorer


@pytest.fixture
def real_model():
    """Asking for it leaves the shipped scorer in place."""


@pytest.fixture
def settings(request, tmp_path, scorer):
    store = request.getfixturevalue("either_store") if "either_store" in request.fixturenames else {}
    analysis = {"enabled": True, "threads": 1} | ({"key": "k" * 32} if "mongodb_uri" in store else {})
    more = {}
    if "service" in request.fixturenames:
        more = {"openai_base_url": request.getfixturevalue("service").url, "openai_api_key": "loopback-only"}
    return Settings(**{"data_dir": tmp_path / "data", **store, "analysis": analysis, **more})


@pytest.fixture
async def stage(stage):
    await grant_bot(stage, **{name: True for name, is_asked in ANALYSIS_INVITE if is_asked})
    await stage.admin.slash(stage.general, "analysis mode", mode="suggest")
    yield stage
    # The simulator never closes the bot, which would leave a model's connection open into later tests.
    await stage.env.bot.remove_cog("Listening")
