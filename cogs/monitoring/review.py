"""Sends the engine's excerpts to the review model, within the budgets, and keeps track of how that goes."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta

import discord
import structlog

from analysis.captions.endpoint import Endpoint, EndpointFailure, NoUsableAnswer
from analysis.engine import Excerpt, Review
from analysis.review.advice import advice_for
from analysis.review.budget import HourlyBudget
from analysis.review.reviewer import Reviewer
from cogs.platform.clock import now
from cogs.platform.core import Core
from nudges.analysis_options import AnalysisOptions
from nudges.servers import Server

log = structlog.get_logger()

# While the endpoint is down, a card should not wait out a timeout each time.
_FAILURES_BEFORE_A_PAUSE = 3
_PAUSE = timedelta(minutes=1)
_REPORTED_FOR = timedelta(hours=1)
_MEANWHILE = "Cards still come, from my own reading of the chat."


class ReviewService:
    def __init__(self, core: Core, endpoint: Endpoint, options: AnalysisOptions) -> None:
        self._core = core
        self._reviewer = Reviewer(endpoint)
        self._budget = HourlyBudget(
            each_server=options.reviews_an_hour_per_server, in_all=options.reviews_an_hour
        )
        self._started_at = now()
        self._outcomes: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self._last_failure: tuple[datetime, NoUsableAnswer] | None = None
        self._is_failing = False
        self._outages_in_a_row = 0

    async def close(self) -> None:
        await self._reviewer.close()

    async def review(self, guild_id: int, excerpt: Excerpt) -> Review | None:
        """None where the local verdict must stand."""
        if self._budget.exhausted(guild_id, now()):
            self._count(guild_id, "over_budget")
            return None
        if self._is_paused():
            self._count(guild_id, "skipped")
            return None
        self._budget.spend(guild_id, now())
        self._count(guild_id, "requested")
        try:
            review = await self._reviewer.review(excerpt)
        except NoUsableAnswer as failure:
            self._note_failure(guild_id, failure)
            return None
        self._is_failing, self._outages_in_a_row = False, 0
        self._count(guild_id, f"rated_{review.rating}")
        return review

    def statistics(self, guild_id: int) -> str:
        counts = self._outcomes.get(guild_id, Counter())
        totals = {
            "sent to the model": counts["requested"],
            "found hurtful": counts["rated_2"] + counts["rated_3"],
            "with no usable answer": counts["late"] + counts["down"] + counts["unreadable"],
            "not sent: over the budget": counts["over_budget"],
            "not sent: the model was down": counts["skipped"],
        }
        used = self._budget.used(guild_id, now())
        lines = [f"**{used:,} of {self._budget.each_server:,}** requests used in the last hour"]
        if counts:
            lines.append(f"Excerpts since I started, {discord.utils.format_dt(self._started_at, 'R')}:")
        return "\n".join(lines + [f"**{count:,}** {label}" for label, count in totals.items() if count])

    def problems(self, server: Server) -> list[str]:
        found = []
        if whose := self._budget.exhausted(server.guild_id, now()):
            limit, setting = (
                (f"This server has used its {self._budget.each_server:,}", "REVIEWS_AN_HOUR_PER_SERVER")
                if whose == "server"
                else (f"All servers together have used their {self._budget.in_all:,}", "REVIEWS_AN_HOUR")
            )
            found.append(
                f"Review is over budget. {limit} requests for the hour. {_MEANWHILE} "
                f"Whoever runs me can raise `BACKCHANNEL_ANALYSIS__{setting}`."
            )
        if self._last_failure and self._is_failing and now() - self._last_failure[0] < _REPORTED_FOR:
            at, failure = self._last_failure
            found.append(
                f"Review failed {discord.utils.format_dt(at, 'R')}, because {failure}. {_MEANWHILE} "
                f"Whoever runs me should {discord.utils.escape_markdown(advice_for(failure))}."
            )
        return found

    def _is_paused(self) -> bool:
        is_down = self._outages_in_a_row >= _FAILURES_BEFORE_A_PAUSE
        return is_down and self._last_failure is not None and now() - self._last_failure[0] < _PAUSE

    def _note_failure(self, guild_id: int, failure: NoUsableAnswer) -> None:
        if isinstance(failure, EndpointFailure):
            self._outages_in_a_row += 1
            self._count(guild_id, "late" if failure.is_late else "down")
        else:
            self._outages_in_a_row = 0
            self._count(guild_id, "unreadable")
        if not self._is_failing:
            log.warning("review_failed", cause=str(failure))
        self._last_failure, self._is_failing = (now(), failure), True

    def _count(self, guild_id: int, outcome: str) -> None:
        self._outcomes[guild_id][outcome] += 1
        self._core.events[f"review_{outcome}"] += 1
