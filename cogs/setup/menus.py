"""Keeps Discord's copy of our commands current, with as few syncs as can be."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

import discord
from discord import app_commands

from cogs.flags.commands import flag_message
from cogs.nudges.sending import send_nudge
from cogs.nudges.targets import about_message, target_of
from cogs.platform.access import MODERATORS, Who
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.declarations import Rule, server_for
from cogs.platform.responses import before_first_answer
from cogs.platform.router import handle
from nudges.errors import StoreUnavailable
from nudges.languages import translator
from nudges.servers import Server

_NAME_LIMIT = 32
_TO_NUDGE = Rule(Who.MODERATOR, about_message)


async def load_menus(core: Core, server: Server) -> None:
    """A server's own menus: pins and flagging. No global command is copied in, so none shows twice."""
    library = await core.library.get(server)
    menus: dict[str, app_commands.ContextMenu] = {}
    for template in library.templates(server.language):
        if template.key in library.pinned:
            name = f"Nudge: {template.name}"[:_NAME_LIMIT].strip()
            name = name if name not in menus else f"{name[: _NAME_LIMIT - 2]} {len(menus) + 1}"
            menus[name] = _menu(core, name, partial(_send_pinned, core, template.key), _TO_NUDGE)
    if server.flags_enabled:
        _ = translator(server.language)
        name = _("Flag for moderators")
        menus[name] = _menu(core, name, partial(flag_message, core), Rule(Who.MEMBER))
    guild = discord.Object(server.guild_id)
    core.bot.tree.clear_commands(guild=guild)
    for menu in menus.values():
        core.bot.tree.add_command(menu, guild=guild)


async def prepare_menu(core: Core, interaction: discord.Interaction) -> None:
    """Loads a server's own menus when one is first used, so that start-up reads nothing for each server."""
    data: Any = interaction.data or {}
    tree, kind = core.bot.tree, discord.AppCommandType.message
    if (
        data.get("type") != kind.value
        or interaction.guild_id is None
        or tree.get_command(data["name"], type=kind)
    ):
        return
    # It is not a global menu, so it is this server's, whether or not the payload says so.
    data.setdefault("guild_id", interaction.guild_id)
    if tree.get_command(data["name"], guild=discord.Object(interaction.guild_id), type=kind) is None:
        # Unloaded, the menu is not found, and its user is asked to try again.
        with suppress(StoreUnavailable):
            async with before_first_answer():
                await load_menus(core, await core.servers.get(interaction.guild_id, now()))


async def _send_pinned(
    core: Core, key: str, interaction: discord.Interaction, message: discord.Message
) -> None:
    await send_nudge(core, interaction, server_for(interaction), target_of(message), key)


def _menu(
    core: Core,
    name: str,
    run: Callable[[discord.Interaction, discord.Message], Awaitable[None]],
    rule: Rule,
) -> app_commands.ContextMenu:
    async def callback(interaction: discord.Interaction, message: discord.Message) -> None:
        async def work() -> None:
            await rule.enforce(core, interaction, message)
            await run(interaction, message)

        await handle(core, interaction, work)

    callback.rule = rule  # type: ignore[attr-defined]
    menu = app_commands.ContextMenu(name=name, callback=callback)
    menu.default_permissions = None if rule.who is Who.MEMBER else MODERATORS
    return menu


async def sync_if_changed(core: Core, guild_id: int | None = None) -> None:
    """Compares with what Discord holds, which stays right when the store or the application is swapped."""
    tree, http, application_id = core.bot.tree, core.bot.http, core.bot.application_id or 0
    guild = None if guild_id is None else discord.Object(guild_id)
    held = await (
        http.get_global_commands(application_id)
        if guild is None
        else http.get_guild_commands(application_id, guild.id)
    )
    wanted = [command.to_dict(tree) for command in tree.get_commands(guild=guild)]
    if sorted(map(_essence, held), key=repr) != sorted(map(_essence, wanted), key=repr):
        await tree.sync(guild=guild)


def _essence(command: Any) -> dict[str, Any]:
    """The fields that we set, without the empty ones, which Discord may leave out."""
    keys = ("name", "type", "description", "required", "autocomplete", "default_member_permissions", "value")
    limits = ("min_value", "max_value", "min_length", "max_length")
    essence: dict[str, Any] = {key: str(command[key]) for key in (*keys, *limits) if command.get(key)}
    essence["channel_types"] = sorted(command.get("channel_types") or [])
    for key in ("options", "choices"):
        essence[key] = [_essence(child) for child in command.get(key) or []]
    return essence
