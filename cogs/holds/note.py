"""Keeps the note to a hold's author up to date, with their words and their files."""

import io
from dataclasses import replace

import discord

from cogs.holds.repost import as_uploads
from cogs.holds.views import draw_note, words_on
from cogs.platform import posting
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.core import Core
from cogs.platform.failures import (
    CONTENT_REFUSED,
    DMS_REFUSED,
    OUT_OF_REACH,
    THREAD_ARCHIVED,
    THREAD_CAP,
    ignoring,
)
from cogs.platform.permissions import missing
from nudges.hold_cipher import FileLabel
from nudges.holds import HeldMessage, Stage
from nudges.member_messages import HoldUpdate
from nudges.routing import Route
from nudges.text import plain, shorten

_DESCRIPTION_LIMIT = 4096
_MOST_FILES = 10
# For words that the note's own text cannot show whole.
_WORDS_FILE = "your-held-words.txt"


async def fetch(core: Core, hold: HeldMessage) -> discord.Message | None:
    """None if it is gone or out of reach."""
    if hold.inbox is not None:
        with ignoring(*OUT_OF_REACH):
            if hold.letter_id is None:
                return await posting.find(core, hold.inbox.channel_id, hold.id, hold.created_at)
            return await posting.fetch(core, hold.inbox.channel_id, hold.letter_id)
    return None


async def keep_thread_open(core: Core, hold: HeldMessage) -> None:
    """Discord archives a quiet thread sooner than a hold lapses, and then its buttons do nothing."""
    thread = core.guild(hold.guild_id).get_thread(hold.inbox_id or 0)
    if hold.route is Route.THREAD and (thread is None or thread.archived):
        await _unarchive(core, hold)


async def remove_buttons(core: Core, hold: HeldMessage) -> None:
    if posted := await fetch(core, hold):
        await posted.edit(view=None, suppress=posted.flags.suppress_embeds)


async def rewrite(context: AnalysisContext, hold: HeldMessage, news: HoldUpdate) -> bool:
    """False if it could not be done."""
    if (posted := await fetch(context.core, hold)) is None:
        return False
    with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED, *DMS_REFUSED):
        with ignoring(THREAD_ARCHIVED) as attempt:
            await _rewrite(context, hold, news, posted)
        if attempt.rejection:
            await _unarchive(context.core, hold)
            await _rewrite(context, hold, news, posted)
        return True
    return False


async def _unarchive(core: Core, hold: HeldMessage) -> None:
    with ignoring(*OUT_OF_REACH, THREAD_CAP):
        await core.bot.http.edit_channel(hold.inbox_id or 0, archived=False)


async def _rewrite(
    context: AnalysisContext, hold: HeldMessage, news: HoldUpdate, posted: discord.Message
) -> None:
    if hold.has_ended:
        # Our copy is gone by now. Theirs stays theirs.
        await _edit(posted, replace(news, text=words_on(posted)), posted.attachments, [], "")
        return
    original = context.cipher.open(hold)
    news = replace(news, text=shorten(plain(original.text), _DESCRIPTION_LIMIT))
    has_room = len(original.files) < _MOST_FILES and _may_attach(context.core, hold)
    as_file = original.text if has_room else ""
    theirs = [file for file in posted.attachments if file.filename != _WORDS_FILE]
    if theirs or hold.letter_stage is not Stage.STORED:
        await _edit(posted, news, theirs, [], as_file)
        return
    async with context.room_for(original.files):
        await _edit(posted, news, [], await context.cipher.fetch_files(hold), as_file)


def _may_attach(core: Core, hold: HeldMessage) -> bool:
    host = core.guild(hold.guild_id).get_channel(hold.inbox_parent_id or 0)
    return host is None or not missing(host, discord.Permissions(attach_files=True))


async def _edit(
    posted: discord.Message,
    news: HoldUpdate,
    kept: list[discord.Attachment],
    uploads: list[tuple[FileLabel, bytes]],
    as_file: str,
) -> None:
    """Discord can refuse their words, as it does a blocked link. Then they go in a file, or not at all."""

    async def show(news: HoldUpdate, as_file: str) -> None:
        post, files = draw_note(news), as_uploads(uploads)
        if as_file and (post.embed or news.is_text_refused):
            files.append(discord.File(io.BytesIO(as_file.encode()), _WORDS_FILE))
        await posted.edit(
            content=post.content,
            embed=post.embed or None,
            view=post.view,
            attachments=[*kept, *files],
            suppress=not post.embed,
            allowed_mentions=discord.AllowedMentions(
                everyone=False, roles=False, users=[discord.Object(news.member_id)]
            ),
        )

    refused = replace(news, is_text_refused=True)
    for version in (news, refused):
        with ignoring(*CONTENT_REFUSED):
            await show(version, as_file)
            return
    await show(refused, "")
