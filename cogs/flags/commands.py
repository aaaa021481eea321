"""The members' `Flag for moderators` menu, and the card's Dismiss button."""

import discord

from cogs.flags.workflow import advance_flag, resolve_flag
from cogs.platform.access import Subject, Who, server_of, subject_of
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.declarations import allow
from cogs.platform.modlog import hold_quote
from cogs.platform.quoting import is_written, quote
from cogs.platform.responses import acknowledge, answer, speak
from cogs.platform.router import Feature, action, unattended
from nudges.errors import Refusal
from nudges.flags import Flag, FlagState


async def flag_message(core: Core, interaction: discord.Interaction, message: discord.Message) -> None:
    await acknowledge(interaction)
    server = await server_of(core, interaction)
    _ = speak(interaction, server.language)
    if not server.flags_enabled:
        raise Refusal(_("Flagging is switched off in this server. Please write to a moderator instead."))
    if not is_written(message) or (message.author.bot and message.webhook_id is None):
        raise Refusal(_("Only a message that a member wrote can be flagged."))
    if await core.flags.is_flooding(guild_id=server.guild_id, flagger_id=interaction.user.id, now=now()):
        raise Refusal(
            _(
                "You have flagged several messages in the last hour. "
                "Please give the moderators time to catch up."
            )
        )
    is_first = await core.flags.raise_flag(
        guild_id=server.guild_id,
        channel_id=message.channel.id,
        message_id=message.id,
        member_id=None if message.webhook_id else message.author.id,
        flagger_id=interaction.user.id,
        now=now(),
    )
    core.names.remember(message.author)
    if is_first:
        hold_quote(core, str(message.id), quote(message))
    core.events["flag_raised"] += 1
    async with unattended(core):
        await advance_flag(core, str(message.id), first_try=is_first)
    await answer(
        interaction,
        _("Thank you. The moderators will take a look, and the author will not learn who flagged it."),
    )


async def _about_flag(core: Core, interaction: discord.Interaction, flag_id: str) -> Subject:
    if (flag := await core.flags.get(flag_id)) is None:
        raise Refusal("That flag is no longer stored, so there is nothing to dismiss.")
    interaction.extras["flag"] = flag
    return subject_of(flag, flag.member_id)


class Flagging(Feature):
    @action("dismiss")
    @allow(Who.MODERATOR, _about_flag)
    async def dismiss(self, interaction: discord.Interaction, flag_id: str) -> None:
        flag: Flag = interaction.extras["flag"]
        if flag.state is not FlagState.OPEN:
            raise Refusal("That flag is already handled.")
        await resolve_flag(self.core, flag.message_id, by=interaction.user.id)
        await answer(interaction, "Dismissed. Nobody is told.")
