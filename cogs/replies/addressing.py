"""Works out which team a member's typed message is for. One DM serves every server, so it never guesses."""

from dataclasses import dataclass
from datetime import timedelta

import discord

from cogs.platform import posting
from cogs.platform.clock import now
from cogs.platform.components import parse_action_id
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, ignoring
from nudges.cases import Case, State

# After so long, what they type is as likely to be about something else.
_STILL_CURRENT = timedelta(days=7)
_LOOK_BACK = 25


@dataclass(frozen=True)
class Addressee:
    # Set when there is no doubt.
    case: Case | None = None
    # Otherwise the cases that it could be for, one a server.
    choices: tuple[Case, ...] = ()
    spans_servers: bool = False
    # It answers a case that has expired or was erased.
    is_forgotten: bool = False


async def find_addressee(core: Core, message: discord.Message, in_inbox: list[Case]) -> Addressee:
    """`in_inbox` are the author's cases in that very thread or DM."""
    answered = message.reference and message.reference.resolved
    if not (isinstance(answered, discord.Message) and answered.author == core.bot.user):
        answered = None
    if message.guild and in_inbox:
        return Addressee(next((case for case in in_inbox if case.id == _case_id(answered)), in_inbox[0]))
    last_id = _case_id(answered or await _our_last_post(core, message))
    cases = await core.cases.of_member(message.author.id)
    cases = [case for case in cases if message.guild is None or case.guild_id == message.guild.id]
    last = next((case for case in cases if case.id == last_id), None)
    current = [case for case in cases if _is_current(case)]
    servers = {case.guild_id for case in current}
    if message.guild is None:
        servers |= await core.inboxes.servers_that_wrote(message.author.id, now() - _STILL_CURRENT)
    if last and (answered or (last in current and servers == {last.guild_id})):
        return Addressee(last)
    by_server: dict[int, Case] = {}
    for case in filter(None, [last, *current]):
        by_server.setdefault(case.guild_id, case)
    return Addressee(
        choices=tuple(by_server.values()),
        spans_servers=len(servers | by_server.keys()) > 1,
        is_forgotten=last_id is not None and last is None,
    )


def _is_current(case: Case) -> bool:
    if case.state is State.CLOSED:
        return now() - case.active_at <= _STILL_CURRENT
    return case.state is not State.FAILED


def _case_id(post: discord.Message | None) -> str | None:
    """Every message of a case has a Reply button. A note about anything else has none."""
    actions = filter(None, map(parse_action_id, posting.custom_ids(post) if post else []))
    return next((arguments[0] for name, arguments in actions if name == "answer"), None)


async def _our_last_post(core: Core, message: discord.Message) -> discord.Message | None:
    with ignoring(*OUT_OF_REACH):
        async for earlier in core.channel(message.channel.id).history(limit=_LOOK_BACK, before=message):
            if earlier.author == core.bot.user and not earlier.is_system():
                return earlier
    return None
