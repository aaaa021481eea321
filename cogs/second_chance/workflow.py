"""Does whatever a blocked message still owes. Handlers and recovery run the very same steps."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta

import discord

from cogs.holds import repost
from cogs.holds.eligibility import CONTENT_LIMIT
from cogs.platform import automod, member_inbox, modlog, posting
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import (
    CONTENT_REFUSED,
    DMS_REFUSED,
    OUT_OF_REACH,
    THREAD_CAP,
    Undeliverable,
    describe,
    ignoring,
)
from cogs.platform.locks import Lock
from cogs.platform.router import unattended
from cogs.second_chance.cipher import BlockCipher
from cogs.second_chance.views import draw_card, note_buttons, quote_of, shows_an_end
from nudges.blocked_messages import BlockedMessage, BlockEvent, BlockState, apply
from nudges.case_repository import latest_thread
from nudges.cases import GIVE_UP_AFTER, message_link
from nudges.errors import Refusal
from nudges.hold_cipher import Original
from nudges.member_messages import BlockNote, BlockOutcome, MemberMessage
from nudges.routing import Inbox, Route
from nudges.servers import Server
from nudges.tables import HEAD_START, rescheduled, shard_key

_KEY_CHANGED = "I can no longer open its text: the bot's key or token has changed."


async def store_block(
    core: Core, cipher: BlockCipher, block: automod.Block, *, may_ask: bool = True
) -> BlockedMessage:
    blocked = BlockedMessage(
        id=secrets.token_hex(8),
        guild_id=block.guild_id,
        shard_key=shard_key(block.guild_id),
        created_at=now(),
        state_since=now(),
        due_at=now() + HEAD_START,
        channel_id=block.channel_id,
        message_id=block.edited_id or 0,
        member_id=block.member_id,
        rule_ids=tuple(block.rules),
        sealed=cipher.seal(block.text),
        can_be_posted=may_ask and can_be_posted(core, block),
    )
    await core.blocked_messages.add(blocked)
    return blocked


def can_be_posted(core: Core, block: automod.Block) -> bool:
    """Not an edit, a forum post's first message, or more than a webhook may say."""
    place = core.guild(block.guild_id).get_channel_or_thread(block.channel_id)
    # An archived thread is not in the cache.
    is_chat = place is None or isinstance(place, ChatChannel)
    return is_chat and block.edited_id is None and len(block.text) <= CONTENT_LIMIT


async def advance_blocked(
    core: Core, cipher: BlockCipher, blocked_id: str, *, first_try: bool = False
) -> BlockedMessage | None:
    async with core.timer.working_on(blocked_id, Lock.HOLD):
        blocked = await core.blocked_messages.get(blocked_id)
        if blocked is None or not core.timer.owns(blocked):
            return blocked
        work = _Workflow(core, cipher, await core.servers.get(blocked.guild_id, now()), blocked)
        await work.run(first_try=first_try)
        return work.blocked


async def withdraw_all(core: Core, cipher: BlockCipher, member_id: int, guild_id: int | None) -> None:
    """Before an erasure, which would leave a card and a note with buttons that do nothing."""

    def ended(blocked: BlockedMessage) -> BlockedMessage:
        events = filter(blocked.allows, (BlockEvent.AUTHOR_WITHDREW, BlockEvent.CANNOT_ASK))
        return apply(blocked, event, now()) if (event := next(events, None)) else blocked

    for blocked in await core.blocked_messages.open_for(guild_id=guild_id, member_id=member_id):
        async with unattended(core):
            async with core.timer.working_on(blocked.id, Lock.HOLD):
                await core.blocked_messages.update(blocked.id, ended)
            await advance_blocked(core, cipher, blocked.id)


