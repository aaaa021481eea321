"""Does whatever a hold still owes. Handlers and recovery run the very same steps."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta

import discord

from cogs.holds import repost
from cogs.platform import posting
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.failures import CONTENT_REFUSED, DMS_REFUSED, OUT_OF_REACH, ignoring
from cogs.platform.locks import Lock
from cogs.platform.member_views import draw
from cogs.platform.permissions import fetch_member
from nudges.errors import Refusal
from nudges.holds import IN_QUEUE, SUSPENDED_FOR, TIME_TO_REVISE, HeldMessage, Stage, moved
from nudges.member_messages import HoldUpdate
from nudges.routing import Inbox
from nudges.servers import Server
from nudges.tables import rescheduled
from nudges.text import plain, shorten

_DESCRIPTION_LIMIT = 4096
# The engine says when a waiting message moves on. This look is in case we failed to act on its word.
_SECOND_LOOK = timedelta(minutes=2)
_PATIENCE = {Stage.ASKED: TIME_TO_REVISE, Stage.SUSPENDED: SUSPENDED_FOR}


async def advance_hold(context: AnalysisContext, hold_id: str) -> None:
    core = context.core
    async with core.timer.working_on(hold_id, Lock.HOLD):
        hold = await core.holds.get(hold_id)
        if hold is not None and core.timer.owns(hold):
            await HoldWorkflow(context, await core.servers.get(hold.guild_id, now()), hold).run()


class HoldWorkflow:
    """Use it inside `timer.working_on(hold.id)`. `hold` shows how far it got, even after an error."""

    def __init__(self, context: AnalysisContext, server: Server, hold: HeldMessage) -> None:
        self.hold = hold
        self._context = context
        self._core = context.core
        self._server = server

    async def run(self, *, first_try: bool = False) -> None:
        if self.hold.stage is Stage.STORED:
            await self.move(Stage.LEFT_UP, "I was interrupted before I had deleted it.")
        if self.hold.stage is Stage.DELETING:
            await self._delete(first_try=first_try)
        if self.hold.stage in IN_QUEUE:
            await self._follow_verdict()
        if self.hold.stage in IN_QUEUE and not await self._update_letter():
            # They have not been given their words, so we have no right to keep them back.
            await self.move(Stage.RETURNING)
        if self.hold.stage is Stage.RETURNING:
            await self._return()
        # Another process may take a click in a direct message, and move it on from here.
        seen = self.hold.stage
        if self.hold.has_ended:
            await self._context.cipher.erase_files(self.hold)
        if self._context.evaluator and self.hold.stage not in (Stage.WAITING, Stage.ASKED):
            self._context.evaluator.let_go(self.hold)
        await self._update_letter()
        await self.update(lambda hold: rescheduled(hold, _next_due(hold)) if hold.stage is seen else hold)
        self._core.timer.expect(self.hold.due_at)

    async def update(self, edit: Callable[[HeldMessage], HeldMessage]) -> None:
        if (stored := await self._core.holds.update(self.hold, edit)) is None:
            await self._context.cipher.erase_files(self.hold)
            raise Refusal("Its author has had it erased.")
        self.hold = stored

    async def move(self, stage: Stage, obstacle: str = "") -> None:
        await self.update(lambda hold: moved(hold, stage, now(), obstacle=obstacle))

    def letter(self, words: str) -> HoldUpdate:
        return HoldUpdate(
            mark=self.hold.id,
            case_id=self.hold.id,
            member_id=self.hold.member_id,
            language=self._server.language,
            text=words,
            server_name=self._core.guild(self.hold.guild_id).name,
            channel_id=self.hold.channel_id,
            stage=self.hold.stage,
            is_revised=self.hold.is_revised,
        )

    async def _delete(self, *, first_try: bool) -> None:
        original = self._context.cipher.open(self.hold)
        with ignoring(*OUT_OF_REACH) as look:
            # Once more, because since we stored it, it may have been edited or deleted.
            message = await self._core.channel(self.hold.channel_id).fetch_message(self.hold.message_id)
        if isinstance(look.rejection, discord.NotFound):
            # On a later try, the likeliest deleter is the earlier one.
            await (
                self.move(Stage.LEFT_UP, "Someone has just deleted it.")
                if first_try
                else self.move(Stage.WAITING)
            )
        elif look.rejection:
            await self.move(
                Stage.LEFT_UP if first_try else Stage.SUSPENDED, "I can no longer read its channel."
            )
        elif message.content != original.text or len(message.attachments) != len(original.files):
            await self.move(Stage.LEFT_UP, "It has changed since I stored it.")
        else:
            with ignoring(*OUT_OF_REACH) as attempt:
                await message.delete()
            if attempt.rejection is None:
                await self.move(Stage.WAITING)
            elif isinstance(attempt.rejection, discord.NotFound):
                await self.move(
                    Stage.SUSPENDED, "Someone else may have deleted it, so it does not return by itself."
                )
            else:
                await self.move(
                    Stage.LEFT_UP, "Discord would not let me delete it. I need Manage Messages there."
                )

    async def _follow_verdict(self) -> None:
        stage = self.hold.stage
        if stage is Stage.WAITING:
            # A restart empties the emotion board, and on an empty board every message fits.
            verdict = (
                self._context.evaluator and self._context.evaluator.verdict(self.hold)
            ) or Stage.RETURNING
            await self.move(verdict)
        elif self.hold.stage_since + _PATIENCE[stage] <= now():
            await self.move(Stage.SUSPENDED if stage is Stage.ASKED else Stage.LAPSED)

    async def _return(self) -> None:
        # Outside the `try`: a missing key is the operator's to mend, and the timer keeps asking.
        self._context.cipher.open(self.hold)
        try:
            with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED) as attempt:
                await self._post_once(
                    await fetch_chat_channel(self._core, self.hold.guild_id, self.hold.channel_id)
                )
            if attempt.rejection:
                raise Refusal("Discord refused to post it. Is the channel locked?")
        except Refusal as refusal:
            await self.move(Stage.SUSPENDED, str(refusal))
        else:
            await self.move(Stage.RETURNED)
            self._core.events["message_returned"] += 1

    async def _post_once(self, place: ChatChannel) -> None:
        webhook = await repost.fetch_webhook(self._core, place)
        copies = await repost.find_copies(webhook, place, self.hold) if self.hold.returned_after else []
        if not copies:
            await self._check_author(place)
            newest = max(place.last_message_id or 0, self.hold.message_id)
            await self.update(lambda hold: replace(hold, returned_after=hold.returned_after or newest))
            original, language = self._context.cipher.open(self.hold), self._server.language
            async with self._context.room_for(original.files):
                files = repost.as_uploads(await self._context.cipher.fetch_files(self.hold))
                await repost.post_copy(webhook, place, self.hold, original, files, language)
            with ignoring(*OUT_OF_REACH):
                copies = await repost.find_copies(webhook, place, self.hold)
        await repost.remove_doubles(webhook, place, copies)

    async def _check_author(self, place: ChatChannel) -> None:
        """A webhook must not speak for someone whom the team has silenced meanwhile."""
        member = await fetch_member(place.guild, self.hold.member_id)
        if member is None:
            raise Refusal("Its author is no longer in this server.")
        granted = place.permissions_for(member)
        may_write = (
            granted.send_messages_in_threads if isinstance(place, discord.Thread) else granted.send_messages
        )
        if member.is_timed_out() or not may_write:
            raise Refusal("Its author may not write there just now.")

    async def _update_letter(self) -> bool:
        """False if it has never shown them their words, and now cannot."""
        hold = self.hold
        if hold.inbox is None or hold.letter_stage is hold.stage:
            return True
        with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED, *DMS_REFUSED):
            if letter := await self._fetch_letter(hold.inbox):
                await self._rewrite(letter)
                await self.update(lambda stored: replace(stored, letter_stage=hold.stage))
                return True
        return hold.letter_stage is not Stage.STORED or hold.stage is Stage.SUSPENDED

    async def _fetch_letter(self, inbox: Inbox) -> discord.Message | None:
        if self.hold.letter_id is None:
            return await posting.find(self._core, inbox.channel_id, self.hold.id, self.hold.created_at)
        return await posting.fetch(self._core, inbox.channel_id, self.hold.letter_id)

    async def _rewrite(self, letter: discord.Message) -> None:
        if self.hold.has_ended:
            # Our copy is gone by now. Theirs stays theirs.
            shown = letter.embeds[0] if letter.embeds else discord.Embed()
            post = draw(self.letter((shown.description or "") if shown.title else ""))
        else:
            post = draw(
                self.letter(shorten(plain(self._context.cipher.open(self.hold).text), _DESCRIPTION_LIMIT))
            )
        if self.hold.has_ended or self.hold.letter_stage is not Stage.STORED:
            await letter.edit(embed=post.embed, view=post.view)
            return
        async with self._context.room_for(self._context.cipher.open(self.hold).files):
            files = repost.as_uploads(await self._context.cipher.fetch_files(self.hold))
            await letter.edit(embed=post.embed, view=post.view, attachments=files)


def _next_due(hold: HeldMessage) -> datetime | None:
    if hold.has_ended:
        return None
    return hold.stage_since + _PATIENCE[hold.stage] if hold.stage in _PATIENCE else now() + _SECOND_LOOK
