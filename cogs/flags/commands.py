"""The members' `Flag for moderators` menu, its form for a reason, and the card's buttons."""

from functools import partial

import discord

from cogs.flags.views import outcome_of
from cogs.flags.workflow import add_reason, advance_flag, resolve_flag
from cogs.platform.access import Subject, Who, member_of, server_of, subject_of
from cogs.platform.claims import answer_claim, require_unclaimed
from cogs.platform.clock import now
from cogs.platform.components import TEXT_FIELD, action_id, button, form, form_values, text_field, view_of
from cogs.platform.core import Core
from cogs.platform.declarations import allow
from cogs.platform.modlog import hold_quote
from cogs.platform.quoting import author_of, is_written, quote
from cogs.platform.responses import acknowledge, answer, speak, words_for
from cogs.platform.router import Feature, action, unattended
from nudges.errors import Refusal
from nudges.flags import REASON_LIMIT, Flag, FlagState
from nudges.text import plain


async def flag_message(core: Core, interaction: discord.Interaction, message: discord.Message) -> None:
    await acknowledge(interaction)
    server = await server_of(core, interaction)
    _ = speak(interaction, server.language)
    if not server.flags_enabled:
        raise Refusal(_("Flagging is switched off in this server. Please write to a moderator instead."))
    author = author_of(message)
    if not is_written(message) or (author and author.bot):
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
        member_id=author.id if author else None,
        flagger_id=interaction.user.id,
        now=now(),
    )
    core.names.remember(author or message.author)
    if is_first:
        hold_quote(core, str(message.id), quote(message))
    core.events["flag_raised"] += 1
    async with unattended(core):
        await advance_flag(core, str(message.id), first_try=is_first, card_only=True)
    await answer(
        interaction,
        _("Thank you. The moderators will take a look, and the author will not learn who flagged it."),
        view=view_of(button(_("Add a reason"), "flag-why", message.id)),
    )


async def _about_flag(core: Core, interaction: discord.Interaction, flag_id: str, *rest: str) -> Subject:
    if (flag := await core.flags.get(flag_id)) is None:
        raise Refusal("That flag is no longer stored.")
    interaction.extras["flag"] = flag
    return subject_of(flag, flag.member_id)


class Flagging(Feature):
    @action("dismiss")
    @allow(Who.MODERATOR, _about_flag)
    async def dismiss(self, interaction: discord.Interaction, flag_id: str) -> None:
        flag: Flag = interaction.extras["flag"]
        if flag.state is not FlagState.OPEN:
            raise Refusal("That flag is already handled.")
        require_unclaimed(interaction, flag)
        await resolve_flag(self.core, flag.message_id, by=interaction.user.id)
        await answer(
            interaction,
            "Dismissed. The author is not told, and whoever flagged it hears only that it was looked at.",
        )

    @action("claim-flag")
    @allow(Who.MODERATOR, _about_flag)
    async def claim(self, interaction: discord.Interaction, flag_id: str, step: str) -> None:
        await answer_claim(
            self.core,
            interaction,
            step,
            update=partial(self.core.flags.update, flag_id),
            is_open=lambda flag: flag.state is FlagState.OPEN,
            redraw=partial(advance_flag, self.core, flag_id),
        )

    @action("flag-who")
    @allow(Who.LOG_READER, _about_flag)
    async def say_who(self, interaction: discord.Interaction, flag_id: str) -> None:
        """For a card that names nobody, since the author can read it."""
        flag: Flag = interaction.extras["flag"]
        name = await self.core.names.fetch(member_of(interaction).guild, flag.resolved_by)
        await answer(interaction, f"{outcome_of(flag)} by {name}.")

    @action("flag-why")
    @allow(Who.MEMBER, opens_form=True)
    async def ask_for_reason(self, interaction: discord.Interaction, flag_id: str) -> None:
        _ = words_for(interaction)
        field = text_field(
            _("What is wrong with it?"),
            hint=_("Only the moderation team will read it."),
            limit=REASON_LIMIT,
            short=True,
        )
        await interaction.response.send_modal(
            form(_("Add a reason"), action_id("flag-reason", flag_id), field)
        )

    @action("flag-reason")
    @allow(Who.MEMBER)
    async def take_reason(self, interaction: discord.Interaction, flag_id: str) -> None:
        _ = words_for(interaction)
        if not (reason := " ".join(form_values(interaction)[TEXT_FIELD].split())):
            raise Refusal(_("That reply was empty, so I sent nothing."))
        await add_reason(self.core, flag_id, interaction.user.id, plain(reason), _)
        await answer(interaction, _("Thank you. Your reason is with the flag."))
