"""What a nudged member can do: reply, acknowledge, or ask for a second look."""

import discord
from discord.ext import commands

from cogs.nudges.workflow import advance_case
from cogs.platform import posting
from cogs.platform.access import Subject, Who, subject_of
from cogs.platform.clock import now
from cogs.platform.components import TEXT_FIELD, action_id, form, form_values, text_field
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.failures import DMS_REFUSED, OUT_OF_REACH, ignoring
from cogs.platform.member_views import draw
from cogs.platform.quoting import is_written
from cogs.platform.responses import answer, speak, words_for
from cogs.platform.router import Feature, action, unattended
from cogs.replies.workflow import parts_of, pass_on, typed_parts
from nudges.cases import Case, Event, State
from nudges.errors import Refusal, StoreUnavailable
from nudges.languages import N_, nearest_language, translator
from nudges.member_messages import Hint
from nudges.relays import REPLY_LIMIT, Reply, Source
from nudges.servers import Server
from nudges.text import plain

_TOO_MANY_REACTIONS, _BLOCKED_BY_THEM = 30010, 90001
_TOO_FAST = N_(
    "That is a lot of replies at once, so I did not pass the last one on. Please wait a minute, "
    "then send it again."
)
_USE_THE_BUTTON = N_(
    "I cannot read what is typed here. Please use the Reply button, and the moderators will get it."
)
_WHICH_SERVER = N_(
    "More than one server has written to you here. Please use the Reply button on the message you mean."
)
_NOT_STORED = N_(
    "This conversation is no longer stored. If you need the moderators, please ask in the server."
)
_NOT_PASSED_ON = N_("Sorry, your last reply did not reach the moderators. Please send it again.")


async def _about_own_case(core: Core, interaction: discord.Interaction, case_id: str, *rest: str) -> Subject:
    case = await core.cases.get(case_id)
    guild_id = case.guild_id if case else interaction.guild_id
    server = await core.servers.get(guild_id, now()) if guild_id else None
    _ = speak(interaction, server.language) if server else words_for(interaction)
    if case is None or server is None or server.removed_at is not None:
        raise Refusal(_(_NOT_STORED))
    interaction.extras["case"] = case
    return subject_of(case, case.member_id)


