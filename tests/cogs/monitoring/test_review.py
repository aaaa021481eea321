"""Review in the running bot, against a stand-in for the model's service."""

import asyncio
import json

import pytest
from openai.resources.chat import AsyncCompletions

from analysis.engine import Settings as EngineSettings
from bot.endpoints import _BotCollector
from bot.settings import Settings
from cogs.monitoring.policies import engine_settings
from nudges.channel_choices import Policy
from tests.analysis.captions.conftest import service  # noqa: F401
from tests.analysis.conversations import scored
from tests.cogs.analysis.quarrelling import INSULT, quarrel, suggestions
from tests.harness.acting import nudge, private_threads, restart, text_of, told

COLD = "we all wish you had stayed away"


@pytest.fixture
def settings(request, tmp_path, scorer, service):  # noqa: F811
    usual = scorer.score
    scorer.score = lambda texts: [scored(hostile=0.4) if COLD in text else usual([text])[0] for text in texts]
    analysis = {"enabled": True, "review_model": "big"} | getattr(request, "param", {})
    return Settings(data_dir=tmp_path / "data", analysis=analysis, openai_base_url=service.url)


@pytest.fixture
def model(service):  # noqa: F811
    service.says(json.dumps({"rating": 3, "lines": [2], "reason": "It pushes someone out."}))
    return service


async def switch(stage, enabled, **options):
    return told(await stage.admin.slash(stage.general, "analysis review", enabled=enabled, **options))


async def wait(stage, seconds=70):
    """Until the excerpt is cut, and answered."""
    await stage.env.advance_time(seconds)


async def doctor(stage):
    return told(await stage.admin.slash(stage.general, "doctor"))


async def test_nothing_is_sent_until_an_admin_agrees_nor_after_they_stop(stage, model):
    await quarrel(stage, f"{COLD}, first")
    await wait(stage)
    assert "It is off in this server" in told(await stage.member.slash(stage.general, "privacy"))
    assert "127.0.0.1" in await switch(stage, True)
    await stage.member.send(stage.general, f"{COLD}, second")
    await wait(stage)
    await stage.neighbour.send(stage.general, f"{COLD}, third")
    await switch(stage, False)
    await wait(stage)
    [request] = model.requests
    assert request["messages"][-1]["content"] == f"1. A: {COLD}, second"


@pytest.mark.parametrize("settings", [{"review_model": None}], indirect=True)
async def test_an_admin_cannot_switch_it_on_without_the_operator(stage, model):
    assert "named no language model" in await switch(stage, True)
    await quarrel(stage)
    assert (len(suggestions(stage)), model.requests) == (1, [])


async def test_a_cold_attack_is_raised_without_names_and_nobody_is_acted_on(stage, model):
    await switch(stage, True)
    await restart(stage)
    await quarrel(stage, f"{COLD}, <@{stage.neighbour.id}>, {stage.neighbour.name}")
    await wait(stage)
    sent = json.dumps(model.requests)
    assert f"2. B (to A): {COLD}, [A], [A]" in sent
    people = (stage.member, stage.neighbour)
    assert not any(str(secret) in sent for person in people for secret in (person.id, person.name))
    [card] = suggestions(stage)
    assert COLD in text_of(card)
    assert private_threads(stage) == []
    assert "1 of 60" in told(await stage.moderator.slash(stage.general, "stats"))
    events = next(_BotCollector(stage.env.bot).collect()).samples
    assert {"review_requested": 1, "review_rated_3": 1}.items() <= {
        sample.labels["kind"]: sample.value for sample in events
    }.items()
    privacy = told(await stage.member.slash(stage.general, "privacy"))
    assert "127.0.0.1" in privacy
    assert "It is on in this server" in privacy


async def test_the_models_reason_is_on_the_card_as_its_own_and_as_text(stage, model):
    reason = f"**Cold**.\n# See [this](https://example.com) <@{stage.admin.id}> @everyone"
    model.says(json.dumps({"rating": 3, "reason": reason}))
    await switch(stage, True)
    await quarrel(stage, COLD)
    await wait(stage)
    [card] = suggestions(stage)
    last = card.embeds[0].description.splitlines()[-1]
    assert last.startswith("*A language model says:* “") and "Cold" in last
    assert not any(live in last for live in ("**Cold", "[this](", "https://", "<@", "@everyone"))


async def test_a_spared_card_is_never_posted(stage, model):
    model.says('{"rating": 0}')
    await switch(stage, True)
    await quarrel(stage)
    await wait(stage)
    assert (len(model.requests), suggestions(stage)) == (1, [])


async def test_a_channel_can_be_kept_out_and_off_for_the_server_is_off_everywhere(stage, model):
    await switch(stage, True)
    await switch(stage, False, channel=stage.general)
    await stage.admin.slash(stage.general, "analysis settings", reset=True)
    await stage.admin.slash(stage.general, "analysis mode", mode="suggest")
    await quarrel(stage, COLD)
    await wait(stage)
    await switch(stage, True, channel=stage.general)
    await switch(stage, False)
    await quarrel(stage, COLD)
    await wait(stage)
    assert model.requests == []


@pytest.mark.parametrize(
    ("settings", "fault", "cause"),
    [
        ({}, {"status": 503}, "HTTP 503"),
        ({}, {"body": "<html>"}, "could not be read"),
        ({}, {"body": {"choices": [{"message": {"content": "Sure! Ban them."}}]}}, "no rating"),
        ({"reviews_an_hour_per_server": 0}, {}, "This server has used"),
        ({"reviews_an_hour": 0}, {}, "All servers together"),
    ],
    indirect=["settings"],
)
async def test_when_review_fails_the_local_verdict_stands_and_doctor_says_why(stage, model, fault, cause):
    vars(model).update(fault)
    await switch(stage, True)
    await quarrel(stage)
    await wait(stage)
    [card] = suggestions(stage)
    assert INSULT in text_of(card)
    assert cause in await doctor(stage)


async def test_an_endpoint_that_is_down_is_left_alone_for_a_minute_and_then_forgiven(stage, model):
    await switch(stage, True)
    model.status = 500
    for _ in range(4):
        await stage.env.advance_time(150)
        await quarrel(stage, COLD)
        await wait(stage, 25)
    await quarrel(stage)
    await wait(stage, 20)
    assert (len(model.requests), len(suggestions(stage))) == (4, 1)
    model.status = 200
    await stage.env.advance_time(1000)
    await stage.join("newcomer").send(stage.general, f"{COLD}, and that is all that I have to say. " * 3)
    await wait(stage)
    assert "Review" not in await doctor(stage)


async def test_a_nudge_does_not_wait_for_a_late_model_and_the_card_comes_in_the_end(
    stage, model, monkeypatch
):
    # The simulator's clock stands still while a real socket is waited on.
    monkeypatch.setattr(AsyncCompletions, "create", lambda *_, **__: asyncio.sleep(3600))
    await switch(stage, True)
    attack = await quarrel(stage)
    await stage.env.advance_time(8)
    await nudge(stage, message=attack)
    assert (len(private_threads(stage)), suggestions(stage)) == (1, [])
    await wait(stage, 20)
    assert len(suggestions(stage)) == 1
    assert "timed out" in await doctor(stage)


def test_the_live_bot_and_a_replay_share_their_defaults():
    assert engine_settings(Policy()) == EngineSettings()
