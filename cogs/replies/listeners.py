"""What a member types in their thread or DM. It is passed on, or they are told that it was not."""

import discord
from cachetools import LRUCache
from discord.ext import commands

from cogs.platform import posting
from cogs.platform.access import Who
from cogs.platform.clock import now
from cogs.platform.components import button, view_of
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.failures import DMS_REFUSED, OUT_OF_REACH, ignoring
from cogs.platform.member_views import draw
from cogs.platform.posting import Post
from cogs.platform.quoting import is_written
from cogs.platform.router import Feature, action, unattended
from cogs.replies.addressing import Addressee, find_addressee
from cogs.replies.member_commands import NOT_PASSED_ON, NOT_STORED, TOO_FAST, about_own_case, say_how_it_went
from cogs.replies.workflow import TEXT_REFUSED, RelayOutcome, pass_on, typed_parts
from nudges.cases import Case
from nudges.errors import Refusal, StoreUnavailable
from nudges.languages import N_, nearest_language, translator
from nudges.member_messages import Hint
from nudges.relays import REPLIES_A_MINUTE, Reply, Source
from nudges.servers import Server
from nudges.text import shorten

_TOO_MANY_REACTIONS, _BLOCKED_BY_THEM = 30010, 90001
_MOST_CHOICES = 5
_USE_THE_BUTTON = N_(
    "I cannot read what is typed here. Please use the Reply button, and the moderators will get it."
)
_WHICH_SERVER = N_(
    "More than one server has written to you, so I have not passed that on. "
    "If it is for the moderators below, press their button."
)
_IS_IT_FOR_THEM = N_("I have not passed that on yet. If it is for the moderators below, press their button.")
_NOBODY_READS = N_(
    "I did not pass that on: no conversation with moderators is open here. If my note has buttons, "
    "you can use those. If you need the moderators, please ask in the server."
)


