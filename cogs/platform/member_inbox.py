"""The one path to a member: their private thread, else a new one, else a direct message.

A member who is timed out cannot answer in a thread, so for them the direct message comes first.
"""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime

import discord

from cogs.platform import empty_threads, posting
from cogs.platform.age_gates import is_age_restricted, is_gated
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import (
    CONTENT_REFUSED,
    DMS_REFUSED,
    NEEDS_2FA,
    OUT_OF_REACH,
    THREAD_CAP,
    MemberGone,
    Undeliverable,
    describe,
    ignoring,
    is_temporary,
)
from cogs.platform.member_views import draw
from cogs.platform.permissions import HOST_NEEDS, can_host_threads, can_read, fetch_member, missing
from nudges.cases import GIVE_UP_AFTER
from nudges.languages import translator
from nudges.member_messages import MemberMessage
from nudges.routing import Host, Inbox, Route, choose_hosts
from nudges.servers import Server


@dataclass(frozen=True, kw_only=True)
class Address:
    server: Server
    # Where the member wrote.
    channel_id: int
    previous: Inbox | None
    # As an interaction or the message cache last showed them, which may be out of date.
    member: discord.Member | None = None
    # Set when an earlier try, begun at this time, may have got through.
    tried_since: datetime | None = None
    # False when that try ended before it chose an inbox, so that there is nowhere to look.
    was_aimed: bool = True
    # For news that is not worth a thread while a direct message can bring it.
    prefers_dm: bool = False
    # False when someone who can read private threads must not see it.
    allows_thread: bool = True
    # Called when Discord refuses the words: gives the message with fewer of them, while there is one.
    plainer: Callable[[], Awaitable[MemberMessage | None]] | None = None


async def deliver(
    core: Core, outgoing: MemberMessage, address: Address, aim: Callable[[Inbox], Awaitable[None]]
) -> discord.Member | None:
    """Returns the member as they are now, or None if they have left since it arrived.

    `aim` must record each inbox before we write to it. Raises `Undeliverable` only when the letter is
    known not to have arrived, or when we are no longer allowed to find out.
    """
    return await MemberInbox(core, outgoing, address, aim).run()


