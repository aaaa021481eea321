"""Lines of statistics and history."""

from collections import Counter

import discord

from cogs.nudges.views import card_link, status_of
from nudges.cases import Case
from nudges.text import shorten


def ranking(counts: Counter[str], shown: int) -> str:
    top = counts.most_common(shown)
    rest = counts.total() - sum(count for _, count in top)
    return "\n".join(f"**{count:,}** {label}" for label, count in [*top, ("others", rest)] if count)


def history_entry(case: Case, sender: str | None) -> str:
    by = f" by {sender}" if sender else ""
    card = f" · [card]({card_link(case)})" if card_link(case) else ""
    return (
        f"{discord.utils.format_dt(case.created_at, 'R')}{by} · [message]({case.message_link}){card}\n"
        f"{status_of(case, names_hidden=sender is None)}\n"
        f"> {shorten(' '.join(case.text.split()), 300)}"
    )
