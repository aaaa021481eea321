"""Saves a change to the templates, logs it, and keeps the pinned menus in step."""

from collections.abc import Callable

import discord

from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.notices import note_in_log
from cogs.setup.workflow import save_settings
from nudges.errors import Refusal
from nudges.servers import NOT_SET_UP, Server
from nudges.templates.library import TemplateSet
from nudges.templates.template import Template
from nudges.text import plain, shorten

_TEXT_SHOWN = 1800


async def save_change(
    core: Core,
    interaction: discord.Interaction,
    server: Server,
    edit: Callable[[TemplateSet], TemplateSet],
    title: str,
) -> str:
    """Returns what to tell the admin."""
    if server.log_channel_id is None:
        raise Refusal(NOT_SET_UP)
    before = await core.library.get(server)
    after = await core.library.update(server, edit, now())
    summary = _difference(before, after, server.language)
    if not summary:
        return "Nothing changed: it was already so."
    await note_in_log(
        core, core.guild(server.guild_id), title, shorten(summary, 4000), by=interaction.user.id
    )
    delay = ""
    if before.pinned or after.pinned:
        _, delay = await save_settings(core, server.guild_id, lambda unchanged: unchanged)
    return f"{title}. {delay}".strip()


def _difference(before: TemplateSet, after: TemplateSet, language: str) -> str:
    old, new = ({template.key: template for template in side.templates(language)} for side in (before, after))
    changed = [key for key in {**old, **new} if old.get(key) != new.get(key)]
    if len(changed) == 1:
        # The old text too, so that a slip can be undone from the log.
        sides = (("Before", old.get(changed[0])), ("Now", new.get(changed[0])))
        return "\n\n".join(_in_full(label, template) for label, template in sides if template)
    if changed:
        return "Changed: " + ", ".join(f"`{key}`" for key in changed)
    if before.pinned != after.pinned:
        return "Pinned now: " + (", ".join(f"`{key}`" for key in after.pinned) or "none")
    return ""


def _in_full(label: str, template: Template) -> str:
    return (
        f"**{label}:** {plain(template.name)} "
        f"(`{template.key}`)\n{shorten(plain(template.text), _TEXT_SHOWN)}"
    )
