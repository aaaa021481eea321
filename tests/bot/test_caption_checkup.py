from pathlib import Path
from typing import get_args

import pytest
from openai.types.shared import chat_model

from bot.analysis_options import caption_model
from bot.checkup import check_up
from bot.settings import Settings
from tests.analysis.captions.conftest import service  # noqa: F401


@pytest.fixture
def endpoint(request, monkeypatch, tmp_path):
    stand_in = request.getfixturevalue("service")
    monkeypatch.setenv("OPENAI_BASE_URL", stand_in.url)
    monkeypatch.setenv("OPENAI_API_KEY", "loopback-only")
    monkeypatch.setenv("BACKCHANNEL_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("BACKCHANNEL_ANALYSIS__ENABLED", "true")
    stand_in.says("Good to have us all here.")
    return stand_in


async def findings():
    return [(found.verdict, found.detail) for found in await check_up() if found.subject == "captions"]


def test_the_openai_package_lists_the_default_model_with_no_shutdown_date():
    model = caption_model(Settings(openai_api_key="unused"))
    assert model in get_args(chat_model.ChatModel)
    _, deprecated = Path(chat_model.__file__).read_text().split("Deprecated values")
    assert '"gpt-4o-mini"' in deprecated and f'"{model}"' not in deprecated


async def test_doctor_asks_for_one_caption(endpoint):
    assert await findings() == [("ok", "'gpt-6-luna' answers at its endpoint: Good to have us all here.")]
    assert endpoint.keys == ["Bearer loopback-only"]


@pytest.mark.parametrize(
    ("status", "cure"), [(401, "OPENAI_API_KEY"), (404, "CAPTION_MODEL"), (429, "credit"), (503, "running")]
)
async def test_doctor_names_the_cure_for_a_failing_endpoint(endpoint, status, cure):
    endpoint.status = status
    [(verdict, detail)] = await findings()
    assert verdict == "problem" and cure in detail and "loopback-only" not in detail


async def test_doctor_warns_of_poor_answers_and_of_shutdowns(endpoint, monkeypatch):
    monkeypatch.setenv("BACKCHANNEL_ANALYSIS__IMAGE_MODEL", "painter")
    endpoint.says("")
    endpoint.shutdown_dates["painter"] = "2027-02-10"
    poor, ending = await findings()
    assert poor[0] == ending[0] == "warning"
    assert "no caption" in poor[1] and "'painter' shuts down on 2027-02-10" in ending[1]


async def test_doctor_sends_nothing_while_analysis_is_off(endpoint, monkeypatch):
    monkeypatch.setenv("BACKCHANNEL_ANALYSIS__ENABLED", "false")
    assert await findings() == endpoint.requests == []
