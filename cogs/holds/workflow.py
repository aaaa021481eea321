"""Does whatever a hold still owes. Handlers and recovery run the very same steps."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

import discord

from cogs.holds import note, repost
from cogs.holds.eligibility import CONTENT_LIMIT
from cogs.holds.server_rules import obstacle_in_rules
from cogs.holds.views import notice_about, progress_on
from cogs.platform import automod, member_inbox, posting
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.failures import (
    CONTENT_REFUSED,
    NEEDS_2FA,
    OUT_OF_REACH,
    THREAD_CLOSED,
    Undeliverable,
    describe,
    ignoring,
)
from cogs.platform.locks import Lock
from cogs.platform.modlog import members_can_read_log
from cogs.platform.notices import advance_notice
from cogs.platform.router import unattended
from nudges.case_repository import latest_thread
from nudges.cases import message_link
from nudges.errors import Refusal
from nudges.holds import IN_QUEUE, Event, HeldMessage, Stage, allows, apply, event_told_by_note, moved
from nudges.member_messages import HoldUpdate
from nudges.routing import Inbox
from nudges.servers import Server
from nudges.tables import rescheduled

# The engine says when a waiting message moves on. This look is in case we failed to act on its word.
_SECOND_LOOK = timedelta(minutes=2)
# To see that Discord has not archived the thread with its buttons.
_THREAD_LOOK = timedelta(days=1)
_IN_DOUBT = (
    "Its author's note is gone or knows more than I do, as after a restored backup. "
    "They may have revised or withdrawn it, so it does not return by itself."
)


async def advance_hold(context: AnalysisContext, hold_id: str) -> None:
    core = context.core
    async with core.timer.working_on(hold_id, Lock.HOLD):
        hold = await core.holds.get(hold_id)
        if hold is not None and core.timer.owns(hold):
            await HoldWorkflow(context, await core.servers.get(hold.guild_id, now()), hold).run()


async def withdraw_all(context: AnalysisContext, member_id: int, guild_id: int | None) -> None:
    """Before an erasure, which would leave their notes promising a return."""
    core = context.core

    def withdrawn(hold: HeldMessage) -> HeldMessage:
        return apply(hold, Event.WITHDRAWN, now()) if allows(hold, Event.WITHDRAWN) else hold

    for hold in await core.holds.live_of(member_id):
        if guild_id in (None, hold.guild_id):
            async with unattended(core):
                async with core.timer.working_on(hold.id, Lock.HOLD):
                    await core.holds.update(hold.id, withdrawn)
                if core.timer.owns(hold):
                    await advance_hold(context, hold.id)
                else:
                    # The record will be gone before its own process looks.
                    await note.remove_buttons(core, hold)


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
        if not (first_try or self.hold.has_ended):
            await self._compare_with_note()
        if self.hold.stage is Stage.STORED and self.hold.was_blocked:
            await self._screen()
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
            was_blocked=self.hold.was_blocked,
            is_edit=self.hold.edit_of is not None and self.hold.stage is Stage.SUSPENDED,
        )

    async def _compare_with_note(self) -> None:
        posted = await note.fetch(self._core, self.hold)
        shown = progress_on(posted) if posted else None
        if event := event_told_by_note(self.hold, shown, is_inherited=self._context.inherited(self.hold)):
            await self.apply(event, _IN_DOUBT)
        if posted and self.hold.stage in IN_QUEUE:
            await note.keep_thread_open(self._core, self.hold)

    async def reach_author(self, member: discord.Member | None, tried_since: datetime | None = None) -> None:
        """Only a letter that has arrived proves that they can be told, so an empty one goes first."""
        core, hold = self._core, self.hold

        async def aim(inbox: Inbox) -> None:
            await self.update(
                lambda h: replace(
                    h, route=inbox.route, inbox_id=inbox.channel_id, inbox_parent_id=inbox.parent_id
                )
            )

        # The nudges' own lock, so that one member never gets two threads at once.
        async with core.timer.working_on(f"{hold.guild_id} {hold.member_id}", Lock.MEMBER):
            earlier = await core.holds.latest_thread(guild_id=hold.guild_id, member_id=hold.member_id)
            cases = await core.cases.history(guild_id=hold.guild_id, member_id=hold.member_id)
            address = member_inbox.Address(
                server=self._server,
                channel_id=hold.channel_id,
                previous=hold.inbox or latest_thread(cases) or earlier,
                member=member,
                tried_since=tried_since,
                was_aimed=hold.inbox is not None,
            )
            try:
                await member_inbox.deliver(core, self.letter(""), address, aim)
            except Undeliverable as error:
                raise Undeliverable(f"Its author cannot be told. {error}") from None
        with ignoring(*OUT_OF_REACH):
            if letter := await posting.find(core, self.hold.inbox_id or 0, hold.id, hold.created_at):
                await self.update(lambda h: replace(h, letter_id=letter.id))
                return
        raise Refusal("Its author cannot be told: I cannot read their thread.")

    async def _screen(self) -> None:
        hold, text = self.hold, self._context.cipher.open(self.hold).text
        edited_id = hold.edit_of or await automod.find_edited(
            self._core, channel_id=hold.channel_id, member_id=hold.member_id, text=text
        )
        if edited_id:
            await self.update(lambda stored: replace(stored, edit_of=edited_id))
            link = message_link(hold.guild_id, hold.channel_id, edited_id)
            await self.apply(Event.SEEMS_AN_EDIT, f"It seems to be an edit of [this message]({link}).")
            return
        # What cannot be scored is posted, as it would have stayed up.
        with suppress(Refusal):
            if self._context.evaluator:
                await self._context.evaluator.screen(hold, text)
        await self.apply(Event.SCREENED)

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
            elif attempt.rejection.code in (NEEDS_2FA, *THREAD_CLOSED):
                await self.apply(Event.CALLED_OFF, describe(attempt.rejection))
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
                raise Refusal(describe(attempt.rejection))
        except Refusal as refusal:
            await self.apply(Event.POST_REFUSED, str(refusal))
        else:
            await self.apply(Event.POSTED)
            self._core.events["message_returned"] += 1

    async def _earlier_copies(self, webhook: discord.Webhook, place: ChatChannel) -> list[int]:
        if self.hold.returned_after:
            return await repost.find_copies(webhook, place, self.hold)
        if self._context.inherited(self.hold):
            return await repost.find_unrecorded_copies(webhook, place, self.hold)
        return []

    async def _post_once(self, place: ChatChannel) -> None:
        webhook = await repost.fetch_webhook(self._core, place)
        copies = await self._earlier_copies(webhook, place)
        if not copies:
            author = await repost.check_author(place, self.hold.member_id)
            await self._check_words(place, author)
            newest = max(place.last_message_id or 0, self.hold.message_id)
            await self.update(lambda hold: replace(hold, returned_after=hold.returned_after or newest))
            original, language = self._context.cipher.open(self.hold), self._server.language
            if self.hold.was_blocked:
                original = replace(
                    original, author_name=author.display_name, avatar_url=author.display_avatar.url
                )
            async with self._context.room_for(original.files):
                files = repost.as_uploads(await self._context.cipher.fetch_files(self.hold))
                await repost.post_copy(webhook, place, self.hold, original, files, language)
            with ignoring(*OUT_OF_REACH):
                copies = await repost.find_copies(webhook, place, self.hold)
        await repost.remove_doubles(webhook, place, copies)

    async def _check_words(self, place: ChatChannel, author: discord.Member) -> None:
        hold, text = self.hold, self._context.cipher.open(self.hold).text
        if len(text) > CONTENT_LIMIT:
            raise Refusal("It is longer than a bot may post.")
        if hold.could_slip_past_automod and (
            obstacle := await obstacle_in_rules(place, author, text, is_revision=hold.is_revised)
        ):
            raise Refusal(obstacle)

    async def _update_letter(self) -> None:
        if self.hold.was_blocked and self.hold.letter_id is None and self.hold.stage in IN_QUEUE:
            # AutoMod has told them something, so it waits even if we cannot.
            with suppress(Undeliverable, Refusal):
                await self.reach_author(None, self.hold.stage_since)
        hold = self.hold
        if hold.letter_stage is not hold.stage and await note.rewrite(self._context, hold, self.letter("")):
            await self.update(lambda stored: replace(stored, letter_stage=hold.stage))


def _next_due(hold: HeldMessage) -> datetime | None:
    if hold.has_ended:
        return None
    return min(hold.time_runs_out_at or now() + _SECOND_LOOK, now() + _THREAD_LOOK)
