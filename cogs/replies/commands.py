"""The card's Reply and Close buttons, and the events that a card follows."""

from functools import partial

import discord
from discord.ext import commands

from cogs.nudges.workflow import advance_case
from cogs.platform.access import Subject, Who, subject_of
from cogs.platform.claims import answer_claim, require_unclaimed
from cogs.platform.clock import now
from cogs.platform.components import TEXT_FIELD, action_id, form, form_values, text_field
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.name_leak_check import held_for_a_name, text_as_chosen
from cogs.platform.responses import answer
from cogs.platform.router import Feature, action, unattended
from cogs.replies.workflow import parts_of, pass_on
from nudges.case_repository import CASE_GONE
from nudges.cases import Case, Event, State
from nudges.errors import Refusal
from nudges.relays import REPLY_LIMIT, Reply, Source
from nudges.servers import Server
from nudges.text import plain


async def about_case(core: Core, interaction: discord.Interaction, case_id: str, *rest: str) -> Subject:
    if (case := await core.cases.get(case_id)) is None:
        raise Refusal(CASE_GONE)
    interaction.extras["case"] = case
    return subject_of(case, case.member_id)


class TeamSide(Feature):
    @action("reply")
    @allow(Who.LOG_READER, about_case, opens_form=True)
    async def ask_for_reply(self, interaction: discord.Interaction, case_id: str, mark: str) -> None:
        if case := interaction.extras.get("case"):
            require_unclaimed(interaction, case)
        field = text_field("Your reply", hint="They will see it as from “the moderators”.", limit=REPLY_LIMIT)
        await interaction.response.send_modal(
            form(f"Reply in case {case.number}" if case else "Reply", action_id("replied", case_id), field)
        )

    @action("replied")
    @allow(Who.LOG_READER, about_case)
    async def take_reply(self, interaction: discord.Interaction, case_id: str) -> None:
        server = server_for(interaction)
        text = form_values(interaction)[TEXT_FIELD].strip()
        if not text:
            raise Refusal("That reply was empty, so I sent nothing.")
        if not await held_for_a_name(interaction, text, "sign-reply", case_id):
            await self._send(interaction, server, case_id, text, cause_id=interaction.id)

    @action("sign-reply")
    @allow(Who.LOG_READER, about_case)
    async def send_signed(self, interaction: discord.Interaction, case_id: str, choice: str) -> None:
        server = server_for(interaction)
        # Keyed to the question, not the click, so that a double click sends once.
        cause_id = interaction.message.id if interaction.message else interaction.id
        await self._send(
            interaction,
            server,
            case_id,
            text_as_chosen(interaction, choice, server.language),
            cause_id=cause_id,
        )

    async def _send(
        self, interaction: discord.Interaction, server: Server, case_id: str, text: str, *, cause_id: int
    ) -> None:
        case: Case = interaction.extras["case"]
        require_unclaimed(interaction, case)
        parts = parts_of(plain(text))
        reply = Reply(
            cause_id=cause_id,
            source=Source.TEAM,
            author_id=interaction.user.id,
            channel_id=interaction.channel_id or 0,
            parts=len(parts),
        )
        passage = await pass_on(self.core, server, case, reply, parts)
        if passage.failure:
            raise Refusal(f"Not delivered. {passage.failure}")
        if passage.will_follow:
            await answer(
                interaction, f"Saved, but not confirmed yet. {passage.hindrance} I will keep trying."
            )
        elif passage.hindrance:
            raise Refusal(
                f"{passage.hindrance} If your reply is not under the card in a minute, send it again."
            )
        else:
            await answer(
                interaction, f"Sent to <@{case.member_id}>, from “the moderators”. {passage.remark}".strip()
            )

    @action("claim-case")
    @allow(Who.LOG_READER, about_case)
    async def claim(self, interaction: discord.Interaction, case_id: str, step: str) -> None:
        await answer_claim(
            self.core,
            interaction,
            step,
            update=partial(self.core.cases.update, case_id),
            is_open=lambda case: case.state is State.OPEN,
            redraw=partial(advance_case, self.core, case_id),
        )

    @action("close")
    @allow(Who.LOG_READER, about_case)
    async def close(self, interaction: discord.Interaction, case_id: str) -> None:
        case: Case = interaction.extras["case"]
        if case.state is State.CLOSED:
            raise Refusal(f"Case {case.number} is already closed.")
        require_unclaimed(interaction, case)
        await self._follow(case, Event.CLOSED, by=interaction.user.id)
        await answer(
            interaction, f"Case {case.number} is closed. The member is not told, and a reply reopens it."
        )

    async def _follow(self, case: Case, event: Event, *, by: int | None = None) -> None:
        if (await self.core.cases.record(case.id, event, now(), by=by)).card_owed:
            async with unattended(self.core):
                await advance_case(self.core, case.id)

    @commands.Cog.listener()
    async def on_raw_message_edit(self, payload: discord.RawMessageUpdateEvent) -> None:
        # Discord also reports a pin, or a link's preview loading, as an update.
        edited_at = payload.message.edited_at
        if edited_at is None or payload.guild_id is None or payload.message.author == self.core.bot.user:
            return
        async with unattended(self.core):
            for case in await self.core.cases.about_message(payload.message_id):
                if edited_at >= case.created_at:
                    await self._follow(case, Event.MESSAGE_EDITED)

    @commands.Cog.listener()
    async def on_raw_message_delete(self, payload: discord.RawMessageDeleteEvent) -> None:
        await self._follow_deletion(payload.message_id)

    @commands.Cog.listener()
    async def on_raw_bulk_message_delete(self, payload: discord.RawBulkMessageDeleteEvent) -> None:
        for message_id in payload.message_ids:
            await self._follow_deletion(message_id)

    async def _follow_deletion(self, message_id: int) -> None:
        async with unattended(self.core):
            for case in await self.core.cases.about_message(message_id):
                await self._follow(case, Event.MESSAGE_DELETED)

    @commands.Cog.listener()
    async def on_member_ban(self, guild: discord.Guild, user: discord.abc.User) -> None:
        """Comes only if the bot may ban or read the audit log. An open case looks for itself as well."""
        await self._follow_departure(guild_id=guild.id, member_id=user.id)

    @commands.Cog.listener()
    async def on_raw_member_remove(self, payload: discord.RawMemberRemoveEvent) -> None:
        """Comes only with the members intent; without it, we notice when we next look them up."""
        await self._follow_departure(guild_id=payload.guild_id, member_id=payload.user.id)

    async def _follow_departure(self, *, guild_id: int, member_id: int) -> None:
        async with unattended(self.core):
            for case in await self.core.cases.history(guild_id=guild_id, member_id=member_id):
                if case.state is State.OPEN:
                    await self._follow(case, Event.MEMBER_LEFT)
