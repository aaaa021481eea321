"""The way to the scorer, which it starts again if it dies or hangs."""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Protocol

import structlog

from analysis.scoring.process import ScorerFailed, ScoringProcess
from analysis.scoring.scores import Score
from reading.errors import BadInput, Refusal

log = structlog.get_logger()

FAILING = "The scorer is failing, so I am not reading chat. Nudges still work. The bot's log has the cause."
# A scorer that dies as it starts must not be started for every message.
_RESTART_EVERY = timedelta(minutes=1)
_PATIENCE_SECONDS = 120
_TEXTS_A_TURN = 32
_FAILURES = (ScorerFailed, BadInput, ModuleNotFoundError, OSError)
_utc_now = partial(datetime.now, UTC)


class ScorerChoice(Protocol):
    @property
    def scorer(self) -> str: ...
    @property
    def threads(self) -> int | None: ...


class ScorerClient:
    """It is a `Scorer` too, for the libraries that want one."""

    def __init__(self, options: ScorerChoice, clock: Callable[[], datetime] = _utc_now) -> None:
        self._clock = clock
        self.is_failing = False
        self._options = options
        self._process: ScoringProcess | None = None
        self._restart_at: datetime | None = None
        # One thread, so that requests take their turns in order.
        self._line = ThreadPoolExecutor(1, "scorer")

    async def start(self) -> None:
        """A wrong setting or a missing library stops the start. A broken model does not."""
        try:
            await asyncio.get_running_loop().run_in_executor(self._line, self._ask, ["hello"])
        except (ScorerFailed, OSError) as error:
            self._note(error)
        except BaseException:
            self.close()
            raise
        else:
            self._restart_at = None

    def close(self) -> None:
        self._restart_at = self._clock() + _RESTART_EVERY
        self._line.shutdown(wait=False, cancel_futures=True)
        if self._process is not None:
            self._process.close()

    def score(self, texts: Sequence[str]) -> list[Score]:
        """Blocks, so it is for other threads. A long list lets live chat in between its parts."""
        parts = (texts[start : start + _TEXTS_A_TURN] for start in range(0, len(texts), _TEXTS_A_TURN))
        return [score for part in parts for score in self._line.submit(self._ask, part).result()]

    async def read(self, texts: Sequence[str], *, skim: bool = False) -> list[Score]:
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                scores = await asyncio.get_running_loop().run_in_executor(self._line, self._ask, texts, skim)
        except _FAILURES as error:
            if isinstance(error, TimeoutError) and self._process is not None:
                self._process.close()
            self._note(error)
            raise Refusal(FAILING) from None
        if self.is_failing:
            log.info("scorer_recovered")
        self.is_failing = False
        return scores

    def _ask(self, texts: Sequence[str], skim: bool = False) -> list[Score]:
        if self._process is None or not self._process.is_alive:
            if self._restart_at is not None and self._clock() < self._restart_at:
                raise ScorerFailed("it is waiting to be started again")
            if self._process is not None:
                self._process.close()
            self._restart_at = self._clock() + _RESTART_EVERY
            self._process = ScoringProcess(self._options.scorer, self._options.threads)
        return self._process.skim(texts) if skim else self._process.score(texts)

    def _note(self, error: Exception) -> None:
        if not self.is_failing:
            log.error("scorer_failed", cause=str(error) or "it stopped answering")
        self.is_failing = True
