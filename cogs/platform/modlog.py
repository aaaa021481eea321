"""Posts to the mod log, and keeps cards there up to date."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import TypeVar

import discord

from cogs.platform import posting
from cogs.platform.alerts import with_ping
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, Postponed, describe, ignoring
from cogs.platform.permissions import LOG_NEEDS, fetch_member, member_roles_that_see, missing, sees_log
from cogs.platform.posted_names import keep_names
from cogs.platform.posting import Post
from cogs.platform.refused_text import post_what_is_allowed
from nudges.alerts import Alert
from nudges.cases import Carded
from nudges.servers import Server

C = TypeVar("C", bound=Carded)

NO_QUOTE = "*The text is not shown here. Follow the link to read it.*"


def log_obstacle(guild: discord.Guild, server: Server) -> str:
    """Why the log cannot be written to, with the cure; empty if it can."""
    channel = guild.get_channel(server.log_channel_id or 0)
    if channel is None:
        return (
            "The mod log channel is gone or hidden from me. "
            "An admin can choose one with `/setup log_channel:`."
        )
    if lacking := missing(channel, LOG_NEEDS):
        return (
            f"In the mod log, {channel.mention}, I lack {', '.join(lacking)}. "
            "An admin can allow that under Edit Channel → Permissions."
        )
    return ""


@contextmanager
def log_channel(core: Core, server: Server) -> Iterator[int]:
    """Gives the log's id, and turns any refusal to write there into `Postponed`."""
    guild = core.bot.get_guild(server.guild_id)
    # With the server on another process's shard, we can only try.
    obstacle = log_obstacle(guild, server) if guild else ""
    if not obstacle:
        with ignoring(*OUT_OF_REACH) as attempt:
            yield server.log_channel_id or 0
            return
        cause = describe(attempt.rejection) if attempt.rejection else ""
        obstacle = f"Discord would not let me post in the mod log. {cause}"
    core.blocked_logs.add(server.guild_id)
    raise Postponed(obstacle)


async def post_once(core: Core, server: Server, post: Post, *, tried_since: datetime | None) -> None:
    with log_channel(core, server) as channel_id:
        if tried_since is None or await posting.find(core, channel_id, post.mark, tried_since) is None:
            await post_what_is_allowed(post, partial(posting.send, core, channel_id))


async def is_in_log(core: Core, server: Server, mark: str, since: datetime) -> bool:
    """False too if the log cannot be read."""
    with ignoring(*OUT_OF_REACH):
        return bool(server.log_channel_id and await posting.find(core, server.log_channel_id, mark, since))
    return False


def hold_quote(core: Core, record_id: str, quote: str) -> None:
    core.waiting_quotes[record_id] = quote


def quote_on(message: discord.Message | None) -> str:
    """Cards and pickers carry their own quote, so it needs no store and outlives a restart."""
    return (message.embeds[0].description if message and message.embeds else None) or NO_QUOTE


def card_mark(record: Carded) -> str:
    return f"{record.id}k"


@dataclass(frozen=True)
class Shown:
    """Where a card is, and which revision of its record it shows."""

    channel_id: int | None
    card_id: int | None
    revision: int
    names_hidden: bool

    def noted_on(self, record: C) -> C:
        return replace(
            record,
            card_channel_id=self.channel_id,
            card_id=self.card_id,
            card_revision=self.revision,
            names_hidden=self.names_hidden,
        )


async def show_card(
    core: Core,
    server: Server,
    record: Carded,
    draw: Callable[[str], Post],
    *,
    first_try: bool,
    revive: bool,
    alert: Alert | None = None,
    recall: Callable[[discord.Embed], None] | None = None,
) -> Shown:
    """Posts or edits a card; `draw` is given the quote.

    A card that someone deleted, or that sits in a former log, is posted again only with `revive`.
    With `alert`, its first posting may ping the alert role. `recall` is shown a posted card before `draw`.
    """
    with log_channel(core, server) as channel_id:
        card = None
        if record.card_id and record.card_channel_id == channel_id:
            card = await posting.fetch(core, channel_id, record.card_id)
        if card is None and record.card_id and not revive:
            return Shown(record.card_channel_id, record.card_id, record.revision, record.names_hidden)
        if card is None and not first_try:
            card = await posting.find(core, channel_id, card_mark(record), record.created_at)
        if card is None:
            post = draw(core.waiting_quotes.get(record.id, NO_QUOTE))
            if alert and not record.card_id:
                post = await with_ping(core, server, post, alert)
            card = await post_what_is_allowed(
                post, partial(posting.send, core, channel_id, replaces=record.card_id)
            )
        else:
            posted = card.embeds[0] if card.embeds else discord.Embed()
            if recall:
                recall(posted)
            post = draw(quote_on(card))
            if not record.names_hidden:
                keep_names(post.embed, posted)
            await post_what_is_allowed(post, partial(_redraw, card), posted=posted)
    core.waiting_quotes.pop(record.id, None)
    return Shown(channel_id, card.id, record.revision, record.names_hidden)


async def _redraw(card: discord.Message, post: Post) -> discord.Message:
    return await card.edit(embed=post.embed, view=post.view)


async def members_can_read_log(
    guild: discord.Guild,
    server: Server,
    member_ids: Iterable[int | discord.Member | None],
    *,
    at_large: bool = True,
) -> bool:
    """The one rule for leaving a moderator's name off the log: someone whom the act concerns can read it.

    None stands for whoever is behind a webhook, who could be anyone. `at_large` is for acts that concern a
    whole channel or server.
    """
    log = guild.get_channel(server.log_channel_id or 0)
    if log is None:
        # Nothing can be posted, and the question is asked again when something can.
        return False
    if at_large and member_roles_that_see(log, server):
        return True
    for who in member_ids:
        if who is None or sees_log(
            guild, server, await fetch_member(guild, who) if isinstance(who, int) else who
        ):
            return True
    return False
