"""The conversation as the team sees it: a thread under the card."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial

import discord

from cogs.platform import modlog, posting
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, THREAD_CAP, ignoring
from cogs.platform.posting import Post
from cogs.platform.refused_text import post_what_is_allowed
from nudges.cases import Case
from nudges.servers import Server

_HAS_A_THREAD = 160004


async def find_entry(
    core: Core, server: Server, case: Case, mark: str, since: datetime
) -> discord.Message | None:
    with modlog.log_channel(core, server) as log_id:
        # A thread shares its card's id, and a restored backup may not know that there is one.
        if thread_id := case.log_thread_id or case.card_id:
            with suppress(discord.Forbidden):
                if found := await posting.find(core, thread_id, mark, since):
                    return found
        return await posting.find(core, log_id, mark, since)


async def post_entry(core: Core, server: Server, case: Case, post: Post) -> discord.Message:
    """Under the card; where no thread can be had, in the log itself."""
    with modlog.log_channel(core, server) as log_id:
        if case.card_channel_id == log_id:
            with ignoring(*OUT_OF_REACH, THREAD_CAP):
                thread_id = case.log_thread_id or await _start_thread(core, case)
                return await post_what_is_allowed(post, partial(posting.send, core, thread_id))
        return await post_what_is_allowed(post, partial(posting.send, core, log_id))


async def _start_thread(core: Core, case: Case) -> int:
    # Bare HTTP, since the server may be on another process's shard.
    http = core.bot.http
    try:
        thread = await http.start_thread_with_message(
            case.card_channel_id or 0,
            case.card_id or 0,
            name=f"Case {case.number}",
            auto_archive_duration=1440,
        )
        thread_id = int(thread["id"])
    except discord.HTTPException as error:
        if error.code != _HAS_A_THREAD:
            raise
        # A message's thread shares its id.
        thread_id = case.card_id or 0
    await core.cases.update(case.id, lambda stored: replace(stored, log_thread_id=thread_id))
    if case.moderator_id is not None and not case.names_hidden:
        # Otherwise nobody would notice a reply under an old card.
        with ignoring(*OUT_OF_REACH):
            await http.add_user_to_thread(thread_id, case.moderator_id)
    return thread_id
