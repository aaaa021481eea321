"""Buttons, menus and forms whose ids hold all their state, so that they work after a restart."""

from typing import Any

import discord

_PREFIX = "bc"
TEXT_FIELD = "text"


class Colours:
    TEAM = discord.Colour(0x5B8DEF)
    QUIET = discord.Colour(0x95A5A6)
    GOOD = discord.Colour(0x3BA55D)
    ATTENTION = discord.Colour(0xF0A93B)
    TROUBLE = discord.Colour(0xE05555)


def action_id(action: str, *arguments: object) -> str:
    return ":".join((_PREFIX, action, *map(str, arguments)))


def parse_action_id(custom_id: str) -> tuple[str, list[str]] | None:
    prefix, _, rest = custom_id.partition(":")
    action, *arguments = rest.split(":")
    return (action, arguments) if prefix == _PREFIX else None


def button(
    label: str,
    action: str,
    *arguments: object,
    style: discord.ButtonStyle = discord.ButtonStyle.secondary,
    row: int | None = None,
    disabled: bool = False,
) -> discord.ui.Button[Any]:
    custom_id = action_id(action, *arguments)
    return discord.ui.Button(label=label, custom_id=custom_id, style=style, row=row, disabled=disabled)


def page_buttons(
    action: str, *arguments: object, page: int, pages: int, row: int | None = None
) -> list[discord.ui.Button[Any]]:
    """The page number is the action's last argument."""
    if pages <= 1:
        return []
    return [
        button("Previous", action, *arguments, page - 1, row=row, disabled=page == 0),
        button("Next", action, *arguments, page + 1, row=row, disabled=page == pages - 1),
    ]


def paged(total: int, per_page: int, wanted: int) -> tuple[int, int]:
    """The nearest page that exists, and how many there are."""
    pages = max(1, -(-total // per_page))
    return max(0, min(wanted, pages - 1)), pages


def view_of(*items: discord.ui.Item[Any]) -> discord.ui.View:
    view = discord.ui.View(timeout=None)
    for item in items:
        view.add_item(item)
    # The router answers these; stopped, the view is not kept in discord.py's memory.
    view.stop()
    return view


def text_field(
    label: str,
    *,
    limit: int,
    name: str = TEXT_FIELD,
    hint: str | None = None,
    default: str | None = None,
    short: bool = False,
) -> discord.ui.Label[Any]:
    style = discord.TextStyle.short if short else discord.TextStyle.paragraph
    field: discord.ui.TextInput[Any] = discord.ui.TextInput(
        custom_id=name, style=style, max_length=limit, default=default
    )
    return discord.ui.Label(text=label, description=hint, component=field)


def form(title: str, custom_id: str, *fields: discord.ui.Label[Any]) -> discord.ui.Modal:
    modal = discord.ui.Modal(title=title, custom_id=custom_id)
    for field in fields:
        modal.add_item(field)
    modal.stop()
    return modal


def form_values(interaction: discord.Interaction) -> dict[str, str]:
    data: Any = interaction.data or {}
    fields = [
        field for row in data.get("components", []) for field in row.get("components") or [row["component"]]
    ]
    return {field["custom_id"]: field.get("value") or "" for field in fields}


def chosen(interaction: discord.Interaction) -> str:
    data: Any = interaction.data
    return str(data["values"][0])
