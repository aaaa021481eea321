"""Does whatever a case still owes. Handlers and recovery run the very same steps."""

from dataclasses import replace
from datetime import datetime

import discord

from cogs.nudges.timeout_offer import is_next_step
from cogs.nudges.views import draw_card, draw_review_request
from cogs.platform import member_inbox, modlog
from cogs.platform.age_gates import is_gated
from cogs.platform.alerts import with_ping
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.delivered import find_inbox
from cogs.platform.failures import OUT_OF_REACH, MemberGone, Undeliverable, describe, ignoring
from cogs.platform.locks import Lock
from cogs.platform.permissions import fetch_member
from nudges.alerts import Alert
from nudges.case_repository import latest_thread
from nudges.cases import PRESENCE_CHECK_EVERY, Case, Event, Kind, State, aimed, apply
from nudges.languages import N_, translator
from nudges.member_messages import NudgeMessage
from nudges.routing import Inbox, Route
from nudges.servers import Server
from nudges.tables import rescheduled

_RESTORED = "A backup was restored, and I cannot tell whether this had arrived. I did not send it again."
_NOTE_REFUSED = N_("Discord would not deliver this note. Use Reply to ask what it said.")
_TEXT_REFUSED = N_("We wrote to you, but Discord would not deliver our words. Use Reply to ask what we said.")


async def advance_case(core: Core, case_id: str) -> Case | None:
    """None if the case is gone. A process that lacks the case's server leaves it to the one that has it."""
    async with core.timer.working_on(case_id, Lock.CASE):
        case = await core.cases.get(case_id)
        if case is None or not core.timer.owns(case):
            return case
        server = await core.servers.get(case.guild_id, now())
        if server.removed_at and core.bot.get_guild(case.guild_id) is None:
            # Nothing can be done until we are invited back, or the server's data is erased.
            return await core.cases.update(case, lambda c: rescheduled(c, now() + PRESENCE_CHECK_EVERY))
        work = NudgeWorkflow(core, server, case)
        await work.run()
        return work.case


def nudge_message(
    guild: discord.Guild,
    server: Server,
    *,
    case_id: str,
    member_id: int,
    text: str,
    note: str,
    link: str,
    kind: Kind = Kind.NUDGE,
) -> NudgeMessage:
    return NudgeMessage(
        mark=f"{case_id}n",
        case_id=case_id,
        member_id=member_id,
        language=server.language,
        text=text,
        server_name=guild.name,
        note=note,
        message_link=link,
        got_it_button=server.got_it_button,
        kind=kind,
    )


