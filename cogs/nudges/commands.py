"""The `Nudge` menu, `/nudge`, and the picker's buttons."""

import asyncio
from dataclasses import replace

import discord
from discord import app_commands

from cogs.nudges import picker, targets
from cogs.nudges.sending import NOTE_LIMIT, preview_embed, send_nudge
from cogs.nudges.targets import Target, clicked_target, target_of
from cogs.platform.access import (
    MODERATORS,
    as_moderator,
    check_moderator,
    member_of,
    require_channel_moderator,
)
from cogs.platform.autocomplete import Choices, suggest, template_choices
from cogs.platform.components import TEXT_FIELD, action_id, chosen, form, form_values, text_field
from cogs.platform.core import Core
from cogs.platform.name_leak_check import held_for_a_name, text_as_chosen
from cogs.platform.permissions import fetch_member
from cogs.platform.responses import before_first_answer
from cogs.platform.router import Feature, action, guarded
from nudges.errors import Refusal
from nudges.servers import Server


class Nudging(Feature):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        menu = app_commands.ContextMenu(name="Nudge", callback=self.nudge_menu)
        menu.default_permissions, menu.guild_only = MODERATORS, True
        core.bot.tree.add_command(menu)

    @guarded
    async def nudge_menu(self, interaction: discord.Interaction, message: discord.Message) -> None:
        server = await as_moderator(self.core, interaction)
        await self._pick(interaction, server, target_of(message))

    @app_commands.command(name="nudge", description="Send a member a private, anonymous nudge")
    @app_commands.describe(
        template="What to say",
        message="A recent message here, or a message link",
        member="Or a member, for their latest message here",
        note="A few words of your own, added anonymously",
    )
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @guarded
    async def nudge(
        self,
        interaction: discord.Interaction,
        template: str,
        message: str | None = None,
        member: discord.User | None = None,
        note: app_commands.Range[str, 1, NOTE_LIMIT] = "",
    ) -> None:
        # Side by side, so that a message that must be fetched adds no wait. A refusal of access comes first.
        server, found = await asyncio.gather(
            as_moderator(self.core, interaction),
            self._find(interaction, message, member),
            return_exceptions=True,
        )
        if isinstance(server, BaseException):
            raise server
        if isinstance(found, BaseException):
            raise found
        await require_channel_moderator(self.core, server, interaction, found.channel.id)
        target = target_of(found)
        if member is not None:
            if target.member_id not in (None, member.id):
                raise Refusal("That member did not write that message. Give either `message:` or `member:`.")
            target = _by(target, member)
        elif target.member_id is None and note:
            raise Refusal("A webhook or proxy posted that. Add `member:` to say who wrote it.")
        await self._send_with_note(interaction, server, target, template, note)

    async def _find(
        self, interaction: discord.Interaction, message: str | None, member: discord.abc.User | None
    ) -> discord.Message:
        if message is not None:
            return await targets.referenced_message(self.core, interaction, message)
        if member is not None:
            return await targets.latest_message(self.core, interaction, member)
        raise Refusal(
            "Say which message: pick one in `message:`, or name a `member:` for their latest one here."
        )

    @nudge.autocomplete("template")
    async def suggest_template(self, interaction: discord.Interaction, typed: str) -> Choices:
        return await suggest(template_choices(self.core, interaction, typed))

    @nudge.autocomplete("message")
    async def suggest_message(self, interaction: discord.Interaction, typed: str) -> Choices:
        return await suggest(targets.message_choices(self.core, interaction, typed))

    @action("picker")
    async def turn_page(self, interaction: discord.Interaction, reference: str, page: str) -> None:
        server = await as_moderator(self.core, interaction)
        await self._pick(interaction, server, clicked_target(interaction, reference), int(page))

    @action("author")
    async def choose_author(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = await as_moderator(self.core, interaction)
        member = await fetch_member(member_of(interaction).guild, int(chosen(interaction)))
        if member is None:
            raise Refusal("They are not in this server. Choose a member.")
        target = _by(clicked_target(interaction, reference), member)
        await (
            send_nudge(self.core, interaction, server, target, key)
            if key
            else self._pick(interaction, server, target)
        )

    @action("send")
    async def send(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = await as_moderator(self.core, interaction)
        await send_nudge(self.core, interaction, server, clicked_target(interaction, reference), key)

    @action("preview")
    async def preview(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = await as_moderator(self.core, interaction)
        target = clicked_target(interaction, reference)
        library = await self.core.library.get(server)
        template = library.named(key or chosen(interaction), server.language)
        nudge = preview_embed(member_of(interaction).guild, server, template, target)
        await picker.show_preview(interaction, target, library.templates(server.language), template, nudge)

    @action("note")
    async def ask_for_note(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        async with before_first_answer():
            await check_moderator(self.core, interaction)
        field = text_field(
            "Your note", hint="Submit sends the nudge with it, from “the moderators”.", limit=NOTE_LIMIT
        )
        await interaction.response.send_modal(form("Add a note", action_id("noted", reference, key), field))

    @action("noted")
    async def send_noted(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = await as_moderator(self.core, interaction)
        note = form_values(interaction)[TEXT_FIELD]
        await self._send_with_note(interaction, server, clicked_target(interaction, reference), key, note)

    @action("sign")
    async def send_signed(
        self, interaction: discord.Interaction, reference: str, key: str, choice: str
    ) -> None:
        server = await as_moderator(self.core, interaction)
        note = text_as_chosen(interaction, choice, server.language)
        await send_nudge(self.core, interaction, server, clicked_target(interaction, reference), key, note)

    async def _pick(
        self, interaction: discord.Interaction, server: Server, target: Target, page: int = 0
    ) -> None:
        if target.member_id is None:
            await picker.ask_for_author(interaction, target)
        else:
            templates = (await self.core.library.get(server)).templates(server.language)
            await picker.show_picker(interaction, target, templates, page)

    async def _send_with_note(
        self, interaction: discord.Interaction, server: Server, target: Target, key: str, note: str
    ) -> None:
        if note:
            key = (await self.core.library.get(server)).named(key, server.language).key
            if await held_for_a_name(
                interaction, note, "sign", target.reference, key, above=[picker.quote_embed(target)]
            ):
                return
        await send_nudge(self.core, interaction, server, target, key, note)


def _by(target: Target, user: discord.abc.User) -> Target:
    if user.bot:
        raise Refusal("That is a bot, and bots do not take hints. Choose a person.")
    return replace(target, member_id=user.id, member=user if isinstance(user, discord.Member) else None)
