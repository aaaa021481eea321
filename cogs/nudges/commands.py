"""The `Nudge` menu, `/nudge`, and the picker's buttons."""

from dataclasses import replace

import discord
from discord import app_commands

from cogs.nudges import picker, targets
from cogs.nudges.sending import NOTE_LIMIT, preview_embed, send_nudge
from cogs.nudges.targets import Target, about_clicked, about_message, clicked_target, target_of
from cogs.nudges.timeout_offer import offers_timeout
from cogs.platform.access import (
    MODERATORS,
    Subject,
    Who,
    member_of,
)
from cogs.platform.autocomplete import Choices, template_choices
from cogs.platform.components import TEXT_FIELD, action_id, chosen, form, form_values, text_field
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for, suggests_to, this_channel
from cogs.platform.name_leak_check import held_for_a_name, text_as_chosen
from cogs.platform.permissions import fetch_member
from cogs.platform.router import Feature, action
from nudges.errors import Refusal
from nudges.servers import Server


async def _about_named(
    core: Core,
    interaction: discord.Interaction,
    template: str,
    message: str | None = None,
    member: discord.User | None = None,
    note: str = "",
) -> Subject:
    """It leaves the message that it found for the handler."""
    if message is not None:
        found = await targets.referenced_message(core, interaction, message)
    elif member is not None:
        found = await targets.latest_message(core, interaction, member)
    else:
        raise Refusal(
            "Say which message: pick one in `message:`, or name a `member:` for their latest one here."
        )
    interaction.extras["message"] = found
    return await about_message(core, interaction, found)


class Nudging(Feature):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        menu = app_commands.ContextMenu(name="Nudge", callback=self.nudge_menu)
        menu.default_permissions, menu.guild_only = MODERATORS, True
        core.bot.tree.add_command(menu)

    @allow(Who.MODERATOR, about_message)
    async def nudge_menu(self, interaction: discord.Interaction, message: discord.Message) -> None:
        server = server_for(interaction)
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
    @allow(Who.MODERATOR, _about_named, looks_early=True)
    async def nudge(
        self,
        interaction: discord.Interaction,
        template: str,
        message: str | None = None,
        member: discord.User | None = None,
        note: app_commands.Range[str, 1, NOTE_LIMIT] = "",
    ) -> None:
        server, found = server_for(interaction), interaction.extras["message"]
        target = target_of(found)
        if member is not None:
            if target.member_id not in (None, member.id):
                raise Refusal("That member did not write that message. Give either `message:` or `member:`.")
            target = _by(target, member)
        elif target.member_id is None and note:
            raise Refusal("A webhook or proxy posted that. Add `member:` to say who wrote it.")
        await self._send_with_note(interaction, server, target, template, note)

    @nudge.autocomplete("template")
    @suggests_to(Who.MODERATOR)
    async def suggest_template(self, interaction: discord.Interaction, typed: str) -> Choices:
        return await template_choices(self.core, interaction, typed)

    @nudge.autocomplete("message")
    @suggests_to(Who.MODERATOR, this_channel)
    async def suggest_message(self, interaction: discord.Interaction, typed: str) -> Choices:
        return await targets.message_choices(self.core, interaction, typed)

    @action("picker")
    @allow(Who.MODERATOR, about_clicked)
    async def turn_page(self, interaction: discord.Interaction, reference: str, page: str) -> None:
        server = server_for(interaction)
        await self._pick(interaction, server, clicked_target(interaction, reference), int(page))

    @action("author")
    @allow(Who.MODERATOR, about_clicked)
    async def choose_author(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = server_for(interaction)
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
    @allow(Who.MODERATOR, about_clicked)
    async def send(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = server_for(interaction)
        await send_nudge(self.core, interaction, server, clicked_target(interaction, reference), key)

    @action("preview")
    @allow(Who.MODERATOR, about_clicked)
    async def preview(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = server_for(interaction)
        target = clicked_target(interaction, reference)
        library = await self.core.library.get(server)
        template = library.named(key or chosen(interaction), server.language)
        nudge = preview_embed(member_of(interaction).guild, server, template, target)
        templates = await picker.most_used_first(self.core, server)
        await picker.show_preview(interaction, target, templates, template, nudge)

    @action("note")
    @allow(Who.MODERATOR, about_clicked, opens_form=True)
    async def ask_for_note(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        field = text_field(
            "Your note", hint="Submit sends the nudge with it, from “the moderators”.", limit=NOTE_LIMIT
        )
        await interaction.response.send_modal(form("Add a note", action_id("noted", reference, key), field))

    @action("noted")
    @allow(Who.MODERATOR, about_clicked)
    async def send_noted(self, interaction: discord.Interaction, reference: str, key: str) -> None:
        server = server_for(interaction)
        note = form_values(interaction)[TEXT_FIELD]
        await self._send_with_note(interaction, server, clicked_target(interaction, reference), key, note)

    @action("sign")
    @allow(Who.MODERATOR, about_clicked)
    async def send_signed(
        self, interaction: discord.Interaction, reference: str, key: str, choice: str
    ) -> None:
        server = server_for(interaction)
        note = text_as_chosen(interaction, choice, server.language)
        await send_nudge(self.core, interaction, server, clicked_target(interaction, reference), key, note)

    async def _pick(
        self, interaction: discord.Interaction, server: Server, target: Target, page: int = 0
    ) -> None:
        if target.member_id is None:
            await picker.ask_for_author(interaction, target)
        else:
            moderator = member_of(interaction)
            await picker.show_picker(
                interaction,
                picker.with_short_quote(self.core, target),
                await picker.most_used_first(self.core, server),
                page,
                offers_timeout=moderator.guild_permissions.moderate_members
                and await offers_timeout(self.core, moderator.guild, target.member_id),
            )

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
