"""What the author of a held message can do: revise it, or withdraw it."""

from collections.abc import Callable
from dataclasses import replace

import discord

from cogs.holds.eligibility import CONTENT_LIMIT
from cogs.holds.workflow import advance_hold
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.clock import now
from cogs.platform.components import TEXT_FIELD, action_id, form, form_values, text_field
from cogs.platform.locks import Lock
from cogs.platform.responses import acknowledge, answer, before_first_answer, speak, words_for
from cogs.platform.router import Feature, action, unattended
from nudges.errors import Refusal
from nudges.hold_cipher import Original
from nudges.holds import IN_QUEUE, HeldMessage, Stage, moved
from nudges.languages import N_, Translate

_REVISABLE = (Stage.WAITING, Stage.ASKED)
_TOO_LATE = N_("That message is no longer waiting, so I changed nothing.")
_CANNOT_CHECK = N_("I cannot take a revision just now. You can withdraw the message and write a new one.")


class HeldAuthor(Feature):
    def __init__(self, context: AnalysisContext) -> None:
        super().__init__(context.core)
        self._context = context

    @action("revise")
    async def ask_for_revision(self, interaction: discord.Interaction, hold_id: str) -> None:
        async with before_first_answer():
            _, hold = await self._own_hold(interaction, hold_id, _REVISABLE)
        field = text_field(_("Your message"), limit=CONTENT_LIMIT, default=self._open(hold, _).text or None)
        await interaction.response.send_modal(
            form(_("Revise your message"), action_id("revised", hold.id), field)
        )

    @action("revised")
    async def take_revision(self, interaction: discord.Interaction, hold_id: str) -> None:
        await acknowledge(interaction)
        _, hold = await self._own_hold(interaction, hold_id, _REVISABLE)
        if not (text := form_values(interaction)[TEXT_FIELD].strip()):
            raise Refusal(_("That was empty. To take the message back, use Withdraw."))
        sealed = self._context.cipher.seal(replace(self._open(hold, _), text=text))
        try:
            if self._context.evaluator is None:
                raise Refusal
            stage = Stage.RETURNING if await self._context.evaluator.accepts(hold, text) else Stage.SUSPENDED
        except Refusal:
            raise Refusal(_(_CANNOT_CHECK)) from None

        def revised(stored: HeldMessage) -> HeldMessage:
            if stored.stage not in _REVISABLE:
                raise Refusal(_(_TOO_LATE))
            return moved(replace(stored, sealed=sealed, is_revised=True), stage, now())

        await self._save(hold, revised)
        if stage is Stage.RETURNING:
            await answer(interaction, _("Thank you. Your new wording is on its way to the channel."))
        else:
            await answer(
                interaction,
                _("That still reads as harsh to me, so it stays here with you. A moderator can release it."),
            )

    @action("withdraw")
    async def withdraw(self, interaction: discord.Interaction, hold_id: str) -> None:
        await acknowledge(interaction)
        _, hold = await self._own_hold(interaction, hold_id, IN_QUEUE)

        def withdrawn(stored: HeldMessage) -> HeldMessage:
            if stored.stage not in IN_QUEUE:
                raise Refusal(_(_TOO_LATE))
            return moved(stored, Stage.WITHDRAWN, now())

        await self._save(hold, withdrawn)
        await answer(interaction, _("It is withdrawn, and I have erased my copy."))

    async def _save(self, hold: HeldMessage, edit: Callable[[HeldMessage], HeldMessage]) -> None:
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

    async def _own_hold(
        self, interaction: discord.Interaction, hold_id: str, stages: tuple[Stage, ...]
    ) -> tuple[Translate, HeldMessage]:
        hold = await self.core.holds.get(hold_id)
        if hold is None:
            _ = words_for(interaction)
            raise Refusal(_(_TOO_LATE))
        _ = speak(interaction, (await self.core.servers.get(hold.guild_id, now())).language)
        if interaction.user.id != hold.member_id:
            raise Refusal(_("These buttons are for the member. Moderators answer from the mod log."))
        if hold.stage not in stages:
            raise Refusal(_(_TOO_LATE))
        return _, hold