class _Workflow:
    def __init__(self, core: Core, cipher: BlockCipher, server: Server, blocked: BlockedMessage) -> None:
        self.blocked = blocked
        self._core = core
        self._cipher = cipher
        self._server = server

    async def run(self, *, first_try: bool) -> None:
        if self.blocked.note_state and not self.blocked.has_ended:
            note = await self._find_note()
            if note and shows_an_end(note):
                await self._apply(BlockEvent.NOTE_SHOWS_AN_END)
        if self.blocked.expires_at and self.blocked.expires_at <= now():
            await self._apply(BlockEvent.TIME_RAN_OUT)
        if self.blocked.state is BlockState.OFFERED and self.blocked.note_state is None:
            await self._send_note(first_try=first_try)
        try:
            if self.blocked.state is BlockState.POSTING:
                await self._post()
            seen = self.blocked.state
            await self._update_note()
            if self.blocked.outcome_owed:
                await self._tell_outcome()
        finally:
            # Also after an error, since the step that failed may have taken effect.
            if self.blocked.card_owed:
                await self._show_card()
        await self._update(
            lambda stored: (
                rescheduled(stored, stored.expires_at)
                if stored.state is seen and not stored.card_owed
                else stored
            )
        )
        self._core.timer.expect(self.blocked.due_at)

    async def _update(self, edit: Callable[[BlockedMessage], BlockedMessage]) -> None:
        if (stored := await self._core.blocked_messages.update(self.blocked, edit)) is None:
            raise Refusal("Its author has had it erased.")
        self.blocked = stored

    async def _apply(self, event: BlockEvent, obstacle: str = "") -> None:
        """Another process takes clicks in direct messages. If one has moved it on, that stands."""
        seen = self.blocked.state
        await self._update(
            lambda stored: apply(stored, event, now(), obstacle=obstacle) if stored.state is seen else stored
        )

    async def _send_note(self, *, first_try: bool) -> None:
        blocked, text = self.blocked, self._cipher.open(self.blocked)
        has_arrived = text is not None and await self._deliver(
            BlockNote(
                mark=blocked.id,
                case_id=blocked.id,
                member_id=blocked.member_id,
                language=self._server.language,
                text=text,
                server_name=self._core.guild(blocked.guild_id).name,
                channel_id=blocked.channel_id,
                is_edit=bool(blocked.message_id),
                can_ask=blocked.can_be_posted,
            ),
            tried_since=None if first_try else blocked.created_at,
        )
        self._core.events["second_chance_offered"] += has_arrived
        if has_arrived and blocked.can_be_posted:
            await self._update(lambda stored: replace(stored, note_state=BlockState.OFFERED))
        elif self.blocked.allows(BlockEvent.CANNOT_ASK):
            await self._apply(BlockEvent.CANNOT_ASK)

    async def _tell_outcome(self) -> None:
        blocked = self.blocked
        outcome = BlockOutcome(
            mark=f"{blocked.id}o",
            case_id=blocked.id,
            member_id=blocked.member_id,
            language=self._server.language,
            text="",
            server_name=self._core.guild(blocked.guild_id).name,
            channel_id=blocked.channel_id,
            state=blocked.state,
            copy_link=message_link(blocked.guild_id, blocked.channel_id, blocked.copy_id)
            if blocked.copy_id
            else None,
        )
        await self._deliver(outcome, tried_since=blocked.state_since)
        await self._update(lambda stored: replace(stored, is_outcome_told=True))

    async def _deliver(self, outgoing: MemberMessage, *, tried_since: datetime | None) -> bool:
        core, blocked = self._core, self.blocked

        async def aim(inbox: Inbox) -> None:
            await self._update(
                lambda stored: replace(
                    stored, route=inbox.route, inbox_id=inbox.channel_id, inbox_parent_id=inbox.parent_id
                )
            )

        # Discord can refuse their words, as it does a blocked link.
        fallbacks = [replace(outgoing, text="")] if outgoing.text else []

        async def plainer() -> MemberMessage | None:
            return fallbacks.pop() if fallbacks else None

        # The nudges' own lock, so that one member never gets two threads at once.
        async with core.timer.working_on(f"{blocked.guild_id} {blocked.member_id}", Lock.MEMBER):
            theirs = {"guild_id": blocked.guild_id, "member_id": blocked.member_id}
            address = member_inbox.Address(
                server=self._server,
                channel_id=blocked.channel_id,
                previous=blocked.inbox
                or latest_thread(await core.cases.history(**theirs))
                or await core.holds.latest_thread(**theirs)
                or await core.blocked_messages.latest_thread(**theirs),
                # Unlike a nudge, this is still worth having after a long outage.
                tried_since=tried_since and max(tried_since, now() - GIVE_UP_AFTER + timedelta(minutes=1)),
                was_aimed=blocked.inbox is not None,
                plainer=plainer,
            )
            try:
                await member_inbox.deliver(core, outgoing, address, aim)
            except Undeliverable:
                return False
        return True

    async def _find_note(self) -> discord.Message | None:
        blocked = self.blocked
        with ignoring(*OUT_OF_REACH):
            return await posting.find(self._core, blocked.inbox_id or 0, blocked.id, blocked.created_at)
        return None

    async def _update_note(self) -> None:
        blocked = self.blocked
        is_unsent = blocked.note_state is None and blocked.state is BlockState.NEVER_ASKED
        if blocked.inbox is None or is_unsent or blocked.note_state is blocked.state:
            return
        with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
            if note := await self._find_note():
                await self._reopen(blocked.inbox)
                await note.edit(view=note_buttons(blocked.id, blocked.state, self._server.language))
        await self._update(lambda stored: replace(stored, note_state=blocked.state))

    async def _reopen(self, inbox: Inbox) -> None:
        """Nothing in an archived thread can be edited."""
        thread = self._core.guild(self.blocked.guild_id).get_thread(inbox.channel_id)
        if inbox.route is Route.THREAD and (thread is None or thread.archived):
            with ignoring(THREAD_CAP):
                await self._core.bot.http.edit_channel(inbox.channel_id, archived=False)

    async def _post(self) -> None:
        try:
            with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED) as attempt:
                await self._post_once(
                    await fetch_chat_channel(self._core, self.blocked.guild_id, self.blocked.channel_id)
                )
            if attempt.rejection:
                raise Refusal(describe(attempt.rejection))
        except Refusal as refusal:
            await self._apply(BlockEvent.COPY_REFUSED, str(refusal))
        else:
            await self._apply(BlockEvent.COPY_POSTED)
            self._core.events["second_chance_posted"] += 1

    async def _post_once(self, place: ChatChannel) -> None:
        webhook = await repost.fetch_webhook(self._core, place)
        copies = await repost.find_copies(webhook, place, self.blocked) if self.blocked.returned_after else []
        if not copies:
            if (text := self._cipher.open(self.blocked)) is None:
                raise Refusal(_KEY_CHANGED)
            author = await repost.check_author(place, self.blocked.member_id)
            newest = max(place.last_message_id or 0, place.id)
            await self._update(lambda stored: replace(stored, returned_after=stored.returned_after or newest))
            original = Original(
                text=text,
                author_name=author.display_name,
                avatar_url=author.display_avatar.url,
                reply_link=None,
                files=(),
            )
            await repost.post_copy(webhook, place, self.blocked, original, [], self._server.language)
            with ignoring(*OUT_OF_REACH):
                copies = await repost.find_copies(webhook, place, self.blocked)
        await repost.remove_doubles(webhook, place, copies)
        await self._update(lambda stored: replace(stored, copy_id=copies[-1] if copies else None))

    async def _show_card(self) -> None:
        core, blocked = self._core, self.blocked
        guild, text = core.guild(blocked.guild_id), self._cipher.open(blocked)
        if text is not None and blocked.card_id is None:
            edited_id = await automod.find_edited(
                core, channel_id=blocked.channel_id, member_id=blocked.member_id, text=text
            )
            await self._update(lambda stored: replace(stored, message_id=edited_id or 0))
        is_hidden = blocked.names_hidden or await modlog.members_can_read_log(
            guild, self._server, [blocked.member_id], at_large=False
        )
        drawn = replace(blocked, names_hidden=is_hidden, message_id=self.blocked.message_id)
        rules = [rule.name for rule in await automod.fetch_rules(guild) or () if rule.id in blocked.rule_ids]
        shown = await modlog.show_card(
            core,
            self._server,
            drawn,
            lambda quote: draw_card(drawn, rules, core.names, quote if text is None else quote_of(text)),
            first_try=False,
            revive=not blocked.has_ended,
        )
        await self._update(shown.noted_on)
