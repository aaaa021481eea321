"""What the author of a held message can do: revise it, or withdraw it."""

from dataclasses import replace

import discord

from cogs.holds.eligibility import CONTENT_LIMIT
from cogs.holds.server_rules import AUTOMOD
from cogs.holds.workflow import advance_hold
from cogs.platform.access import Subject, Who
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.clock import now
from cogs.platform.components import TEXT_FIELD, action_id, form, form_values, text_field
from cogs.platform.core import Core
from cogs.platform.declarations import allow
from cogs.platform.locks import Lock
from cogs.platform.responses import answer, words_for
from cogs.platform.router import Feature, action, unattended
from nudges.errors import Refusal
from nudges.hold_cipher import Original
from nudges.holds import Event, HeldMessage, allows, apply
from nudges.languages import N_, Translate

_TOO_LATE = N_("That message is no longer waiting, so I changed nothing.")
_CANNOT_CHECK = N_("I cannot take a revision just now. You can withdraw the message and write a new one.")
_MAY_BE_FILTERED = N_(
    "I have not posted that, because this server's word filter may not allow it. "
    "You can post it yourself, or a moderator can release it."
)


async def _about_own_hold(core: Core, interaction: discord.Interaction, hold_id: str) -> Subject:
    if (hold := await core.holds.get(hold_id)) is None:
        _ = words_for(interaction)
        raise Refusal(_(_TOO_LATE))
    interaction.extras["hold"] = hold
    return Subject(channel_id=hold.channel_id, member_ids=[hold.member_id], guild_id=hold.guild_id)


def _own_hold(interaction: discord.Interaction, event: Event) -> tuple[Translate, HeldMessage]:
    _, hold = words_for(interaction), interaction.extras["hold"]
    if not allows(hold, event):
        raise Refusal(_(_TOO_LATE))
    return _, hold


class HeldAuthor(Feature):
    def __init__(self, context: AnalysisContext) -> None:
        super().__init__(context.core)
        self._context = context

    @action("revise")
    @allow(Who.RECIPIENT, _about_own_hold, opens_form=True)
    async def ask_for_revision(self, interaction: discord.Interaction, hold_id: str) -> None:
        _, text = words_for(interaction), ""
        if "hold" in interaction.extras:
            text = self._open(_own_hold(interaction, Event.REVISED_KINDLY)[1], _).text
        field = text_field(_("Your message"), limit=CONTENT_LIMIT, default=text or None)
        await interaction.response.send_modal(
            form(_("Revise your message"), action_id("revised", hold_id), field)
        )

    @action("revised")
    @allow(Who.RECIPIENT, _about_own_hold)
    async def take_revision(self, interaction: discord.Interaction, hold_id: str) -> None:
        _, hold = _own_hold(interaction, Event.REVISED_KINDLY)
        if not (text := form_values(interaction)[TEXT_FIELD].strip()):
            raise Refusal(_("That was empty. To take the message back, use Withdraw."))
        sealed = self._context.cipher.seal(replace(self._open(hold, _), text=text))
        try:
            if self._context.evaluator is None:
                raise Refusal
            is_kind = await self._context.evaluator.accepts(hold, text)
        except Refusal:
            raise Refusal(_(_CANNOT_CHECK)) from None
        await self._save(hold, Event.REVISED_KINDLY if is_kind else Event.REVISED_HARSHLY, _, sealed=sealed)
        saved = await self.core.holds.get(hold.id)
        if saved and saved.obstacle.startswith(AUTOMOD):
            await answer(interaction, _(_MAY_BE_FILTERED))
        elif is_kind:
            await answer(interaction, _("Thank you. Your new wording is on its way to the channel."))
        else:
            await answer(
                interaction,
                _("That still reads as harsh to me, so it was not posted. A moderator can release it."),
            )

    @action("withdraw")
    @allow(Who.RECIPIENT, _about_own_hold)
    async def withdraw(self, interaction: discord.Interaction, hold_id: str) -> None:
        _, hold = _own_hold(interaction, Event.WITHDRAWN)
        await self._save(hold, Event.WITHDRAWN, _)
        await answer(interaction, _("It is withdrawn, and I have erased my copy."))

    async def _save(self, hold: HeldMessage, event: Event, _: Translate, *, sealed: str = "") -> None:
        def edit(stored: HeldMessage) -> HeldMessage:
            if not allows(stored, event):
                raise Refusal(_(_TOO_LATE))
            return apply(replace(stored, sealed=sealed or stored.sealed), event, now())

        async with self.core.timer.working_on(hold.id, Lock.HOLD):
            await self.core.holds.update(hold.id, edit)
        async with unattended(self.core):
            await advance_hold(self._context, hold.id)

    def _open(self, hold: HeldMessage, _: Translate) -> Original:
        try:
            return self._context.cipher.open(hold)
        except Refusal:
            # Its own text is for the operator.
            raise Refusal(_(_CANNOT_CHECK)) from None