class TypedReplies(Feature):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        # By channel and minute, so that our questions never become the flood.
        self._asked: LRUCache[str, int] = LRUCache(1000)

    @commands.Cog.listener()
    async def on_message(self, message: discord.Message) -> None:
        if not _may_be_for_us(message):
            return
        async with unattended(self.core):
            try:
                await self._take(message)
            except StoreUnavailable:
                if _is_in_our_inbox(message):
                    await _say_unaided(message, NOT_PASSED_ON)
                raise

    @commands.Cog.listener()
    async def on_raw_message_edit(self, payload: discord.RawMessageUpdateEvent) -> None:
        # Discord also reports a pin, or a link's preview loading, as an update.
        message = payload.message
        if message.edited_at is None or not _may_be_for_us(message) or not typed_parts(message):
            return
        async with unattended(self.core):
            for case_id in await self.core.relays.cases_given(message.id):
                if case := await self.core.cases.get(case_id):
                    await self._relay(case, message, is_edit=True)

    @action("pass-on")
    @allow(Who.RECIPIENT, about_own_case)
    async def pass_on_as_chosen(
        self, interaction: discord.Interaction, case_id: str, message_id: str
    ) -> None:
        server, case = server_for(interaction), interaction.extras["case"]
        _ = translator(server.language)
        message = await posting.fetch(self.core, interaction.channel_id or 0, int(message_id))
        if message is None or message.author.id != case.member_id or not typed_parts(message):
            raise Refusal(_("That reply was empty, so I sent nothing."))
        if await self.core.relays.is_flooding(case.member_id, now()):
            raise Refusal(_(TOO_FAST))
        outcome = await self._pass_on(server, case, message, in_dm=interaction.guild_id is None)
        await say_how_it_went(interaction, server, outcome)

    async def _take(self, message: discord.Message) -> None:
        stored = await self.core.cases.in_inbox(message.channel.id)
        theirs = [case for case in stored if case.member_id == message.author.id]
        if not theirs and (stored or not _is_in_our_inbox(message)):
            return
        addressee = await find_addressee(self.core, message, theirs)
        if addressee.case:
            await self._relay(addressee.case, message)
        elif not addressee.choices:
            await _say_unaided(message, NOT_STORED if addressee.is_forgotten else _NOBODY_READS)
        elif typed_parts(message) or addressee.spans_servers:
            await self._ask(message, addressee)
        else:
            await self._relay(addressee.choices[0], message)

    async def _relay(self, case: Case, message: discord.Message, *, is_edit: bool = False) -> None:
        server = await self.core.servers.get(case.guild_id, now())
        if server.removed_at is not None:
            await _say_unaided(message, NOT_STORED)
        elif not typed_parts(message):
            await self._hint(server, case, message, _USE_THE_BUTTON)
        elif await self.core.relays.is_flooding(case.member_id, now()):
            await self._hint(server, case, message, TOO_FAST)
        else:
            outcome = await self._pass_on(server, case, message, in_dm=message.guild is None, is_edit=is_edit)
            if outcome.is_text_refused:
                await self._hint(server, case, message, TEXT_REFUSED)

    async def _pass_on(
        self, server: Server, case: Case, message: discord.Message, *, in_dm: bool, is_edit: bool = False
    ) -> RelayOutcome:
        self.core.names.remember(message.author)
        parts = typed_parts(message)
        reply = Reply(
            cause_id=message.id,
            source=Source.MEMBER_EDITED if is_edit else Source.MEMBER_TYPED,
            author_id=case.member_id,
            channel_id=message.channel.id,
            parts=len(parts),
            in_dm=in_dm,
            edited_at=message.edited_at if is_edit else None,
        )
        outcome = await pass_on(self.core, server, case, reply, parts)
        if not (outcome.hindrance or outcome.is_text_refused):
            with ignoring(*OUT_OF_REACH, *DMS_REFUSED, _TOO_MANY_REACTIONS, _BLOCKED_BY_THEM):
                await message.add_reaction("\N{WHITE HEAVY CHECK MARK}")
        return outcome

    async def _ask(self, message: discord.Message, addressee: Addressee) -> None:
        minute = f"{message.channel.id} {now():%d%H%M}"
        self._asked[minute] = self._asked.get(minute, 0) + 1
        if self._asked[minute] > REPLIES_A_MINUTE:
            return
        cases = addressee.choices[:_MOST_CHOICES]
        _ = translator((await self.core.servers.get(cases[0].guild_id, now())).language)
        buttons = [
            button(shorten(_("Send to {server}").format(server=name), 80), "pass-on", case.id, message.id)
            for case in cases
            if (name := await self._server_name(case.guild_id))
        ]
        question = _WHICH_SERVER if addressee.spans_servers else _IS_IT_FOR_THEM
        post = Post(
            mark=str(message.id), content=_(question if buttons else NOT_STORED), view=view_of(*buttons)
        )
        with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
            await posting.send(self.core, message.channel.id, post)

    async def _server_name(self, guild_id: int) -> str | None:
        """None if the bot has left it. It may be on another process's shard."""
        with ignoring(*OUT_OF_REACH):
            return (self.core.bot.get_guild(guild_id) or await self.core.bot.fetch_guild(guild_id)).name
        return None

    async def _hint(self, server: Server, case: Case, cause: discord.Message, text: str) -> None:
        # Read again: a relay changes the case.
        if await self.core.cases.may_hint(await self.core.cases.get(case.id) or case, now()):
            hint = Hint(
                mark=f"{cause.id}h",
                case_id=case.id,
                member_id=case.member_id,
                language=server.language,
                text=translator(server.language)(text),
            )
            with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
                await posting.send(self.core, cause.channel.id, draw(hint))


def _is_in_our_inbox(message: discord.Message) -> bool:
    channel = message.channel
    if isinstance(channel, discord.Thread):
        return channel.is_private() and channel.owner_id == channel.guild.me.id
    return message.guild is None


def _may_be_for_us(message: discord.Message) -> bool:
    # A thread that was archived a moment ago may not be in the cache yet.
    is_unknown = isinstance(message.channel, discord.PartialMessageable)
    return not message.author.bot and is_written(message) and (is_unknown or _is_in_our_inbox(message))


async def _say_unaided(message: discord.Message, text: str) -> None:
    """With no case to hand. One nonce a minute makes Discord drop the repeats."""
    _ = translator(nearest_language(str(message.guild.preferred_locale)) if message.guild else "en")
    with ignoring(*OUT_OF_REACH, *DMS_REFUSED):
        await message.channel.send(_(text), nonce=f"{message.channel.id}{now():%H%M}")
