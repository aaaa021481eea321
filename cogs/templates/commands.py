"""/template and its subcommands."""

import asyncio
import io
from typing import Literal

import discord
from discord import app_commands

from cogs.platform.access import ADMINS, Who
from cogs.platform.autocomplete import Choices, matching, template_choices
from cogs.platform.components import (
    TEXT_FIELD,
    Colours,
    form_values,
    page_buttons,
    paged,
    view_of,
)
from cogs.platform.declarations import allow, server_for, suggests_to
from cogs.platform.responses import answer, before_first_answer
from cogs.platform.router import Feature, action
from cogs.templates.views import editor_form, template_preview
from cogs.templates.workflow import save_change
from nudges.errors import Refusal
from nudges.servers import Server
from nudges.templates.defaults import default_templates
from nudges.templates.exchange import check_size, read_templates, write_templates
from nudges.templates.library import TemplateSet
from nudges.templates.template import Template, checked_template
from nudges.text import counted, plain, shorten, without_mentions
from reading.errors import BadInput

_PER_PAGE = 8


class Templates(Feature):
    group = app_commands.Group(
        name="template", description="Change what nudges say", guild_only=True, default_permissions=ADMINS
    )

    @group.command(name="list", description="See this server's templates")
    @allow(Who.ADMIN)
    async def list_templates(self, interaction: discord.Interaction) -> None:
        await self.show_page(interaction, "0")

    @action("templates")
    @allow(Who.ADMIN)
    async def show_page(self, interaction: discord.Interaction, wanted: str) -> None:
        server = server_for(interaction)
        library = await self.core.library.get(server)
        templates = library.templates(server.language)
        page, pages = paged(len(templates), _PER_PAGE, int(wanted))
        embed = discord.Embed(title=counted(len(templates), "template"), colour=Colours.TEAM)
        for template in templates[page * _PER_PAGE :][:_PER_PAGE]:
            notes = [f"`{template.key}`"]
            notes += ["your own text"] * (template in library.own) + ["pinned"] * (
                template.key in library.pinned
            )
            text = shorten(plain(" ".join(template.text.split())), 90)
            embed.add_field(name=plain(template.name), value=f"{' · '.join(notes)}\n{text}", inline=False)
        embed.set_footer(text=f"Page {page + 1} of {pages}")
        await answer(
            interaction, embeds=[embed], view=view_of(*page_buttons("templates", page=page, pages=pages))
        )

    @group.command(description="Write a new template")
    @allow(Who.ADMIN, opens_form=True)
    async def add(self, interaction: discord.Interaction) -> None:
        await interaction.response.send_modal(editor_form(None))

    @group.command(description="Change a template's name or text")
    @app_commands.describe(template="The template to change")
    @allow(Who.ADMIN, opens_form=True)
    async def edit(self, interaction: discord.Interaction, template: str) -> None:
        async with before_first_answer():
            found = await self._named(server_for(interaction), template)
        await interaction.response.send_modal(editor_form(found))

    @action("template")
    @allow(Who.ADMIN)
    async def save(self, interaction: discord.Interaction, key: str) -> None:
        server = server_for(interaction)
        values = form_values(interaction)
        template = checked_template(key=key, name=values["name"], text=values[TEXT_FIELD])

        def edit(library: TemplateSet) -> TemplateSet:
            return (
                library.with_saved([template], server.language)
                if key
                else library.with_added(template, server.language)
            )

        report = await save_change(
            self.core, interaction, server, edit, "Template changed" if key else "Template added"
        )
        await answer(
            interaction,
            f"{report} A member will see:",
            embeds=[template_preview(interaction, server, template)],
        )

    @group.command(description="See a template as a member would")
    @app_commands.describe(template="The template to see")
    @allow(Who.ADMIN)
    async def preview(self, interaction: discord.Interaction, template: str) -> None:
        server = server_for(interaction)
        await answer(
            interaction, embeds=[template_preview(interaction, server, await self._named(server, template))]
        )

    @group.command(description="Remove a template. Old cases keep their text")
    @app_commands.describe(template="The template to remove")
    @allow(Who.ADMIN)
    async def remove(self, interaction: discord.Interaction, template: str) -> None:
        server = server_for(interaction)
        key = (await self._named(server, template)).key
        report = await save_change(
            self.core,
            interaction,
            server,
            lambda library: library.without(key, server.language),
            "Template removed",
        )
        await answer(interaction, report)

    @group.command(description="Bring back one of the default templates as it first was")
    @app_commands.describe(template="The default to bring back")
    @allow(Who.ADMIN)
    async def reset(self, interaction: discord.Interaction, template: str) -> None:
        server = server_for(interaction)
        wanted = template.strip().casefold()
        keys = [t.key for t in default_templates(server.language) if wanted in (t.key, t.name.casefold())]
        if not keys:
            raise Refusal(
                "Only a default template can be reset. Pick a suggestion, or use `/template remove`."
            )
        report = await save_change(
            self.core, interaction, server, lambda library: library.with_default(keys[0]), "Template reset"
        )
        await answer(interaction, report)

    @group.command(description="Put a template in the right-click menu, so that one click sends it")
    @app_commands.describe(template="The template to pin")
    @allow(Who.ADMIN)
    async def pin(self, interaction: discord.Interaction, template: str) -> None:
        await self._set_pin(interaction, template, pinned=True)

    @group.command(description="Take a template out of the right-click menu")
    @app_commands.describe(template="The template to unpin")
    @allow(Who.ADMIN)
    async def unpin(self, interaction: discord.Interaction, template: str) -> None:
        await self._set_pin(interaction, template, pinned=False)

    async def _set_pin(self, interaction: discord.Interaction, template: str, *, pinned: bool) -> None:
        server = server_for(interaction)
        key = (await self._named(server, template)).key
        title = "Template pinned to the right-click menu" if pinned else "Template unpinned"
        report = await save_change(
            self.core, interaction, server, lambda library: library.with_pin(key, pinned=pinned), title
        )
        await answer(interaction, report)

    @group.command(name="import", description="Add or replace templates from a CSV, JSON or TOML file")
    @app_commands.describe(
        file="With a name and a text for each template, and a key to replace one",
        encoding="Only if accents come out wrong: such as windows-1252, shift_jis or gbk",
    )
    @allow(Who.ADMIN)
    async def import_file(
        self, interaction: discord.Interaction, file: discord.Attachment, encoding: str | None = None
    ) -> None:
        server = server_for(interaction)
        try:
            check_size(file.filename, file.size)
            templates = await asyncio.to_thread(read_templates, file.filename, await file.read(), encoding)
        except BadInput as error:
            raise Refusal(f"Nothing was imported. {without_mentions(str(error))}") from None
        title = f"{counted(len(templates), 'template')} imported"
        report = await save_change(
            self.core,
            interaction,
            server,
            lambda library: library.with_saved(templates, server.language),
            title,
        )
        await answer(interaction, report)

    @group.command(name="export", description="Download this server's templates")
    @app_commands.describe(format="CSV, for a spreadsheet, unless you choose another")
    @allow(Who.ADMIN)
    async def export_file(
        self, interaction: discord.Interaction, format: Literal["csv", "json", "toml"] = "csv"
    ) -> None:
        server = server_for(interaction)
        data = write_templates((await self.core.library.get(server)).templates(server.language), format)
        file = discord.File(io.BytesIO(data), f"templates.{format}")
        await answer(interaction, "Edit it, and bring it back with `/template import`.", files=[file])

    @edit.autocomplete("template")
    @preview.autocomplete("template")
    @remove.autocomplete("template")
    @pin.autocomplete("template")
    @suggests_to(Who.ADMIN)
    async def suggest_template(self, interaction: discord.Interaction, typed: str) -> Choices:
        return await template_choices(self.core, interaction, typed)

    @reset.autocomplete("template")
    @suggests_to(Who.ADMIN)
    async def suggest_default(self, interaction: discord.Interaction, typed: str) -> Choices:
        return matching(default_templates(server_for(interaction).language), typed)

    @unpin.autocomplete("template")
    @suggests_to(Who.ADMIN)
    async def suggest_pinned(self, interaction: discord.Interaction, typed: str) -> Choices:
        server = server_for(interaction)
        library = await self.core.library.get(server)
        return matching((t for t in library.templates(server.language) if t.key in library.pinned), typed)

    async def _named(self, server: Server, wanted: str) -> Template:
        return (await self.core.library.get(server)).named(wanted, server.language)
