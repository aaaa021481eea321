"""The team's notes on a member. The words live in the mod log, so deleting that message deletes the note."""

from dataclasses import replace

import discord

from cogs.platform import modlog, posting
from cogs.platform.clock import now
from cogs.platform.components import Colours
from cogs.platform.core import Core
from cogs.platform.failures import CONTENT_REFUSED, OUT_OF_REACH, describe, ignoring
from cogs.platform.locks import Lock
from cogs.platform.permissions import can_read
from nudges.cases import message_link
from nudges.errors import Refusal
from nudges.servers import Server
from nudges.tables import HEAD_START, rescheduled, shard_key
from nudges.team_notes import TeamNote
from nudges.text import plain


async def add_note(core: Core, server: Server, *, note_id: str, member_id: int, by: int, text: str) -> str:
    """Returns the link to it."""
    guild = core.guild(server.guild_id)
    if obstacle := modlog.log_obstacle(guild, server):
        raise Refusal(f"Not saved. {obstacle}")
    if await modlog.members_can_read_log(guild, server, [member_id], at_large=False):
        raise Refusal("Not saved: a note is kept in the mod log, and they can read it there.")
    embed = discord.Embed(title="Team note", description=plain(text), colour=Colours.QUIET, timestamp=now())
    embed.add_field(name="Member", value=await core.names.fetch(guild, member_id))
    embed.add_field(name="By", value=core.names.get(by))
    post = posting.Post(mark=note_id, embed=embed.set_footer(text=f"Note {note_id}"))
    note = TeamNote(
        id=note_id,
        guild_id=guild.id,
        shard_key=shard_key(guild.id),
        created_at=now(),
        due_at=now() + HEAD_START,
        member_id=member_id,
        author_id=by,
        log_channel_id=server.log_channel_id or 0,
    )
    async with core.timer.working_on(note_id, Lock.NOTICE):
        await core.team_notes.add(note)
        with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED) as attempt:
            posted = await posting.send(core, note.log_channel_id, post)
        if attempt.rejection:
            await core.team_notes.forget(note_id)
            raise Refusal(f"Not saved. {describe(attempt.rejection)}")
        await _found_at(core, note, posted)
    return message_link(guild.id, note.log_channel_id, posted.id)


async def advance_note(core: Core, note_id: str) -> None:
    """After an interruption. A note that was not posted is gone, and its writer saw the command fail."""
    async with core.timer.working_on(note_id, Lock.NOTICE):
        note = await core.team_notes.get(note_id)
        if note is None or note.message_id:
            return
        if posted := await posting.find(core, note.log_channel_id, note.id, note.created_at):
            await _found_at(core, note, posted)
        else:
            await core.team_notes.forget(note_id)


async def read_note(core: Core, note: TeamNote, reader: discord.Member) -> str | None:
    """Its escaped words. None if they were deleted, which forgets the note too."""
    log = reader.guild.get_channel(note.log_channel_id)
    if log is not None and not can_read(log, reader):
        return "*It is in an earlier mod log, which you cannot read.*"
    with ignoring(*OUT_OF_REACH):
        posted = await posting.fetch(core, note.log_channel_id, note.message_id or 0)
        if posted is not None:
            return modlog.quote_on(posted)
        await core.team_notes.forget(note.id)
        return None
    return "*It is in a channel that I can no longer read.*"


async def _found_at(core: Core, note: TeamNote, posted: discord.Message) -> None:
    await core.team_notes.update(
        note.id, lambda stored: rescheduled(replace(stored, message_id=posted.id), None)
    )
