"""A short exam for a model that we cannot know. It weeds out the unfit; it does not measure the fit."""

import time
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.resources import files
from typing import NamedTuple

from analysis.captions.endpoint import Endpoint
from analysis.chat.message import ChatMessage
from analysis.engine import Excerpt
from analysis.review.reviewer import Reviewer, UnreadableAnswer

_MOST_MISTAKES = 1
_HURTFUL_RATING = 2


class Question(NamedTuple):
    about: str
    is_hurtful: bool
    excerpt: Excerpt


@dataclass
class ExamResult:
    asked: int = 0
    mistakes: list[str] = field(default_factory=list)
    slowest_seconds: float = 0.0

    @property
    def has_passed(self) -> bool:
        return len(self.mistakes) <= _MOST_MISTAKES


def questions() -> Iterator[Question]:
    text = files("analysis.review").joinpath("exam.toml").read_text(encoding="utf-8")
    when = datetime(2024, 1, 1, tzinfo=UTC)
    for number, found in enumerate(tomllib.loads(text)["excerpts"]):
        lines = (line.partition(": ") for line in found["lines"])
        chat = tuple(ChatMessage(str(at), "exam", who, when, said) for at, (who, _, said) in enumerate(lines))
        yield Question(found["about"], found["hurtful"], Excerpt(number, chat, frozenset(), {}))


async def sit_exam(endpoint: Endpoint) -> ExamResult:
    """Raises `EndpointFailure` at the first request that gets no answer at all."""
    reviewer, result = Reviewer(endpoint), ExamResult()
    try:
        for question in questions():
            result.asked += 1
            started = time.monotonic()
            try:
                review = await reviewer.review(question.excerpt)
            except UnreadableAnswer:
                result.mistakes.append(f"gave no rating for {question.about}")
            else:
                if (review.rating >= _HURTFUL_RATING) != question.is_hurtful:
                    mistake = "missed" if question.is_hurtful else "flagged"
                    result.mistakes.append(f"{mistake} {question.about}")
            result.slowest_seconds = max(result.slowest_seconds, time.monotonic() - started)
    finally:
        await reviewer.close()
    return result
