"""Keeps a flag's card in step with the flag."""

from collections.abc import Sequence
from dataclasses import replace

import discord

from cogs.clock import now
from cogs.core import Core
from cogs.delivery import modlog
from cogs.delivery.permissions import fetch_member, sees_log
from cogs.delivery.posting import Post
from cogs.interactions.components import Colours, button, view_of
from cogs.names import Names
from cogs.nudging.card import HIDDEN
from cogs.nudging.picker import template_buttons
from cogs.nudging.targets import Target
from nudges.flags import Flag, FlagState
from nudges.tables import rescheduled
from nudges.templates.template import Template
from nudges.text import counted

_QUICK_TEMPLATES = 5
_FLAGGERS_SHOWN = 8


async def resolve_flag(core: Core, message_id: int, *, by: int, case_number: int | None = None) -> None:
    if await core.flags.resolve(message_id, by=by, now=now(), case_number=case_number):
        await advance_flag(core, str(message_id))


async def advance_flag(core: Core, flag_id: str, *, first_try: bool = False) -> None:
    async with core.timer.working_on(f"flag {flag_id}"):
        if (flag := await core.flags.get(flag_id)) is None:
            return
        shown = await _show(core, flag, first_try=first_try) if flag.card_owed else None

        def settled(stored: Flag) -> Flag:
            stored = shown.noted_on(stored) if shown else stored
            return rescheduled(stored, now() if stored.card_owed else None)

        if settled_flag := await core.flags.update(flag, settled):
            core.timer.expect(settled_flag.due_at)


async def _show(core: Core, flag: Flag, *, first_try: bool) -> modlog.Shown:
    guild, server = core.guild(flag.guild_id), await core.servers.get(flag.guild_id, now())
    # Anyone could be behind a webhook, a reader of the log included.
    hidden = (
        flag.names_hidden
        or flag.member_id is None
        or sees_log(guild, server, await fetch_member(guild, flag.member_id))
    )
    flag = replace(flag, names_hidden=hidden)
    flaggers = await core.flags.flaggers(flag.id)
    templates = (await core.library.get(server)).templates(server.language)
    return await modlog.show_card(
        core,
        server,
        flag,
        lambda quote: _draw(flag, flaggers, templates, core.names, quote),
        first_try=first_try,
        revive=False,
    )


def _draw(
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
