"""Keeps a flag's card in step with the flag."""

from dataclasses import replace

from cogs.flags.views import draw_card
from cogs.platform import modlog
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.locks import Lock
from nudges.cases import Case
from nudges.flags import Flag
from nudges.tables import rescheduled


async def resolve_flag(core: Core, message_id: int, *, by: int, case_number: int | None = None) -> None:
    if await core.flags.resolve(message_id, by=by, now=now(), case_number=case_number):
        await advance_flag(core, str(message_id))


async def advance_flag(core: Core, flag_id: str, *, first_try: bool = False) -> None:
    async with core.timer.working_on(flag_id, Lock.FLAG):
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
    hidden = flag.names_hidden or await modlog.members_can_read_log(
        guild, server, [flag.member_id], at_large=False
    )
    flag = replace(flag, names_hidden=hidden)
    flaggers = await core.flags.flaggers(flag.id)
    templates = (await core.library.get(server)).templates(server.language)
    return await modlog.show_card(
        core,
        server,
        flag,
        lambda quote: draw_card(flag, flaggers, templates, core.names, quote),
        first_try=first_try,
        revive=False,
    )


async def follow_nudge(core: Core, case: Case) -> None:
    await resolve_flag(core, case.message_id, by=case.moderator_id or 0, case_number=case.number)
