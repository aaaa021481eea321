"""A flag as the team sees it."""

from collections.abc import Sequence

import discord

from cogs.nudges.picker import template_buttons
from cogs.nudges.targets import Target
from cogs.nudges.views import HIDDEN
from cogs.platform import modlog
from cogs.platform.components import Colours, button, view_of
from cogs.platform.names import Names
from cogs.platform.posting import Post
from nudges.flags import Flag, FlagState
from nudges.templates.template import Template
from nudges.text import counted

_QUICK_TEMPLATES = 5
_FLAGGERS_SHOWN = 8


def draw_card(
    flag: Flag, flaggers: Sequence[int], templates: Sequence[Template], names: Names, quote: str
) -> Post:
    is_open = flag.state is FlagState.OPEN
    embed = discord.Embed(
        title=f"Flagged by {counted(len(flaggers), 'member')}",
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
        embed.add_field(name="Flagged by", value=HIDDEN if flag.names_hidden else listed, inline=False)
    mark = modlog.card_mark(flag)
    history = button("History", "case-history", flag.member_id, mark, row=1, disabled=flag.member_id is None)
    if not is_open:
        outcome = "Dismissed" if flag.state is FlagState.DISMISSED else f"Nudged in case {flag.case_number}"
        by = "" if flag.names_hidden else f" by {names.get(flag.resolved_by)}"
        embed.add_field(name="Status", value=outcome + by, inline=False)
        return Post(mark=mark, embed=embed, view=view_of(history))
    target = Target(
        channel_id=flag.channel_id, message_id=flag.message_id, member_id=flag.member_id, quote=quote
    )
    view = view_of(
        *template_buttons(target, templates[:_QUICK_TEMPLATES]),
        button("More nudges", "picker", target.reference, 0, style=discord.ButtonStyle.primary, row=1),
        button("Dismiss", "dismiss", flag.id, row=1),
        history,
    )
    return Post(mark=mark, embed=embed, view=view)