class MemberSide(Feature):
    @action("answer")
    @allow(Who.RECIPIENT, _about_own_case, opens_form=True)
    async def ask_for_reply(self, interaction: discord.Interaction, case_id: str, mark: str) -> None:
        _ = words_for(interaction)
        field = text_field(
            _("Your reply"), hint=_("Only the moderation team will read it."), limit=REPLY_LIMIT
        )
        await interaction.response.send_modal(
            form(_("Reply to the moderators"), action_id("answered", case_id), field)
        )

    @action("answered")
    @allow(Who.RECIPIENT, _about_own_case)
    async def take_reply(self, interaction: discord.Interaction, case_id: str) -> None:
        server, case = server_for(interaction), interaction.extras["case"]
        _ = translator(server.language)
        if not (text := form_values(interaction)[TEXT_FIELD].strip()):
            raise Refusal(_("That reply was empty, so I sent nothing."))
        if await self.core.relays.is_flooding(case.member_id, now()):
            raise Refusal(_(_TOO_FAST))
        parts = parts_of(plain(text))
        reply = Reply(
            cause_id=interaction.id,
            source=Source.MEMBER_FORM,
            author_id=case.member_id,
            channel_id=interaction.channel_id or 0,
            parts=len(parts),
            in_dm=interaction.guild_id is None,
        )
        passage = await pass_on(self.core, server, case, reply, parts)
        if passage.will_follow:
            await answer(
                interaction, _("Your reply is saved. I will pass it to the moderators as soon as I can.")
            )
        elif passage.hindrance:
            raise Refusal(_(_NOT_PASSED_ON))
        else:
            await answer(interaction, _("Thanks, the moderators have your reply."))

    @action("got-it")
    @allow(Who.RECIPIENT, _about_own_case)
    async def got_it(self, interaction: discord.Interaction, case_id: str) -> None:
        await self._note(
            interaction, case_id, Event.ACKNOWLEDGED, N_("Thank you. There is nothing more you need to do.")
        )

    @action("review")
    @allow(Who.RECIPIENT, _about_own_case)
    async def ask_for_review(self, interaction: discord.Interaction, case_id: str) -> None:
        thanks = N_("I have asked the whole team to look at this. You can use Reply to tell them your side.")
        await self._note(interaction, case_id, Event.REVIEW_REQUESTED, thanks)

    async def _note(self, interaction: discord.Interaction, case_id: str, event: Event, thanks: str) -> None:
        server, case = server_for(interaction), interaction.extras["case"]
        # Once each: asking again must not reopen a case that the team has looked at and closed.
        if event not in case.facts:
            await self.core.cases.record(case.id, event, now())
        async with unattended(self.core):
            await advance_case(self.core, case.id)
        await answer(interaction, translator(server.language)(thanks))

    @commands.Cog.listener()
    async def on_message(self, message: discord.Message) -> None:
        channel = message.channel
        is_ours = message.guild is None or (
            isinstance(channel, discord.Thread)
            and channel.is_private()
            and channel.owner_id == channel.guild.me.id
        )
        # A thread that was archived a moment ago may not be in the cache yet.
        is_unknown = isinstance(channel, discord.PartialMessageable)
        if message.author.bot or not is_written(message) or not (is_ours or is_unknown):
            return
        async with unattended(self.core):
            try:
                await self._take_typed(message, is_ours=is_ours)
            except StoreUnavailable:
                if is_ours:
                    await _say_unaided(message, _NOT_PASSED_ON)
                raise

    async def _take_typed(self, message: discord.Message, *, is_ours: bool) -> None:
        stored = await self.core.cases.in_inbox(message.channel.id)
        cases = [case for case in stored if case.member_id == message.author.id]
        if not stored and is_ours:
            await _say_unaided(message, _NOT_STORED)
        if not cases:
            return
        self.core.names.remember(message.author)
        answered = _case_answered(message, cases)
        case = answered or cases[0]
        server = await self.core.servers.get(case.guild_id, now())
        # One DM serves every server: guessing could hand a reply to the wrong team.
        is_ambiguous = answered is None and _spans_servers(cases)
        parts = typed_parts(message)
        if not parts or is_ambiguous:
            await self._hint(server, case, message, _USE_THE_BUTTON if not parts else _WHICH_SERVER)
        elif await self.core.relays.is_flooding(case.member_id, now()):
            await self._hint(server, case, message, _TOO_FAST)
        else:
            reply = Reply(
                cause_id=message.id,
                source=Source.MEMBER_TYPED,
                author_id=case.member_id,
                channel_id=message.channel.id,
                parts=len(parts),
                in_dm=message.guild is None,
            )
            if not (await pass_on(self.core, server, case, reply, parts)).hindrance:
                with ignoring(*OUT_OF_REACH, *DMS_REFUSED, _TOO_MANY_REACTIONS, _BLOCKED_BY_THEM):
                    await message.add_reaction("\N{WHITE HEAVY CHECK MARK}")

    async def _hint(self, server: Server, case: Case, cause: discord.Message, text: str) -> None:
        if await self.core.cases.may_hint(case, now()):
            hint = Hint(
                mark=f"{cause.id}h",
                case_id=case.id,
                member_id=case.member_id,
                language=server.language,
                text=translator(server.language)(text),
            )
            with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
                await posting.send(self.core, cause.channel.id, draw(hint))


def _spans_servers(cases: list[Case]) -> bool:
    return len({case.guild_id for case in cases if case.state is not State.CLOSED} | {cases[0].guild_id}) > 1


def _case_answered(message: discord.Message, cases: list[Case]) -> Case | None:
    """The case whose letter the message replies to, if it replies to one."""
    answered = message.reference and message.reference.resolved
    if isinstance(answered, discord.Message):
        ids = " ".join(posting.custom_ids(answered))
        return next((case for case in cases if case.id in ids), None)
    return None


async def _say_unaided(message: discord.Message, text: str) -> None:
    """With no case to hand. One nonce a minute makes Discord drop the repeats."""
    _ = translator(nearest_language(str(message.guild.preferred_locale)) if message.guild else "en")
    with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
        await message.channel.send(_(text), nonce=f"{message.channel.id}{now():%H%M}")
