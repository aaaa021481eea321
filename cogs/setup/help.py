"""/help, with only the lines that the reader can use."""

import discord
from discord import app_commands

from cogs.platform.access import (
    ADMINS,
    MODERATORS,
    Who,
    moderates_somewhere,
)
from cogs.platform.components import Colours
from cogs.platform.declarations import allow, server_for
from cogs.platform.responses import answer, words_for
from cogs.platform.router import Feature, action

_TIPS = """Right-click or hold a message → **Apps → Nudge**
Use **Reply** on the log card: typing in their thread shows your name."""


class Help(Feature):
    @app_commands.command(description="What Backchannel does, and how to use it")
    @allow(Who.ANYONE)
    async def help(self, interaction: discord.Interaction) -> None:
        await self.show_help(interaction, "")

    @action("help")
    @allow(Who.ANYONE)
    async def show_help(self, interaction: discord.Interaction, mark: str) -> None:
        server = server_for(interaction) if interaction.guild_id else None
        _ = words_for(interaction)
        embed = discord.Embed(
            title="Backchannel",
            description=_(
                "Moderators use me to send a private, friendly word about a message. It is never a strike."
            ),
            colour=Colours.TEAM,
        )
        lines = [_("`/privacy` shows and erases what I store about you.")]
        if server and server.flags_enabled:
            lines.append(_("To flag a message for the moderators, right-click or hold it and open Apps."))
        lines.append(_("If I am not working as I should, please tell an admin of the server."))
        embed.add_field(name=_("For everyone"), value="\n".join(lines), inline=False)
        if server and isinstance(interaction.user, discord.Member):
            if moderates_somewhere(server, interaction):
                embed.add_field(
                    name="For moderators", value=f"{_TIPS}\n{self._listed(MODERATORS)}", inline=False
                )
            if interaction.permissions.manage_guild:
                embed.add_field(name="For admins", value=self._listed(ADMINS), inline=False)
        await answer(interaction, embeds=[embed])

    def _listed(self, audience: discord.Permissions) -> str:
        return "\n".join(
            f"`/{command.name}` {command.description}"
            for command in self.core.bot.tree.get_commands()
            if not isinstance(command, app_commands.ContextMenu) and command.default_permissions == audience
        )