class NudgeWorkflow:
    """Run it inside `timer.working_on(case.id)`. `case` shows how far it got, even after an error."""

    def __init__(self, core: Core, server: Server, case: Case, *, first_try: bool = False) -> None:
        self.case = case
        self._core = core
        self._server = server
        self._first_try = first_try
        self._guild = core.guild(case.guild_id)
        self._member: discord.Member | None = None
        self._history: list[Case] | None = None

    async def run(self, member: discord.Member | None = None) -> None:
        if self.case.state is State.SENDING and not self._first_try:
            await self._settle_if_restored()
        if self.case.state is State.SENDING and self.case.timeout_until and not self.case.is_timeout_applied:
            member = await self._time_out(self.case.timeout_until)
        if self.case.state is State.SENDING:
            await self._deliver(member)
        is_idle, check_presence = _is_past(self.case.idle_at), _is_past(self.case.presence_check_at)
        if self.case.card_owed or is_idle or check_presence or self.case.awaits_departure:
            await self._look_up_member()
        if is_idle:
            await self._close_as_idle()
        archived = self.case.archive_owed and await self._archive()
        shown = await self._show_card() if self.case.card_owed else None
        announced = self.case.review_owed and await self._announce_review(shown)

        def settled(case: Case) -> Case:
            if shown is not None:
                # A new card has no thread under it yet.
                thread_id = case.log_thread_id if shown.card_id == case.card_id else None
                case = replace(shown.noted_on(case), log_thread_id=thread_id)
            case = replace(
                case,
                presence_checked=case.presence_checked or check_presence,
                archive_owed=case.archive_owed and not archived,
                review_announced=case.review_announced or announced,
            )
            return rescheduled(case, case.next_due(now()))

        self.case = await self._core.cases.update(self.case, settled)
        self._core.timer.expect(self.case.due_at)

    async def _settle_if_restored(self) -> None:
        """A card follows the delivery. So if there is one, this case has come back with a backup."""
        core, case = self._core, self.case
        if not await modlog.is_in_log(core, self._server, modlog.card_mark(case), case.created_at):
            return
        inbox = await find_inbox(
            core,
            member_id=case.member_id,
            mark=self._outgoing().mark,
            since=case.created_at,
            likeliest=case.inbox or await self._earlier_thread(),
            threads=self._guild.threads,
        )
        if inbox is None:
            await self._apply(Event.UNDELIVERABLE, failure=_RESTORED)
            return
        self.case = await core.cases.update(
            case,
            lambda stored: replace(
                apply(aimed(stored, inbox), Event.DELIVERED, now()),
                is_timeout_applied=stored.timeout_until is not None,
            ),
        )

    async def _time_out(self, until: datetime) -> discord.Member | None:
        """The end is a fixed time, so doing this twice lengthens nothing."""
        member = await fetch_member(self._guild, self.case.member_id)
        failure = ""
        if member is None:
            failure = str(MemberGone())
        elif member.timed_out_until == until:
            pass
        elif member.is_timed_out():
            failure = "Someone else has timed them out meanwhile."
        elif until <= now():
            failure = "I was cut off from Discord until it would have been over."
        else:
            with ignoring(*OUT_OF_REACH) as attempt:
                # The audit log has more readers than the mod log, so it gets no name.
                member = await member.edit(timed_out_until=until, reason=f"Case {self.case.number}") or member
            failure = describe(attempt.rejection) if attempt.rejection else ""
        if failure:
            await self._apply(Event.UNDELIVERABLE, failure=failure)
        else:
            self.case = await self._core.cases.update(
                self.case, lambda c: replace(c, is_timeout_applied=True)
            )
        return member

    async def _deliver(self, member: discord.Member | None) -> None:
        # Two nudges at once for one member must not make two threads.
        async with self._core.timer.working_on(f"{self.case.guild_id} {self.case.member_id}", Lock.MEMBER):
            case = self.case
            address = member_inbox.Address(
                server=self._server,
                channel_id=case.channel_id,
                previous=case.inbox or await self._earlier_thread(),
                member=member,
                tried_since=None if self._first_try else case.created_at,
                was_aimed=case.inbox is not None,
                plainer=self._plainer,
            )
            try:
                self._member = await member_inbox.deliver(self._core, self._outgoing(), address, self._aim)
            except Undeliverable as error:
                await self._apply(Event.UNDELIVERABLE, failure=str(error))
                self._core.events["nudge_failed"] += 1
            else:
                if self._member and self._member.is_timed_out() and case.kind is not Kind.TIMEOUT:
                    await self._apply(Event.MEMBER_TIMED_OUT)
                await self._apply(Event.DELIVERED)
                self._core.events["nudge_delivered"] += 1

    async def _earlier_thread(self) -> Inbox | None:
        """A member has one thread on each side of the age gate."""
        gated = is_gated(self._guild.get_channel_or_thread(self.case.channel_id))
        history = await self._fetch_history()
        return latest_thread(
            [c for c in history if is_gated(self._guild.get_channel(c.inbox_parent_id or 0)) == gated]
        )

    def _outgoing(self) -> NudgeMessage:
        case, _ = self.case, translator(self._server.language)
        return nudge_message(
            self._guild,
            self._server,
            case_id=case.id,
            member_id=case.member_id,
            text=_(_TEXT_REFUSED) if Event.TEXT_REFUSED in case.facts else case.text,
            note=_(_NOTE_REFUSED) if Event.NOTE_REFUSED in case.facts else case.note,
            link=case.message_link,
            kind=case.kind,
        )

    async def _plainer(self) -> NudgeMessage | None:
        """The note gives way first, then the template's text."""
        if Event.TEXT_REFUSED in self.case.facts:
            return None
        has_note = self.case.note and Event.NOTE_REFUSED not in self.case.facts
        await self._apply(Event.NOTE_REFUSED if has_note else Event.TEXT_REFUSED)
        return self._outgoing()

    async def _aim(self, inbox: Inbox) -> None:
        self.case = await self._core.cases.update(self.case, lambda case: aimed(case, inbox))

    async def _apply(self, event: Event, failure: str = "") -> None:
        self.case = await self._core.cases.update(
            self.case, lambda c: apply(c, event, now(), failure=failure)
        )

    async def _fetch_history(self) -> list[Case]:
        if self._history is None:
            self._history = await self._core.cases.history(
                guild_id=self.case.guild_id, member_id=self.case.member_id
            )
        return self._history

    async def _look_up_member(self) -> None:
        self._member = self._member or await fetch_member(self._guild, self.case.member_id)
        if self._member is None:
            await self._apply(Event.MEMBER_LEFT)
        else:
            self._core.names.remember(self._member)

    async def _close_as_idle(self) -> None:
        # Asked again on the stored copy: a reply may have come in meanwhile.
        self.case = await self._core.cases.update(
            self.case, lambda case: apply(case, Event.CLOSED, now()) if _is_past(case.idle_at) else case
        )

    async def _archive(self) -> bool:
        thread = self._guild.get_thread(self.case.inbox_id or 0) if self.case.route is Route.THREAD else None
        if thread and not thread.archived and not await self._core.inboxes.is_in_use(thread.id):
            # If Discord says no, its own timer archives the thread later.
            with ignoring(*OUT_OF_REACH):
                await thread.edit(archived=True)
        return True

    async def _show_card(self) -> modlog.Shown:
        hidden = self.case.names_hidden or await modlog.members_can_read_log(
            self._guild, self._server, [self._member or self.case.member_id], at_large=False
        )
        case = replace(self.case, names_hidden=hidden)
        history = await self._fetch_history()
        await self._core.names.fetch(self._guild, case.moderator_id)
        earlier = [other for other in history if other.number < case.number]
        offers_timeout = case.kind is Kind.NUDGE and case.is_reproof and is_next_step(self._guild, earlier)
        return await modlog.show_card(
            self._core,
            self._server,
            case,
            lambda quote: draw_card(case, history, self._core.names, quote, offers_timeout=offers_timeout),
            first_try=self._first_try,
            revive=case.state is State.OPEN,
        )

    async def _announce_review(self, shown: modlog.Shown | None) -> bool:
        post = draw_review_request(shown.noted_on(self.case) if shown else self.case, self._core.names)
        post = await with_ping(self._core, self._server, post, Alert.SECOND_LOOK)
        await modlog.post_once(self._core, self._server, post, tried_since=self.case.created_at)
        return True


def _is_past(deadline: datetime | None) -> bool:
    return deadline is not None and deadline <= now()
