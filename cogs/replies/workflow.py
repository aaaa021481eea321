"""Carries one reply across: posted on its writer's side first, then copied to the other."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import discord

from cogs.nudges.views import timed_out_remark
from cogs.nudges.workflow import advance_case
from cogs.platform import member_inbox, posting
from cogs.platform.age_gates import is_gated
from cogs.platform.clock import now
from cogs.platform.components import Colours
from cogs.platform.core import Core
from cogs.platform.failures import (
    CONTENT_REFUSED,
    DMS_REFUSED,
    FILE_UNAVAILABLE,
    OUT_OF_REACH,
    MemberGone,
    Undeliverable,
    describe,
    ignoring,
    is_rejection,
    is_temporary,
)
from cogs.platform.locks import Lock
from cogs.platform.member_views import draw, words_in
from cogs.platform.modlog import members_can_read_log
from cogs.platform.permissions import fetch_member
from cogs.platform.quoting import in_words
from cogs.platform.refused_text import is_left_out
from cogs.replies import log_thread
from cogs.replies.views import draw_entry
from nudges.cases import Case, Event, aimed
from nudges.languages import N_, translator
from nudges.member_messages import Hint, OwnWords, TeamMessage
from nudges.relays import MEMBER_PART_SIZE, PART_SIZE, Relay, RelayState, Reply, Source
from nudges.routing import Inbox
from nudges.servers import Server
from nudges.tables import rescheduled
from nudges.text import split

# What every server accepts in one message, whatever its boosts.
_UPLOAD_LIMIT = 10 * 1024 * 1024
TEXT_REFUSED = N_(
    "Discord would not let me post those words, so the moderators only know that you replied. "
    "If there is a link in them, please write again without it."
)
_FILES_BEHIND_GATE = "Not copied: they come from an age-restricted channel, and this one is open."
_FILES_NOT_COPIED = "Not every file could be copied: too large, deleted, or I lack Attach Files here."


@dataclass(frozen=True)
class Words:
    text: str
    attachments: Sequence[discord.Attachment] = ()


def parts_of(
    text: str, attachments: Sequence[discord.Attachment] = (), *, size: int = MEMBER_PART_SIZE
) -> list[Words]:
    """Escaped text in parts that fit; the files go with the last."""
    texts = split(text, size)
    if len(texts) > 1:
        texts = [f"{part}\n({number}/{len(texts)})" for number, part in enumerate(texts, 1)]
    return [*map(Words, texts[:-1]), Words(texts[-1], attachments)]


def typed_parts(message: discord.Message) -> list[Words]:
    forwarded = [file for snapshot in message.message_snapshots for file in snapshot.attachments]
    text = in_words(message)
    return parts_of(text, [*message.attachments, *forwarded], size=PART_SIZE) if text else []


async def advance_relay(core: Core, relay_id: str) -> None:
    """For the timer. Locked by case, which keeps one conversation's replies in order."""
    if (waiting := await core.relays.get(relay_id)) is None:
        return
    async with core.timer.working_on(waiting.case_id, Lock.CONVERSATION):
        relay, case = await core.relays.get(relay_id), await core.cases.get(waiting.case_id)
        if relay is None:
            return
        if case is None or relay.state is not RelayState.PENDING:
            await core.relays.update(relay, lambda stored: rescheduled(stored, None))
        else:
            await RelayWorkflow(core, await core.servers.get(case.guild_id, now()), case, relay).run(None)


