"""Replays a channel's recent history, to show what analysis would have done there."""

import asyncio
import io

import discord

from analysis.chat.message import ChatMessage
from analysis.replay import replay, summarise
from analysis.scoring.client import ScorerClient
from cogs.monitoring.channel_state import as_chat, is_read
from cogs.monitoring.policies import engine_settings
from cogs.platform.channels import ChatChannel
from cogs.platform.failures import OUT_OF_REACH, ignoring
from nudges.channel_choices import Policy
from nudges.errors import Refusal


async def backtest(
    scorer_client: ScorerClient, place: ChatChannel, policy: Policy, limit: int
) -> tuple[str, discord.File | None]:
    """The summary and the report. Nothing is stored or posted."""
    with ignoring(*OUT_OF_REACH) as attempt:
        newest_first = [
            as_chat(m, place, m.content) async for m in place.history(limit=limit) if is_read(m, policy)
        ]
    if attempt.rejection:
        raise Refusal(f"I cannot read {place.mention}. Allow me View Channel and Read Message History there.")
    await scorer_client.read(["hello"])
    summary, report = await asyncio.to_thread(_replay, scorer_client, newest_first[::-1], policy)
    return summary, discord.File(io.BytesIO(report.encode()), "backtest.html") if newest_first else None


def _replay(scorer_client: ScorerClient, messages: list[ChatMessage], policy: Policy) -> tuple[str, str]:
    # Jinja and the charts are of no use to a bot that nobody asks for a report.
    from analysis.replay.report import render_report

    result = replay(messages, scorer_client, engine_settings(policy), details=True)
    return summarise(result), render_report(
        result, sources=[f"#{messages[0].channel_name}"]
    ) if messages else ""
