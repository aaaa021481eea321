"""The private screens between a right-click and a nudge."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import discord

from cogs.nudges.targets import Target
from cogs.nudges.timeout_offer import timeout_button
from cogs.platform.components import Colours, action_id, button, page_buttons, paged, view_of
from cogs.platform.core import Core
from cogs.platform.modlog import hold_quote
from cogs.platform.responses import answer
from nudges.servers import Server
from nudges.templates.defaults import default_templates
from nudges.templates.template import Template
from nudges.text import ELLIPSIS, shorten

# Two rows of three, a menu and one row of controls fit a phone's screen under a short quote.
_PER_ROW = 3
_AS_BUTTONS = 2 * _PER_ROW
_PER_PAGE = 25
_CORE_DEFAULTS = 4
_QUOTE_LENGTH, _QUOTE_LINES = 240, 5


async def most_used_first(core: Core, server: Server) -> list[Template]:
    templates = (await core.library.get(server)).templates(server.language)
    uses = await core.cases.template_uses(server.guild_id)
    # Among equals, a server's own come before the defaults, but for the first four.
    last = {template.key for template in default_templates(server.language)[_CORE_DEFAULTS:]}
    return sorted(templates, key=lambda template: (-uses[template.key], template.key in last))


def quote_embed(target: Target) -> discord.Embed:
    return discord.Embed(description=target.quote, colour=Colours.QUIET)


def with_short_quote(core: Core, target: Target) -> Target:
    """The rest waits in memory for the card, which `whole_quote` gives it to."""
    if (short := _short(target.quote)) != target.quote:
        hold_quote(core, f"picker {target.message_id}", target.quote)
    return replace(target, quote=short)


def whole_quote(core: Core, target: Target) -> str:
    whole = core.waiting_quotes.get(f"picker {target.message_id}", "")
    return whole if _short(whole) == target.quote else target.quote


def _short(quote: str) -> str:
    lines = quote.split("\n")
    if len(lines) > _QUOTE_LINES:
        quote = "\n".join(lines[:_QUOTE_LINES]) + ELLIPSIS
    return shorten(quote, _QUOTE_LENGTH)


def template_buttons(target: Target, templates: Sequence[Template]) -> list[discord.ui.Button[Any]]:
    return [
        button(template.name, "send", target.reference, template.key, row=index // _PER_ROW)
        for index, template in enumerate(templates)
    ]


async def show_picker(
    interaction: discord.Interaction,
    target: Target,
    templates: Sequence[Template],
    page: int = 0,
    *,
    offers_timeout: bool = False,
) -> None:
    items: list[discord.ui.Item[Any]] = [*template_buttons(target, templates[:_AS_BUTTONS])]
    page, pages = paged(len(templates), _PER_PAGE, page)
    if others := templates[max(_AS_BUTTONS, page * _PER_PAGE) : (page + 1) * _PER_PAGE]:
        hint = f"{len(others)} more…" if pages == 1 else f"More, page {page + 1} of {pages}…"
        items.append(_menu(target, others, placeholder=hint, row=2))
    items.append(
        button(
            "Preview or add a note",
            "preview",
            target.reference,
            templates[0].key,
            style=discord.ButtonStyle.primary,
            row=3,
        )
    )
    if offers_timeout:
        items.append(timeout_button(target, row=3))
    await answer(
        interaction,
        f"Nudge <@{target.member_id}>? One click sends it, without your name."
        + (" They have had one in the last week." if offers_timeout else ""),
        embeds=[quote_embed(target)],
        view=view_of(*items, *page_buttons("picker", target.reference, page=page, pages=pages, row=3)),
    )


def _menu(
    target: Target, templates: Sequence[Template], chosen: Template | None = None, **options: Any
) -> discord.ui.Select[Any]:
    """Choosing shows the preview: a finger that scrolls a list must not send."""
    listed = [
        discord.SelectOption(label=each.name, value=each.key, default=each == chosen) for each in templates
    ]
    return discord.ui.Select(custom_id=action_id("preview", target.reference, ""), options=listed, **options)


async def show_preview(
    interaction: discord.Interaction,
    target: Target,
    templates: Sequence[Template],
    template: Template,
    nudge: discord.Embed,
) -> None:
    page = templates.index(template) // _PER_PAGE
    await answer(
        interaction,
        f"Not sent yet. Below the quote is what <@{target.member_id}> would get.",
        embeds=[quote_embed(target), nudge],
        view=view_of(
            _menu(target, templates[page * _PER_PAGE :][:_PER_PAGE], template),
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
