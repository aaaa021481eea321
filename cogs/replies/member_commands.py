"""What a nudged member can do: reply, acknowledge, or ask for a second look."""

import discord

from cogs.nudges.workflow import advance_case
from cogs.platform.access import Subject, Who, subject_of
from cogs.platform.clock import now
from cogs.platform.components import TEXT_FIELD, action_id, form, form_values, text_field
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.responses import answer, speak, words_for
from cogs.platform.router import Feature, action, unattended
from cogs.replies.workflow import TEXT_REFUSED, RelayOutcome, parts_of, pass_on
from nudges.cases import Event
from nudges.errors import Refusal
from nudges.languages import N_, translator
from nudges.relays import REPLY_LIMIT, Reply, Source
from nudges.servers import Server
from nudges.text import plain

TOO_FAST = N_(
    "That is a lot of replies at once, so I did not pass the last one on. Please wait a minute, "
    "then send it again."
)
NOT_STORED = N_(
    "This conversation is no longer stored. If you need the moderators, please ask in the server."
)
NOT_PASSED_ON = N_("Sorry, your last reply did not reach the moderators. Please send it again.")


async def about_own_case(core: Core, interaction: discord.Interaction, case_id: str, *rest: str) -> Subject:
    case = await core.cases.get(case_id)
    guild_id = case.guild_id if case else interaction.guild_id
    server = await core.servers.get(guild_id, now()) if guild_id else None
    _ = speak(interaction, server.language) if server else words_for(interaction)
    if case is None or server is None or server.removed_at is not None:
        raise Refusal(_(NOT_STORED))
    interaction.extras["case"] = case
    return subject_of(case, case.member_id)


async def say_how_it_went(interaction: discord.Interaction, server: Server, outcome: RelayOutcome) -> None:
    _ = translator(server.language)
    if outcome.will_follow:
        await answer(
            interaction, _("Your reply is saved. I will pass it to the moderators as soon as I can.")
        )
    elif outcome.hindrance or outcome.is_text_refused:
        raise Refusal(_(NOT_PASSED_ON if outcome.hindrance else TEXT_REFUSED))
    else:
        await answer(interaction, _("Thanks, the moderators have your reply."))


class MemberSide(Feature):
    async def on_message(self, message: discord.Message) -> None:
        """For programs written before `TypedReplies`, which is the listener."""
        if listener := self.core.bot.get_cog("TypedReplies"):
            await dict(listener.get_listeners())["on_message"](message)

    @action("answer")
    @allow(Who.RECIPIENT, about_own_case, opens_form=True)
    async def ask_for_reply(self, interaction: discord.Interaction, case_id: str, mark: str) -> None:
        _ = words_for(interaction)
        field = text_field(
            _("Your reply"), hint=_("Only the moderation team will read it."), limit=REPLY_LIMIT
        )
        await interaction.response.send_modal(
            form(_("Reply to the moderators"), action_id("answered", case_id), field)
        )

    @action("answered")
    @allow(Who.RECIPIENT, about_own_case)
    async def take_reply(self, interaction: discord.Interaction, case_id: str) -> None:
        server, case = server_for(interaction), interaction.extras["case"]
        _ = translator(server.language)
        if not (text := form_values(interaction)[TEXT_FIELD].strip()):
            raise Refusal(_("That reply was empty, so I sent nothing."))
        if await self.core.relays.is_flooding(case.member_id, now()):
            raise Refusal(_(TOO_FAST))
        parts = parts_of(plain(text))
        reply = Reply(
            cause_id=interaction.id,
            source=Source.MEMBER_FORM,
            author_id=case.member_id,
            channel_id=interaction.channel_id or 0,
            parts=len(parts),
            in_dm=interaction.guild_id is None,
        )
        await say_how_it_went(interaction, server, await pass_on(self.core, server, case, reply, parts))

    @action("got-it")
    @allow(Who.RECIPIENT, about_own_case)
    async def got_it(self, interaction: discord.Interaction, case_id: str) -> None:
        await self._note(
            interaction, case_id, Event.ACKNOWLEDGED, N_("Thank you. There is nothing more you need to do.")
        )

    @action("review")
    @allow(Who.RECIPIENT, about_own_case)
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
