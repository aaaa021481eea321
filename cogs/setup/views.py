"""A server's settings as an admin sees them."""

import discord

from cogs.platform.components import Colours
from nudges.languages import LANGUAGES
from nudges.servers import Server
from nudges.text import counted, shorten


def settings_embed(server: Server, problems: list[str]) -> discord.Embed:
    def channel(channel_id: int | None) -> str:
        return f"<#{channel_id}>" if channel_id else "none"

    def switch(is_on: bool) -> str:
        return "on" if is_on else "off"

    roles = " ".join(f"<@&{role_id}>" for role_id in server.moderator_role_ids)
    settings = {
        "Mod log": channel(server.log_channel_id),
        "Moderators": roles or "anyone with Manage Messages",
        "Alert role": f"<@&{server.alert_role_id}>" if server.alert_role_id else "none",
        "Fallback channel": channel(server.fallback_channel_id),
        "DM fallback": switch(server.dm_fallback),
        "Language": LANGUAGES.get(server.language, server.language),
        "Rules channel": channel(server.rules_channel_id),
        "Member flags": switch(server.flags_enabled),
        "“Got it” button": switch(server.got_it_button),
        "Cases kept for": counted(server.retention_days, "day"),
    }
    embed = discord.Embed(
        title="Saved, with a warning" if problems else "Backchannel is ready",
        description="Right-click or hold a message, then choose **Apps → Nudge**. Or type `/nudge`.\n\n"
        + "\n".join(f"**{name}:** {value}" for name, value in settings.items()),
        colour=Colours.ATTENTION if problems else Colours.GOOD,
    )
    for problem in problems[:4]:
        embed.add_field(name="Warning", value=shorten(problem, 1024), inline=False)
    return embed
