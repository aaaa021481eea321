"""A flag as the team sees it, and the word that its flaggers get."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import discord

from cogs.nudges.picker import template_buttons
from cogs.nudges.targets import Target
from cogs.nudges.timeout_offer import timeout_button
from cogs.nudges.views import HIDDEN
from cogs.platform import modlog
from cogs.platform.claims import claim_button, claim_line
from cogs.platform.components import Colours, button, view_of
from cogs.platform.member_views import draw, from_the_team
from cogs.platform.names import Names
from cogs.platform.posting import Post
from nudges.flags import Flag, FlagState
from nudges.languages import translator
from nudges.member_messages import FlagLookedAt
from nudges.templates.template import Template
from nudges.text import counted

_QUICK_TEMPLATES = 3
_FLAGGERS_SHOWN = 8
_FLAGGERS, _REASON = "Flagged by", "Reason"
MOST_REASONS = 5


@dataclass
class OnlyOnCard:
    """What a redrawn card must take from the posted one: reasons, and flaggers who erased their data."""

    reasons: list[str] = field(default_factory=list)
    flaggers: list[int] = field(default_factory=list)
    count: int = 0

    def read(self, card: discord.Embed) -> None:
        posted = [each.value or "" for each in card.fields if each.name == _REASON]
        self.reasons = list(dict.fromkeys([*posted, *self.reasons]))
        listed = " ".join(each.value or "" for each in card.fields if each.name == _FLAGGERS)
        self.flaggers = list(map(int, re.findall(r"<@(\d+)>", listed)))
        self.count = int(re.sub(r"\D", "", card.title or "") or 0)


def outcome_of(flag: Flag) -> str:
    return "Dismissed" if flag.state is FlagState.DISMISSED else f"Nudged in case {flag.case_number}"


def draw_card(
    flag: Flag,
    flaggers: Sequence[int],
    templates: Sequence[Template],
    names: Names,
    quote: str,
    *,
    kept: OnlyOnCard | None = None,
    offers_timeout: bool = False,
    names_dismisser: bool = False,
) -> Post:
    """`names_dismisser` holds even where other names are hidden."""
    kept, is_open = kept or OnlyOnCard(), flag.state is FlagState.OPEN
    flaggers = list(dict.fromkeys([*kept.flaggers, *flaggers]))
    embed = discord.Embed(
        title=f"Flagged by {counted(max(len(flaggers), kept.count), 'member')}",
        description=quote,
        colour=Colours.ATTENTION if is_open else Colours.QUIET,
        timestamp=flag.created_at,
    )
    embed.add_field(
        name="Author", value=names.get(flag.member_id) if flag.member_id else "A webhook or proxy"
    )
    embed.add_field(name="Message", value=f"[Jump]({flag.message_link}) in <#{flag.channel_id}>")
    if flag.member_id and flaggers:
        listed = ", ".join(map(names.get, flaggers[:_FLAGGERS_SHOWN])) + (
            " …" if flaggers[_FLAGGERS_SHOWN:] else ""
        )
        embed.add_field(name=_FLAGGERS, value=HIDDEN if flag.names_hidden else listed, inline=False)
    for reason in kept.reasons[:MOST_REASONS]:
        embed.add_field(name=_REASON, value=reason, inline=False)
    mark = modlog.card_mark(flag)
    history = button("History", "case-history", flag.member_id, mark, row=2, disabled=flag.member_id is None)
    items: list[discord.ui.Item[Any]] = [history]
    if is_open:
        if taken := claim_line(flag, names):
            embed.add_field(name="Taken", value=taken, inline=False)
        target = Target(
            channel_id=flag.channel_id, message_id=flag.message_id, member_id=flag.member_id, quote=quote
        )
        items = [
            *template_buttons(target, templates[:_QUICK_TEMPLATES]),
            button("More nudges", "picker", target.reference, 0, style=discord.ButtonStyle.primary, row=1),
            button("Dismiss", "dismiss", flag.id, row=1),
            *([timeout_button(target, row=1)] if offers_timeout else []),
            claim_button("claim-flag", flag, row=2),
            history,
        ]
    elif flag.names_hidden and not (names_dismisser and flag.state is FlagState.DISMISSED):
        embed.add_field(name="Status", value=outcome_of(flag), inline=False)
        items.append(button("By whom?", "flag-who", flag.id, row=2))
    else:
        embed.add_field(
            name="Status", value=f"{outcome_of(flag)} by {names.get(flag.resolved_by)}", inline=False
        )
    return Post(mark=mark, embed=embed, view=view_of(*items), quoting_fields=[_REASON])


@draw.register
def _draw_looked_at(outgoing: FlagLookedAt) -> Post:
    _ = translator(outgoing.language)
    label = _("Go to the message")
    lines = [
        from_the_team(outgoing.language, outgoing.server_name),
        outgoing.text,
        f"[{label}](<{outgoing.mark}>)",
    ]
    return Post(mark=outgoing.mark, content="\n".join(lines))
