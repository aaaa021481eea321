"""Lines of statistics and history."""

from collections import Counter

import discord

from cogs.nudges.views import card_link, status_of
from nudges.cases import Case, message_link
from nudges.team_notes import TeamNote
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
        f"> {shorten(' '.join(case.text.split()), 200)}"
    )


def note_entry(note: TeamNote, writer: str, words: str, room: int) -> str:
    link = message_link(note.guild_id, note.log_channel_id, note.message_id or 0)
    head = f"{discord.utils.format_dt(note.created_at, 'R')} by {writer} · [in the log]({link})"
    return shorten(f"{head}\n> {' '.join(words.split())}", room)