class RelayWorkflow:
    """`relay` shows how far it got, even after an error; `failure` says why it will go no further."""

    def __init__(self, core: Core, server: Server, case: Case, relay: Relay) -> None:
        self.relay = relay
        self.failure = ""
        # For the moderator who wrote it.
        self.remark = ""
        self.is_text_refused = False
        self._core = core
        self._server = server
        self._case = case
        self._origin_mark, self._copy_mark = f"{relay.id}o", f"{relay.id}c"

    async def run(self, words: Words | None) -> None:
        """Without `words` this is a second try, which must look before each post."""
        await (self._to_member(words) if self.relay.source is Source.TEAM else self._to_team(words))
        state = RelayState.FAILED if self.failure else RelayState.DONE
        self.relay = await self._core.relays.update(
            self.relay, lambda r: rescheduled(replace(r, state=state), None)
        )
        self._core.events[f"relay_{state}"] += 1

    async def _to_member(self, words: Words | None) -> None:
        guild = self._core.guild(self._case.guild_id)
        member = await fetch_member(guild, self._case.member_id)
        if words is None:
            origin = await self._find_entry(self._origin_mark)
        else:
            hidden = self._case.names_hidden or await members_can_read_log(
                guild, self._server, [member or self._case.member_id], at_large=False
            )
            writer = "A moderator" if hidden else self._core.names.get(self.relay.author_id)
            entry = draw_entry(self._case, self._origin_mark, words.text, writer=writer, colour=Colours.TEAM)
            origin = await log_thread.post_entry(self._core, self._server, self._case, entry)
        if origin is None or not origin.embeds:
            await self._report_loss(
                "A moderator's reply was cut off before I could send it. Please send it again."
            )
            return
        if is_left_out(origin):
            await self._mark_undelivered(
                origin, "Discord refused the text. It may hold a blocked link or word."
            )
            return
        await self._note_origin(origin)
        outgoing = TeamMessage(
            mark=self._copy_mark,
            case_id=self._case.id,
            member_id=self._case.member_id,
            language=self._server.language,
            text=origin.embeds[0].description or "",
            server_name=guild.name,
        )
        address = member_inbox.Address(
            server=self._server,
            channel_id=self._case.channel_id,
            previous=self._case.inbox,
            member=member,
            tried_since=None if words else self.relay.created_at,
        )
        try:
            if member is None and words is not None:
                raise MemberGone
            await member_inbox.deliver(self._core, outgoing, address, self._aim)
        except Undeliverable as error:
            await self._mark_undelivered(origin, str(error))
        if not self.failure and member and member.is_timed_out():
            self.remark = timed_out_remark(self._case)
        if not self.failure or member is None:
            await self._record(Event.TEAM_REPLIED if not self.failure else Event.MEMBER_LEFT)

    async def _mark_undelivered(self, origin: discord.Message, failure: str) -> None:
        self.failure = failure
        embed = origin.embeds[0]
        embed.colour = Colours.TROUBLE
        writer = embed.fields[0].value or ""
        embed.clear_fields().add_field(name="From", value=writer)
        with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED):
            await origin.edit(embed=embed.add_field(name="Not delivered", value=failure[:1024], inline=False))

    async def _to_team(self, words: Words | None) -> None:
        if words is not None and self.relay.source is Source.MEMBER_FORM:
            # In a locked or deleted thread there can be no origin; the reply still goes on.
            with ignoring(*OUT_OF_REACH, *DMS_REFUSED, *CONTENT_REFUSED):
                outgoing = self._to_their_side(OwnWords, self._origin_mark, words.text)
                await self._note_origin(
                    await posting.send(self._core, self.relay.origin_channel_id or 0, draw(outgoing))
                )
        await self._record(Event.MEMBER_REPLIED)
        # The card first: the conversation hangs under it.
        self._case = await advance_case(self._core, self._case.id) or self._case
        if words is None and await self._find_entry(self._copy_mark):
            return
        if (words := words or await self._read_origin()) is None:
            await self._report_loss(
                "The member replied, but I was cut off before I could copy it. I asked again."
            )
            return
        post = draw_entry(
            self._case,
            self._copy_mark,
            words.text,
            writer=self._core.names.get(self._case.member_id),
            colour=Colours.ATTENTION,
        )
        if self.relay.source is Source.MEMBER_EDITED:
            post.embed.title = "They edited a reply. It now reads:"
        is_behind_gate = self._is_behind_age_gate()
        files = [] if is_behind_gate else await self._download(words.attachments)
        if len(files) < len(words.attachments):
            reason = _FILES_BEHIND_GATE if is_behind_gate else _FILES_NOT_COPIED
            post.embed.add_field(name="Files", value=reason, inline=False)
        entry = await log_thread.post_entry(self._core, self._server, self._case, replace(post, files=files))
        self.is_text_refused = is_left_out(entry)

    def _is_behind_age_gate(self) -> bool:
        channel = self._core.bot.get_channel
        is_log_open = not is_gated(channel(self._server.log_channel_id or 0))
        return is_log_open and is_gated(channel(self.relay.origin_channel_id or 0))

    async def _read_origin(self) -> Words | None:
        relay, channel_id = self.relay, self.relay.origin_channel_id or 0
        with ignoring(*OUT_OF_REACH):
            if relay.source.is_typed:
                typed = await posting.fetch(self._core, channel_id, relay.origin_id or 0)
                parts = typed_parts(typed) if typed else []
                return parts[relay.part] if relay.part < len(parts) else None
            echo = await posting.find(self._core, channel_id, self._origin_mark, relay.created_at)
            return Words(words_in(echo)) if echo else None
        return None

    async def _download(self, attachments: Sequence[discord.Attachment]) -> list[discord.File]:
        guild = self._core.bot.get_guild(self._case.guild_id)
        log = guild.get_channel(self._server.log_channel_id or 0) if guild else None
        room = _UPLOAD_LIMIT if log is None or log.permissions_for(log.guild.me).attach_files else -1
        files: list[discord.File] = []
        for attachment in attachments[:10]:
            if attachment.size <= room:
                with ignoring(FILE_UNAVAILABLE):
                    data = io.BytesIO(await attachment.read())
                    files.append(discord.File(data, attachment.filename, spoiler=attachment.is_spoiler()))
                    room -= attachment.size
        return files

    async def _report_loss(self, news: str) -> None:
        self.failure = news
        mark, channel_id = f"{self.relay.id}x", self.relay.origin_channel_id or 0
        if self.relay.source is not Source.TEAM:
            _ = translator(self._server.language)
            hint = self._to_their_side(
                Hint, mark, _("Sorry, your last reply did not reach the moderators. Please send it again.")
            )
            with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
                if await posting.find(self._core, channel_id, mark, self.relay.created_at) is None:
                    await posting.send(self._core, channel_id, draw(hint))
        if await self._find_entry(mark) is None:
            post = draw_entry(
                self._case, mark, f"**Failed.** {news}", writer="Backchannel", colour=Colours.TROUBLE
            )
            await log_thread.post_entry(self._core, self._server, self._case, post)

    def _to_their_side(self, kind: type[OwnWords | Hint], mark: str, text: str) -> OwnWords | Hint:
        case = self._case
        return kind(
            mark=mark, case_id=case.id, member_id=case.member_id, language=self._server.language, text=text
        )

    async def _find_entry(self, mark: str) -> discord.Message | None:
        return await log_thread.find_entry(self._core, self._server, self._case, mark, self.relay.created_at)

    async def _note_origin(self, origin: discord.Message) -> None:
        self.relay = await self._core.relays.update(
            self.relay, lambda relay: replace(relay, origin_channel_id=origin.channel.id, origin_id=origin.id)
        )

    async def _aim(self, inbox: Inbox) -> None:
        def edit(case: Case) -> Case:
            # A new inbox shows on the card, so the case falls due.
            return case if case.inbox == inbox else replace(aimed(case, inbox), due_at=now())

        self._case = await self._core.cases.update(self._case.id, edit)

    async def _record(self, event: Event) -> None:
        self._case = await self._core.cases.record(self._case.id, event, now())
        self._core.timer.expect(self._case.due_at)


