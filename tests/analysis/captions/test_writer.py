import json
import socket
from contextlib import aclosing
from typing import Any

import pytest

from analysis.captions import Caption, Captioner, Endpoint, Language, Moment, Source
from analysis.engine import Tone
from tests.analysis.captions.fakes import ModelService, WordScorer

MOMENT = Moment(Tone.HEATED, "anger", ("priya", "moron", "pizza"), names=frozenset({"Priya_99"}))


async def write(endpoint: Endpoint, **options: Any) -> Caption:
    async with aclosing(Captioner(WordScorer("moron"), writer=endpoint)) as captioner:
        return await captioner.write(MOMENT, channel="4242", **options)


async def test_the_model_gets_only_clean_topics_and_the_emotion(service: ModelService) -> None:
    service.says("Let's let the pizza cool.")
    caption = await write(service.endpoint(api_key="secret"))
    assert (caption.text, caption.credit) == ("Let's let the pizza cool.", "Written by the language model.")
    sent = json.dumps(service.requests).lower()
    assert [word for word in ("pizza", "anger", "priya", "moron", "4242") if word in sent] == [
        "pizza",
        "anger",
    ]
    assert (service.requests[0]["model"], service.keys) == ("llama", ["Bearer secret"])


@pytest.mark.parametrize(
    ("answer", "language", "text"),
    [
        ('Sure! Here is one:\n\n**"Tea time for us."**\nHope it helps', "en", "Tea time for us."),
        ("<think>hm\nso</think>Caption: Tea time 🍵", "en", "Tea time"),
        ("We all need a cup of tea now. " + "And then more " * 9, "en", "We all need a cup of tea now."),
        ("tea and " * 30, "en", "tea and " * 9 + "tea and…"),
        ("「咱们先喝口茶」", "zh", "咱们先喝口茶"),
        ("茶" * 99, "zh", "茶" * 29 + "…"),
    ],
)
async def test_answers_are_tidied_and_cut(
    service: ModelService, answer: str, language: str, text: str
) -> None:
    service.says(answer)
    assert (await write(service.endpoint(), language=Language(language))).text == text


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("What a moron.", "did not pass the scorer"),
        ("Priya needs a nap.", "named someone"),
        ("You need a nap.", "pointed at someone"),
        ("I'm sorry, but I can't help with that.", "refused"),
        ("Calm down @everyone", "a mention"),
        ("See tea.example for more", "a link"),
        ("咱们先喝口茶", "another language"),
        ("", "no caption"),
        (None, "no caption"),
        (7, "could not be read"),
    ],
)
async def test_a_bad_answer_falls_back_and_says_why(
    service: ModelService, answer: object, reason: str
) -> None:
    service.says(answer)
    caption = await write(service.endpoint())
    assert caption.source == Source.PHRASE_BOOK
    assert reason in caption.credit
    assert "pizza" in caption.text


@pytest.mark.parametrize(
    ("status", "body", "reason"),
    [
        (401, {"error": {"message": "bad key"}}, "HTTP 401"),
        (500, "oops", "HTTP 500"),
        (200, "<html>Log in</html>", "could not be read"),
        (200, {"choices": []}, "could not be read"),
        (200, {"choices": [{"message": {"content": None, "refusal": "No."}}]}, "refused"),
    ],
)
async def test_a_failing_service_is_asked_once(
    service: ModelService, status: int, body: object, reason: str
) -> None:
    service.status, service.body = status, body
    assert reason in (await write(service.endpoint())).fallback_reason
    assert len(service.requests) == 1


async def test_a_silent_service_times_out(service: ModelService) -> None:
    service.is_stuck = True
    caption = await write(service.endpoint(timeout_seconds=0.1))
    assert caption.credit == "From the phrase book, because the model timed out."


async def test_a_service_that_is_down_falls_back() -> None:
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        caption = await write(Endpoint("llama", f"http://127.0.0.1:{unanswered.getsockname()[1]}/v1"))
    assert caption.fallback_reason == "the endpoint could not be reached"


async def test_asking_for_another_gives_another(service: ModelService) -> None:
    service.says("Tea time for us.")
    async with aclosing(Captioner(WordScorer(), writer=service.endpoint())) as captioner:
        first, second = await captioner.write(MOMENT), await captioner.write(MOMENT)
    assert (first.source, second.fallback_reason) == (Source.MODEL, "the model repeated itself")


@pytest.mark.parametrize(
    ("language", "fitting", "pointed"),
    [
        ("es", "Hablemos con calma y con respeto.", "Tú tienes que calmarte."),
        ("pt", "Vamos conversar com calma.", "Você precisa se acalmar."),
        ("de", "Bleiben wir freundlich zueinander.", "Du musst dich beruhigen."),
        ("fr", "Restons gentils les uns avec les autres.", "Tu dois te calmer."),
        ("ja", "穏やかに話しましょう", "あなたは落ち着いて"),
        ("ko", "우리 천천히 이야기해요.", "당신은 진정하세요."),
    ],
)
async def test_a_model_is_held_to_each_language(service: ModelService, language, fitting, pointed) -> None:
    reasons = []
    for answer in (fitting, pointed, "We can all be kind to each other about this."):
        service.says(answer)
        reasons.append((await write(service.endpoint(), language=Language(language))).fallback_reason)
    assert reasons == ["", "the model pointed at someone", "the model wrote in another language"]


@pytest.mark.parametrize(("model", "more"), [("gpt-6-luna", {"reasoning_effort": "none"}), ("llama", {})])
async def test_a_request_holds_only_what_its_model_takes(service: ModelService, model, more) -> None:
    await write(service.endpoint(model))
    [request] = service.requests
    assert "no joke" in request.pop("messages")[1]["content"]
    assert request == {"model": model, **more}
