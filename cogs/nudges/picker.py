"""The private screens between a right-click and a nudge."""

from collections.abc import Sequence
from typing import Any

import discord

from cogs.nudges.targets import Target
from cogs.platform.components import Colours, action_id, button, page_buttons, paged, view_of
from cogs.platform.responses import answer
from nudges.templates.template import Template

_PER_ROW = 5
# Four rows of templates leave the fifth for the controls.
_PER_PAGE = 4 * _PER_ROW


def quote_embed(target: Target) -> discord.Embed:
    return discord.Embed(description=target.quote, colour=Colours.QUIET)


def template_buttons(target: Target, templates: Sequence[Template]) -> list[discord.ui.Button[Any]]:
    return [
        button(template.name, "send", target.reference, template.key, row=index // _PER_ROW)
        for index, template in enumerate(templates)
    ]


async def show_picker(
    interaction: discord.Interaction, target: Target, templates: Sequence[Template], page: int = 0
) -> None:
    page, pages = paged(len(templates), _PER_PAGE, page)
    shown = templates[page * _PER_PAGE :][:_PER_PAGE]
    preview = button(
        "Preview or add a note",
        "preview",
        target.reference,
        shown[0].key,
        style=discord.ButtonStyle.primary,
        row=4,
    )
    await answer(
        interaction,
        f"Nudge <@{target.member_id}>? One click sends it, without your name.",
        embeds=[quote_embed(target)],
        view=view_of(
            *template_buttons(target, shown),
            preview,
            *page_buttons("picker", target.reference, page=page, pages=pages, row=4),
        ),
    )


async def show_preview(
    interaction: discord.Interaction,
    target: Target,
    templates: Sequence[Template],
    template: Template,
    nudge: discord.Embed,
) -> None:
    page = templates.index(template) // _PER_PAGE
    options = [
        discord.SelectOption(label=other.name, value=other.key, default=other == template)
        for other in templates[page * _PER_PAGE :][:_PER_PAGE]
    ]
    await answer(
        interaction,
        f"Not sent yet. Below the quote is what <@{target.member_id}> would get.",
        embeds=[quote_embed(target), nudge],
        view=view_of(
            discord.ui.Select(custom_id=action_id("preview", target.reference, ""), options=options),
            button("Send", "send", target.reference, template.key, style=discord.ButtonStyle.primary),
            button("Add a note", "note", target.reference, template.key),
            button("Back", "picker", target.reference, page),
        ),
    )


async def ask_for_author(interaction: discord.Interaction, target: Target, key: str = "") -> None:
    """With a template's key, choosing the member sends it; without, it opens the picker."""
    select: discord.ui.UserSelect[Any] = discord.ui.UserSelect(
        custom_id=action_id("author", target.reference, key), placeholder="Who wrote it?"
    )
    await answer(
        interaction,
        "A webhook or a proxy such as PluralKit posted that, so Discord does not say who wrote it. "
        "If you know, choose the member.",
        embeds=[quote_embed(target)],
        view=view_of(select),
    )
