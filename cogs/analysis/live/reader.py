"""The scorer, kept from taking anything else down with it."""

import asyncio
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import structlog

from analysis.scoring import backends
from analysis.scoring.scores import Score, Scorer
from cogs.analysis.options import Options
from cogs.clock import now
from nudges.errors import Refusal
from reading.errors import BadInput

log = structlog.get_logger()

FAILING = "The scorer is failing, so I am not reading chat. Nudges still work. The bot's log has the cause."
_RELOAD_EVERY = timedelta(minutes=1)


class Reader:
    """A `Scorer` that loads its model when it can, and tries again if it could not."""

    def __init__(self, options: Options) -> None:
        self.is_failing = False
        self._options = options
        self._scorer: Scorer | None = None
        self._loading = threading.Lock()
        self._load_at: datetime | None = None
        # Its own thread: a scorer that hangs must not use up those that the rest of the bot shares.
        self._thread = ThreadPoolExecutor(1, "scorer")

    async def start(self) -> None:
        """A wrong setting or a missing library stops the start. A broken model does not."""
        try:
            await asyncio.get_running_loop().run_in_executor(self._thread, self.score, ["hello"])
        except (BadInput, ModuleNotFoundError):
            raise
        except Exception:
            self.is_failing = True
            log.exception("scorer_failed")

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)

    def score(self, texts: Sequence[str]) -> list[Score]:
        """Blocks, so it is for other threads."""
        with self._loading:
            if self._scorer is None:
                if self._load_at is not None and now() < self._load_at:
                    raise RuntimeError("The model did not load.")
                self._load_at = now() + _RELOAD_EVERY
                self._scorer = backends.load_scorer(self._options.scorer, threads=self._options.threads)
        return self._scorer.score(texts)

    async def read(self, texts: Sequence[str]) -> list[Score]:
        try:
            scores = await asyncio.get_running_loop().run_in_executor(self._thread, self.score, texts)
        except Exception as error:
            if not self.is_failing:
                # The kind alone: an error's own words can quote the message that caused it.
                log.error("scorer_failed", cause=type(error).__name__)
            self.is_failing = True
            raise Refusal(FAILING) from None
        if self.is_failing:
            log.info("scorer_recovered")
        self.is_failing = False
        return scores
