"""Replays a channel's recent history, to show what analysis would have done there."""

import asyncio
import io

import discord

from analysis.chat.message import ChatMessage
from analysis.replay import replay, summarise
from cogs.analysis.desk import Place
from cogs.analysis.live.policies import engine_settings
from cogs.analysis.live.reader import Reader
from cogs.analysis.live.rooms import as_chat, is_read
from cogs.delivery.failures import Attempt
from nudges.errors import Refusal
from nudges.watching.channels import Policy


async def backtest(
    reader: Reader, place: Place, policy: Policy, limit: int
) -> tuple[str, discord.File | None]:
    """The summary and the report. Nothing is stored or posted."""
    with Attempt() as attempt:
        newest_first = [
            as_chat(m, place, m.content) async for m in place.history(limit=limit) if is_read(m, policy)
        ]
    if attempt.rejection:
        raise Refusal(f"I cannot read {place.mention}. Allow me View Channel and Read Message History there.")
    await reader.read(["hello"])
    summary, report = await asyncio.to_thread(_replay, reader, newest_first[::-1], policy)
    return summary, discord.File(io.BytesIO(report.encode()), "backtest.html") if newest_first else None


def _replay(reader: Reader, messages: list[ChatMessage], policy: Policy) -> tuple[str, str]:
    # Jinja and the charts are of no use to a bot that nobody asks for a report.
    from analysis.replay.report import render_report

    result = replay(messages, reader, engine_settings(policy), details=True)
    return summarise(result), render_report(
        result, sources=[f"#{messages[0].channel_name}"]
    ) if messages else ""
