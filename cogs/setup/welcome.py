"""The one message that says how to begin, posted on joining a server."""

import discord

from cogs.platform import posting
from cogs.platform.clock import now
from cogs.platform.components import button, view_of
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, ignoring
from nudges.cases import GIVE_UP_AFTER
from nudges.languages import nearest_language, translator


def welcome_channel(guild: discord.Guild) -> discord.TextChannel | None:
    """Where Discord writes to the team, else where it greets people, else the top channel that we may use."""
    for channel in filter(None, [guild.public_updates_channel, guild.system_channel, *guild.text_channels]):
        granted = channel.permissions_for(guild.me)
        if granted.view_channel and granted.send_messages and not channel.is_news():
            return channel
    return None


async def post_welcome(core: Core, guild: discord.Guild, channel_id: int) -> None:
    _ = translator(nearest_language(str(guild.preferred_locale)))
    mark = f"{guild.id}w"
    post = posting.Post(
        mark=mark,
        content=_(
            "Hello! I let moderators send a member a private, anonymous word about a message.\n"
            "1. An admin types `/setup log_channel:` and picks a channel that only the team can read.\n"
            "2. A moderator right-clicks or holds a message, and chooses **Apps → Nudge**."
        ),
        view=view_of(button(_("Tell me more"), "help", mark)),
    )
    with ignoring(*OUT_OF_REACH):
        if await posting.find(core, channel_id, mark, now() - GIVE_UP_AFTER) is None:
            await posting.send(core, channel_id, post)
