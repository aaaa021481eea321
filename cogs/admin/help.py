"""/help, with only the lines that the reader can use."""

import discord
from discord import app_commands

from cogs.interactions.access import is_moderator, server_of
from cogs.interactions.answers import acknowledge, answer, speak, words_for
from cogs.interactions.components import Colours
from cogs.interactions.feature import Feature, guarded

_FOR_MODERATORS = """Right-click or hold a message → **Apps → Nudge**
`/nudge` the same, by typing
`/history` one member's nudges
`/stats`, `/export` the server's figures
`/doctor` when something does not work
Answer with **Reply** on the log card. Writing in the member's thread shows your name."""
_FOR_ADMINS = "`/setup` the mod log and other settings\n`/template` edit, pin or import the texts"
_FOR_ANALYSIS = """`/mood` a channel's emotions and topics
`/caption` a friendly speech bubble for the channel
`/queue` held messages and cool-downs
`/analysis` for admins: switch a channel on, tune it, or try it on past chat"""


class Help(Feature):
    @app_commands.command(description="What Backchannel does, and how to use it")
    @guarded
    async def help(self, interaction: discord.Interaction) -> None:
        await acknowledge(interaction)
        server = await server_of(self.core, interaction) if interaction.guild_id else None
        _ = speak(interaction, server.language) if server else words_for(interaction)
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
            if is_moderator(server, interaction.user, interaction.permissions):
                embed.add_field(name="For moderators", value=_FOR_MODERATORS, inline=False)
                if self.core.bot.tree.get_command("analysis"):
                    embed.add_field(name="Analysis", value=_FOR_ANALYSIS, inline=False)
            if interaction.permissions.manage_guild:
                embed.add_field(name="For admins", value=_FOR_ADMINS, inline=False)
        await answer(interaction, embeds=[embed])