@dataclass(frozen=True)
class RelayOutcome:
    """With neither a failure nor a hindrance, the reply has arrived."""

    failure: str = ""
    hindrance: str = ""
    # Despite the hindrance, all the words are posted where the timer can read them back.
    will_follow: bool = False
    remark: str = ""
    # The team has a member's reply, but not its words.
    is_text_refused: bool = False


async def pass_on(
    core: Core, server: Server, case: Case, reply: Reply, parts: Sequence[Words]
) -> RelayOutcome:
    async with core.timer.working_on(case.id, Lock.CONVERSATION):
        relays = await core.relays.open(case, reply, now())
        failure = hindrance = remark = ""
        will_follow, is_text_refused = True, False
        for relay, words in zip(relays, parts, strict=False):
            # Read again: the part before may have started a thread.
            work = RelayWorkflow(core, server, await core.cases.get(case.id) or case, relay)
            try:
                await work.run(words)
            except Exception as error:
                if not (is_temporary(error) or is_rejection(error)):
                    raise
                core.timer.note_failure(relay.id, error)
                hindrance = describe(error)
                will_follow = will_follow and work.relay.origin_id is not None
            failure, remark = failure or work.failure, remark or work.remark
            is_text_refused = is_text_refused or work.is_text_refused
        return RelayOutcome(failure, hindrance, will_follow and bool(hindrance), remark, is_text_refused)
