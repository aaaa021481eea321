"""Does whatever a hold still owes. Handlers and recovery run the very same steps."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta

import discord

from cogs.holds import repost
from cogs.holds.views import draw_note, notice_about
from cogs.platform import posting
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.failures import CONTENT_REFUSED, DMS_REFUSED, OUT_OF_REACH, ignoring
from cogs.platform.locks import Lock
from cogs.platform.modlog import members_can_read_log
from cogs.platform.notices import advance_notice
from cogs.platform.router import unattended
from nudges.errors import Refusal
from nudges.holds import IN_QUEUE, Event, HeldMessage, Stage, apply, moved
from nudges.member_messages import HoldUpdate
from nudges.routing import Inbox
from nudges.servers import Server
from nudges.tables import rescheduled
from nudges.text import plain, shorten

_DESCRIPTION_LIMIT = 4096
# The engine says when a waiting message moves on. This look is in case we failed to act on its word.
_SECOND_LOOK = timedelta(minutes=2)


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
        try:
            seen = await self._act(first_try=first_try)
        finally:
            # Also after an error, since the step that failed may have taken effect.
            await self.tell_team()
        await self.update(lambda hold: rescheduled(hold, _next_due(hold)) if hold.stage is seen else hold)
        self._core.timer.expect(self.hold.due_at)

    async def _act(self, *, first_try: bool) -> Stage:
        """Returns the stage that it has seen through."""
        if self.hold.stage is Stage.STORED:
            await self.apply(Event.CALLED_OFF, "I was interrupted before I had deleted it.")
        if self.hold.stage is Stage.DELETING:
            await self._delete(first_try=first_try)
        if self.hold.stage in IN_QUEUE:
            await self._follow_verdict()
        if self.hold.stage in IN_QUEUE:
            await self._update_letter()
        if self.hold.is_kept_from_its_author:
            await self.apply(Event.WORDS_NOT_DELIVERED)
        if self.hold.must_be_published:
            await self._return()
        seen = self.hold.stage
        if self.hold.has_ended:
            await self._context.cipher.erase_files(self.hold)
        if self._context.evaluator and self.hold.stage not in (Stage.WAITING, Stage.ASKED):
            self._context.evaluator.let_go(self.hold)
        await self._update_letter()
        return seen

    async def tell_team(self) -> None:
        core, hold = self._core, self.hold
        for follow in self._context.after_order:
            await follow(hold)
        if not hold.notice_owed:
            return
        title, text, by = notice_about(hold)
        is_hidden = await members_can_read_log(core.guild(hold.guild_id), self._server, [hold.member_id])
        notice = await core.notices.add(
            guild_id=hold.guild_id,
            title=title,
            text=text,
            actor_id=None if is_hidden else by,
            now=hold.stage_since,
            cause=f"{hold.id} {title} {by}",
        )
        await self.update(lambda stored: replace(stored, notice_owed=False))
        async with unattended(core):
            await advance_notice(core, notice.id)

    async def update(self, edit: Callable[[HeldMessage], HeldMessage]) -> None:
        if (stored := await self._core.holds.update(self.hold, edit)) is None:
            await self._context.cipher.erase_files(self.hold)
            raise Refusal("Its author has had it erased.")
        self.hold = stored

    async def apply(self, event: Event, obstacle: str = "") -> None:
        """Another process takes clicks in direct messages. If one has moved the hold on, that stands."""
        seen = self.hold.stage
        await self.update(
            lambda hold: apply(hold, event, now(), obstacle=obstacle) if hold.stage is seen else hold
        )

    async def move(self, stage: Stage, obstacle: str = "") -> None:
        """For programs written before `apply`."""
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
                self.apply(Event.CALLED_OFF, "Someone has just deleted it.")
                if first_try
                else self.apply(Event.DELETED)
            )
        elif look.rejection:
            await self.apply(
                Event.CALLED_OFF if first_try else Event.DELETION_IN_DOUBT,
                "I can no longer read its channel.",
            )
        elif message.content != original.text or len(message.attachments) != len(original.files):
            await self.apply(Event.CALLED_OFF, "It has changed since I stored it.")
        else:
            with ignoring(*OUT_OF_REACH) as attempt:
                await message.delete()
            if attempt.rejection is None:
                await self.apply(Event.DELETED)
            elif isinstance(attempt.rejection, discord.NotFound):
                await self.apply(
                    Event.DELETION_IN_DOUBT,
                    "Someone else may have deleted it, so it does not return by itself.",
                )
            else:
                await self.apply(
                    Event.CALLED_OFF, "Discord would not let me delete it. I need Manage Messages there."
                )

    async def _follow_verdict(self) -> None:
        if self.hold.stage is Stage.WAITING:
            verdict = self._context.evaluator and self._context.evaluator.verdict(self.hold)
            if verdict is None:
                # So too after a restart: that empties the emotion board, where then every message fits.
                await self.apply(Event.TALK_CALMED)
            elif verdict is Stage.ASKED:
                await self.apply(Event.TALK_STAYED_HEATED)
        elif self.hold.time_runs_out_at and self.hold.time_runs_out_at <= now():
            await self.apply(Event.TIME_RAN_OUT)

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
            await self.apply(Event.POST_REFUSED, str(refusal))
        else:
            await self.apply(Event.POSTED)
            self._core.events["message_returned"] += 1

    async def _post_once(self, place: ChatChannel) -> None:
        webhook = await repost.fetch_webhook(self._core, place)
        copies = await repost.find_copies(webhook, place, self.hold) if self.hold.returned_after else []
        if not copies:
            await repost.check_author(place, self.hold.member_id)
            newest = max(place.last_message_id or 0, self.hold.message_id)
            await self.update(lambda hold: replace(hold, returned_after=hold.returned_after or newest))
            original, language = self._context.cipher.open(self.hold), self._server.language
            async with self._context.room_for(original.files):
                files = repost.as_uploads(await self._context.cipher.fetch_files(self.hold))
                await repost.post_copy(webhook, place, self.hold, original, files, language)
            with ignoring(*OUT_OF_REACH):
                copies = await repost.find_copies(webhook, place, self.hold)
        await repost.remove_doubles(webhook, place, copies)

    async def _update_letter(self) -> None:
        hold = self.hold
        if hold.inbox is None or hold.letter_stage is hold.stage:
            return
        with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED, *DMS_REFUSED):
            if letter := await self._fetch_letter(hold.inbox):
                await self._rewrite(letter)
                await self.update(lambda stored: replace(stored, letter_stage=hold.stage))

    async def _fetch_letter(self, inbox: Inbox) -> discord.Message | None:
        if self.hold.letter_id is None:
            return await posting.find(self._core, inbox.channel_id, self.hold.id, self.hold.created_at)
        return await posting.fetch(self._core, inbox.channel_id, self.hold.letter_id)

    async def _rewrite(self, letter: discord.Message) -> None:
        if self.hold.has_ended:
            # Our copy is gone by now. Theirs stays theirs.
            shown = letter.embeds[0] if letter.embeds else discord.Embed()
            post = draw_note(self.letter((shown.description or "") if shown.title else ""))
        else:
            post = draw_note(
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
    return hold.time_runs_out_at or now() + _SECOND_LOOK
