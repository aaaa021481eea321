"""Lets all requests share one scorer, its batches and a cache."""

import asyncio
import hashlib
import heapq
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

from cachetools import LRUCache

from analysis.danmaku.filtering import comment_rudeness
from analysis.scoring.scores import Scorer
from bot.filter_service.refusal import Refusal

log = logging.getLogger(__name__)

_BATCH = 256
# A batch of long comments would keep a short request waiting for many seconds.
_BATCH_CHARACTERS = 20_000
_CACHED = 250_000
_MOST_WAITING_BYTES = 64_000_000
_BYTES_PER_TEXT = 100


@dataclass(order=True)
class _Job:
    turn: int
    unscored: list[str] = field(compare=False)
    found: dict[str, float] = field(compare=False)
    done: asyncio.Event = field(compare=False, default_factory=asyncio.Event)
    has_failed: bool = field(compare=False, default=False)


class Batcher:
    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        # By digest, so that no comment outlives its request and every entry is the same size.
        self._cache: LRUCache[bytes, float] = LRUCache(_CACHED)
        self._jobs: list[_Job] = []
        self._has_work = asyncio.Event()
        self._taken = 0
        self._waiting_bytes = 0

    async def rudeness(self, texts: Sequence[str]) -> list[float]:
        found: dict[str, float] = {}
        unscored = [text for text in dict.fromkeys(texts) if not self._recall(text, found)]
        if unscored:
            weight = sum(_BYTES_PER_TEXT + 2 * len(text) for text in texts)
            if self._waiting_bytes + weight > _MOST_WAITING_BYTES:
                raise Refusal(429, "Too many comments are waiting: try again shortly.", {"Retry-After": "10"})
            # A short request overtakes long ones, but each turn is later than the last, so none starves.
            job = _Job(self._taken + len(unscored), unscored, found)
            heapq.heappush(self._jobs, job)
            self._has_work.set()
            self._waiting_bytes += weight
            try:
                await job.done.wait()
            finally:
                self._waiting_bytes -= weight
            if job.has_failed:
                raise Refusal(500, "The scorer failed: see the service's log.")
        return [found[text] for text in texts]

    async def run(self) -> None:
        while True:
            await self._has_work.wait()
            batch, jobs = self._next_batch()
            try:
                scores = await asyncio.to_thread(comment_rudeness, self._scorer, list(batch)) if batch else []
                for (text, askers), rude in zip(batch.items(), scores, strict=True):
                    self._cache[_digest(text)] = rude
                    for job in askers:
                        job.found[text] = rude
            except Exception:
                log.exception("The scorer failed on a batch.")
                for job in jobs:
                    job.has_failed, job.unscored = True, []
            for job in jobs:
                if not job.unscored:
                    job.done.set()
            if not self._jobs:
                self._has_work.clear()

    def _next_batch(self) -> tuple[dict[str, list[_Job]], list[_Job]]:
        """Each text with the jobs that want it, and every job that was drawn on."""
        batch: dict[str, list[_Job]] = {}
        jobs, characters = [], 0
        while self._jobs:
            job = self._jobs[0]
            jobs.append(job)
            while job.unscored:
                if len(batch) >= _BATCH or characters >= _BATCH_CHARACTERS:
                    return batch, jobs
                text = job.unscored.pop()
                if not self._recall(text, job.found):
                    if text not in batch:
                        self._taken += 1
                        characters += len(text)
                    batch.setdefault(text, []).append(job)
            heapq.heappop(self._jobs)
        return batch, jobs

    def _recall(self, text: str, found: dict[str, float]) -> bool:
        key = _digest(text)
        if key not in self._cache:
            return False
        found[text] = self._cache[key]
        return True


def _digest(text: str) -> bytes:
    return hashlib.blake2b(text.encode(), digest_size=16).digest()
