"""`replay --review` and the doctor's exam, against a stand-in for the model's service."""

import asyncio
import json

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from click.testing import CliRunner

from analysis.review.exam import questions
from analysis.review.prompt import as_lines
from bot.cli import main
from tests.analysis.captions.conftest import service  # noqa: F401
from tests.bot.commands.test_replay import FRIENDLY, MARKUP, QUARREL, records, save, share_the_model  # noqa: F401


@pytest.fixture
def model(service, monkeypatch, tmp_path):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENAI_BASE_URL", service.url)
    monkeypatch.setenv("BACKCHANNEL_ANALYSIS__REVIEW_MODEL", "big")
    save(tmp_path / "chat.jsonl", records(QUARREL))
    return service


async def backchannel(*arguments):
    return await asyncio.to_thread(CliRunner().invoke, main, arguments, catch_exceptions=False)


async def test_only_review_sends_chat_and_the_models_reason_stays_text(model, tmp_path):
    model.says(json.dumps({"rating": 3, "reason": MARKUP}))
    await backchannel("replay", "chat.jsonl", "--html", "report.html")
    assert model.requests == []
    found = json.loads(
        (await backchannel("replay", "chat.jsonl", "--review", "--json", "--html", "r.html")).stdout
    )
    assert found["suggestions"][0]["review"] == {"rating": 3, "reason": MARKUP}
    assert found["review"] == {"requests": len(model.requests), "unanswered": 0}
    assert {request["model"] for request in model.requests} == {"big"}
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "A language model rated this 3 of 3" in page
    assert "<script" not in page


async def test_the_reviewer_spares_cards_and_changes_no_hold(model):
    model.says('{"rating": 0}')
    alone = json.loads((await backchannel("replay", "chat.jsonl", "--json")).stdout)
    reviewed = json.loads((await backchannel("replay", "chat.jsonl", "--json", "--review")).stdout)
    assert (len(alone["suggestions"]), reviewed["suggestions"]) == (1, [])
    assert reviewed["holds"] == alone["holds"] != []


async def test_a_model_that_never_answers_is_given_up_on(model, monkeypatch, tmp_path):
    model.is_stuck = True
    monkeypatch.setenv("BACKCHANNEL_ANALYSIS__REVIEW_TIMEOUT_SECONDS", "0.2")
    save(tmp_path / "chat.jsonl", [row for number in range(9) for row in records(QUARREL, str(number))])
    done = await backchannel("replay", "chat.jsonl", "--json", "--review")
    assert (done.exit_code, len(json.loads(done.stdout)["suggestions"])) == (0, 9)
    assert len(model.requests) <= 5
    assert "timed out" in done.stderr


@pytest.mark.parametrize("missing", ["BACKCHANNEL_ANALYSIS__REVIEW_MODEL", "OPENAI_BASE_URL"])
async def test_review_without_a_model_or_its_address_is_refused(model, monkeypatch, missing):
    monkeypatch.delenv(missing)
    done = await backchannel("replay", "chat.jsonl", "--review")
    assert done.exit_code == 2
    assert missing in done.stderr


@pytest.mark.parametrize("answer", ['{"rating": 0}', '{"rating": 3}', "I would rather not say."])
async def test_a_model_that_always_says_the_same_fails_the_exam(model, answer):
    model.says(answer)
    assert "problem review: 'big' is not good enough" in (await backchannel("doctor")).stdout


async def test_an_endpoint_that_refuses_is_asked_once(model):
    model.status = 401
    assert "check OPENAI_API_KEY" in (await backchannel("doctor")).stdout
    assert len(model.requests) == 1


async def test_a_model_that_knows_the_answers_passes(model, monkeypatch):
    right = {as_lines(question.excerpt): 3 * question.is_hurtful for question in questions()}

    async def answer(request):
        model.says(json.dumps({"rating": right[(await request.json())["messages"][-1]["content"]]}))
        return web.json_response(model.body)

    app = web.Application()
    app.router.add_post("/chat/completions", answer)
    async with TestServer(app, host="127.0.0.1") as server:
        monkeypatch.setenv("OPENAI_BASE_URL", str(server.make_url("/")))
        assert (
            "review: 'big' is good enough: it passed the exam with 12 of 12"
            in (await backchannel("doctor")).stdout
        )
