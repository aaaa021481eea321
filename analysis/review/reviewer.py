"""Asks an OpenAI-compatible endpoint about one excerpt at a time."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from analysis.captions.endpoint import Connection, Endpoint, NoUsableAnswer, hasty_options
from analysis.engine import Excerpt, Review
from analysis.review.advice import advice_for
from analysis.review.prompt import INSTRUCTIONS, as_lines, read_answer

# A replay stops asking an endpoint that fails this often in a row, or it would wait out every timeout.
_MOST_FAILURES_IN_A_ROW = 5


class UnreadableAnswer(NoUsableAnswer):
    """The endpoint works, but this answer was no review."""


class Reviewer:
    def __init__(self, endpoint: Endpoint) -> None:
        self._connection = Connection(endpoint)

    async def review(self, excerpt: Excerpt) -> Review:
        """Raises `NoUsableAnswer`, whose text says why and quotes nothing."""
        lines = as_lines(excerpt)
        async with self._connection.request() as client:
            # No temperature, token limit or response format: for each, some model or server refuses it.
            completion = await client.chat.completions.create(
                model=self._connection.model,
                messages=[{"role": "system", "content": INSTRUCTIONS}, {"role": "user", "content": lines}],
                extra_body=hasty_options(self._connection.model),
            )
            answer = completion.choices[0].message.content
        try:
            return read_answer(answer if isinstance(answer, str) else "", excerpt)
        except NoUsableAnswer as error:
            raise UnreadableAnswer(str(error)) from None

    async def close(self) -> None:
        await self._connection.close()


class BlockingReviewer:
    """For a replay, which waits for each answer. It answers None where the local verdict must stand."""

    def __init__(self, endpoint: Endpoint) -> None:
        self._last_failure: NoUsableAnswer | None = None
        self._reviewer = Reviewer(endpoint)
        # On a thread of its own, since the caller's may already have an event loop.
        self._thread = ThreadPoolExecutor(1, "reviewer")
        self._runner = asyncio.Runner()
        self._failures_in_a_row = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._thread:
            self._thread.submit(self._runner.run, self._reviewer.close())
            self._thread.submit(self._runner.close)

    @property
    def trouble(self) -> str:
        """Why some excerpts went unreviewed; empty if none did."""
        if (failure := self._last_failure) is None:
            return ""
        gave_up = self._failures_in_a_row >= _MOST_FAILURES_IN_A_ROW
        what = f"stopped after {_MOST_FAILURES_IN_A_ROW} failures in a row" if gave_up else "failed at times"
        return f"Review {what}, because {failure}, so the local verdict stood: {advice_for(failure)}."

    def __call__(self, excerpt: Excerpt) -> Review | None:
        if self._failures_in_a_row >= _MOST_FAILURES_IN_A_ROW:
            return None
        try:
            review = self._thread.submit(self._runner.run, self._reviewer.review(excerpt)).result()
        except NoUsableAnswer as error:
            self._last_failure = error
            is_up = isinstance(error, UnreadableAnswer)
            self._failures_in_a_row = 0 if is_up else self._failures_in_a_row + 1
            return None
        self._failures_in_a_row = 0
        return review