class MemberInbox:
    def __init__(
        self, core: Core, outgoing: MemberMessage, address: Address, aim: Callable[[Inbox], Awaitable[None]]
    ) -> None:
        self._core = core
        self._outgoing = outgoing
        self._post = draw(outgoing)
        self._address = address
        self._aim = aim
        self._guild = core.guild(address.server.guild_id)
        self._current_member: discord.Member | None = None
        self._obstacles: list[str] = []
        self._has_tried_dm = False
        self._is_gated = False

    async def run(self) -> discord.Member | None:
        try:
            member = await self._deliver()
        except Undeliverable:
            await self._tidy_up()
            raise
        await self._tidy_up()
        return member

    async def _tidy_up(self) -> None:
        """An interrupted try may have left a thread that this one did not write in."""
        previous = self._address.previous
        if self._address.tried_since and previous and previous.route is Route.THREAD:
            await empty_threads.discard_if_empty(self._core, previous.channel_id)

    async def _deliver(self) -> discord.Member | None:
        if await self._arrived_earlier():
            return await fetch_member(self._guild, self._outgoing.member_id)
        address, previous = self._address, self._address.previous
        was_dm = previous is not None and previous.route is Route.DM
        prefers_dm = address.prefers_dm and address.server.dm_fallback
        if (was_dm or prefers_dm or self._awaits_dm()) and await self._by_dm():
            return await self._member()
        if address.allows_thread:
            self._is_gated = await is_age_restricted(self._core, self._guild, address.channel_id)
            if await self._in_a_thread(None if was_dm else previous):
                return await self._member()
        if not address.server.dm_fallback and not was_dm:
            self._obstacles.append("Direct messages are switched off in `/setup`.")
        elif await self._by_dm():
            return await self._member()
        raise Undeliverable(" ".join(self._obstacles) + " `/doctor` lists the cures.")

    async def _in_a_thread(self, previous: Inbox | None) -> bool:
        """Or by a direct message after all, if they turn out to be timed out."""
        if previous is not None and await self._in_old_thread(previous):
            return True
        member = self._current_member or self._address.member or await self._member()
        if self._awaits_dm() and (await self._by_dm() or (previous and await self._in_old_thread(previous))):
            return True
        for host in self._hosts(member):
            if await self._in_new_thread(host):
                return True
        return False

    def _awaits_dm(self) -> bool:
        member = self._current_member or self._address.member
        can_try = self._address.server.dm_fallback and not self._has_tried_dm
        return can_try and member is not None and member.is_timed_out()

    async def _send(self, channel_id: int) -> discord.Message:
        # After a direct message has failed, a copy that we took back may still own the usual nonce.
        replaces = 0 if self._has_tried_dm else None
        while True:
            with ignoring(*CONTENT_REFUSED) as attempt:
                return await posting.send(self._core, channel_id, self._post, replaces=replaces)
            if plainer := self._address.plainer and await self._address.plainer():
                self._post = draw(plainer)
            elif attempt.rejection:
                raise attempt.rejection

    async def _arrived_earlier(self) -> bool:
        since, inbox = self._address.tried_since, self._address.previous
        if since is None:
            return False
        if inbox is not None and self._address.was_aimed:
            with ignoring(*OUT_OF_REACH) as look:
                if sent := await posting.find(self._core, inbox.channel_id, self._post.mark, since):
                    await self._aim(inbox)
                    return inbox.route is Route.DM or await self._confirm_found(inbox, sent)
            if look.rejection:
                raise Undeliverable(
                    "I was interrupted, and can no longer open their thread to see if it arrived."
                )
        if now() - since > GIVE_UP_AFTER:
            raise Undeliverable("I was cut off from Discord for so long that it would have come too late.")
        return False

    async def _confirm_found(self, inbox: Inbox, sent: discord.Message) -> bool:
        self._current_member = await fetch_member(self._guild, self._outgoing.member_id)
        return self._current_member is None or await self._confirm(inbox, sent, add_member=True)

    async def _member(self) -> discord.Member:
        self._current_member = self._current_member or await fetch_member(
            self._guild, self._outgoing.member_id
        )
        if self._current_member is None:
            raise MemberGone
        return self._current_member

    async def _in_old_thread(self, inbox: Inbox) -> bool:
        """Writes first and checks after, so that the member waits for a single call."""
        parent = self._guild.get_channel(inbox.parent_id or 0)
        thread = self._guild.get_thread(inbox.channel_id)
        if parent is None or self._obstacle(parent, self._address.member) or (thread and thread.locked):
            return False
        await self._aim(inbox)
        with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED):
            sent = await self._send(inbox.channel_id)
            reopen = thread is None or thread.archived
            return await self._confirm(inbox, sent, add_member=True, reopen=reopen)
        return False

    async def _in_new_thread(self, host: Host) -> bool:
        channel = self._guild.get_channel(host.channel_id)
        if host.obstacle or not isinstance(channel, discord.TextChannel):
            self._obstacles.append(host.obstacle)
            return False
        _ = translator(self._outgoing.language)
        member = self._current_member or self._address.member or await self._member()
        with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED, THREAD_CAP) as attempt:
            # A nickname is the member's own text, and Discord can refuse it.
            for name in (_("A note for {name}").format(name=member.display_name)[:100], _("A note for you")):
                async with empty_threads.taking_turns(self._core, channel.id, name):
                    if thread := await self._make_thread(channel, name):
                        if await self._first_write(thread, member):
                            return True
                        break
        if attempt.rejection and attempt.rejection.code in (THREAD_CAP, NEEDS_2FA, *CONTENT_REFUSED):
            self._obstacles.append(describe(attempt.rejection))
        else:
            obstacle = self._obstacle(channel, await self._member())
            self._obstacles.append(obstacle or f"Discord refused a private thread in {channel.mention}.")
        return False

    async def _make_thread(self, channel: discord.TextChannel, name: str) -> discord.Thread | None:
        """None if Discord refuses the name."""
        with ignoring(*CONTENT_REFUSED):
            return await empty_threads.take_leftover(
                self._core, channel, name, self._outgoing.member_id
            ) or await channel.create_thread(
                name=name,
                type=discord.ChannelType.private_thread,
                invitable=False,
                auto_archive_duration=4320,
            )
        return None

    async def _first_write(self, thread: discord.Thread, member: discord.Member) -> bool:
        inbox = Inbox(Route.THREAD, thread.id, thread.parent_id)
        try:
            await self._aim(inbox)
            await thread.add_user(member)
            if await self._confirm(inbox, await self._send(thread.id)):
                return True
        except Exception as error:
            # After an outage, the next try goes on in this thread.
            if not is_temporary(error):
                await empty_threads.discard_if_empty(self._core, thread.id)
            raise
        await empty_threads.discard_if_empty(self._core, thread.id)
        return False

    async def _confirm(
        self, inbox: Inbox, sent: discord.Message, *, add_member: bool = False, reopen: bool = False
    ) -> bool:
        """Makes sure that the member can read what was sent, and answer it; if not, takes it back."""
        parent = self._guild.get_channel(inbox.parent_id or 0)
        self._current_member = self._current_member or await fetch_member(
            self._guild, self._outgoing.member_id
        )
        member = self._current_member
        if parent is not None and member is not None and can_read(parent, member) and not self._awaits_dm():
            with ignoring(*OUT_OF_REACH):
                if reopen:
                    await self._reopen(inbox.channel_id)
                if add_member:
                    # They may have left the thread; adding them twice does nothing.
                    await self._core.bot.http.add_user_to_thread(inbox.channel_id, self._outgoing.member_id)
                return True
        with ignoring(*OUT_OF_REACH):
            await sent.delete()
        await self._member()
        return False

    async def _reopen(self, thread_id: int) -> None:
        # A new message unarchives a thread, but not one that is locked.
        thread = await self._core.bot.fetch_channel(thread_id)
        if isinstance(thread, discord.Thread) and thread.locked:
            await thread.edit(archived=False, locked=False)
        elif isinstance(thread, discord.Thread) and thread.archived:
            await thread.edit(archived=False)

    async def _by_dm(self) -> bool:
        if self._has_tried_dm:
            return False
        member = await self._member()
        with ignoring(*OUT_OF_REACH, *DMS_REFUSED, *CONTENT_REFUSED) as attempt:
            channel = await member.create_dm()
            await self._aim(Inbox(Route.DM, channel.id))
            await self._send(channel.id)
        self._has_tried_dm = True
        if attempt.rejection:
            self._obstacles.append(describe(attempt.rejection))
        return attempt.rejection is None

    def _hosts(self, member: discord.Member) -> list[Host]:
        def host(channel: discord.abc.GuildChannel | None) -> Host | None:
            if channel is None or not can_host_threads(channel):
                return None
            return Host(channel.id, self._obstacle(channel, member))

        server = self._address.server
        source = self._guild.get_channel_or_thread(self._address.channel_id)
        channel = source.parent if isinstance(source, discord.Thread) else source
        own = host(channel)
        others = [] if own else [c for c in self._guild.text_channels if c.id != server.log_channel_id]
        others.sort(key=lambda other: channel is None or other.category_id != channel.category_id)
        fallback = host(self._guild.get_channel(server.fallback_channel_id or 0))
        hosts = choose_hosts(own, fallback, [found for other in others if (found := host(other))])
        if not hosts:
            self._obstacles.append("No text channel that they can read lets me make a private thread.")
        return hosts

    def _obstacle(self, channel: discord.abc.GuildChannel, member: discord.Member | None) -> str:
        if lacking := missing(channel, HOST_NEEDS):
            return f"In {channel.mention} I lack {', '.join(lacking)}."
        if member is not None and not can_read(channel, member):
            return f"They cannot read {channel.mention}."
        if is_gated(channel) != self._is_gated:
            return f"Only one of {channel.mention} and the message's channel is age-restricted."
        return ""
