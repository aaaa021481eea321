"""Autocomplete that several commands share."""

from collections.abc import Awaitable, Iterable

import discord
from discord import app_commands

from cogs.platform.access import check_moderator
from cogs.platform.core import Core
from cogs.platform.failures import is_temporary
from cogs.platform.responses import before_first_answer
from nudges.errors import Refusal, StoreUnavailable
from nudges.templates.defaults import default_templates
from nudges.templates.template import Template

Choices = list[app_commands.Choice[str]]
CHOICE_LIMIT = 25


async def suggest(choices: Awaitable[Choices]) -> Choices:
    """Autocomplete has no way to refuse or apologise, so it offers nothing instead."""
    try:
        async with before_first_answer():
            return (await choices)[:CHOICE_LIMIT]
    except Exception as error:
        if isinstance(error, Refusal | discord.HTTPException) or is_temporary(error):
            return []
        raise


def matching(templates: Iterable[Template], typed: str) -> Choices:
    typed = typed.strip().casefold()
    return [
        app_commands.Choice(name=template.name, value=template.key)
        for template in templates
        if typed in template.key or typed in template.name.casefold()
    ]


async def template_choices(core: Core, interaction: discord.Interaction, typed: str) -> Choices:
    server = interaction.extras.get("server") or await check_moderator(core, interaction, before_setup=True)
    try:
        async with before_first_answer(can_do_without=True):
            library = await core.library.get(server)
    except StoreUnavailable:
        return matching(default_templates(server.language), typed)
    return matching(library.templates(server.language), typed)
