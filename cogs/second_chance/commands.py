"""/second-chance, the author's buttons, and the card's."""

from dataclasses import replace
from functools import partial

import discord
from discord import app_commands

from cogs.platform import automod
from cogs.platform.access import ADMINS, Subject, Who, member_of, subject_of
from cogs.platform.autocomplete import Choices
from cogs.platform.claims import answer_claim, require_unclaimed
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for, suggests_to
from cogs.platform.locks import Lock
from cogs.platform.notices import note_in_log
from cogs.platform.responses import answer, words_for
from cogs.platform.router import Feature, action, unattended
from cogs.second_chance.cipher import BlockCipher
from cogs.second_chance.rules import NO_INTENT, find_rule, is_eligible, named, problems_with
from cogs.second_chance.workflow import advance_blocked
from nudges.blocked_messages import BlockedMessage, BlockEvent, BlockState, apply
from nudges.errors import Refusal
from nudges.languages import N_
from nudges.servers import NOT_SET_UP, Server
from nudges.text import shorten

_TOO_LATE = N_("That message is no longer waiting, so I changed nothing.")
_ALREADY_HANDLED = "That is already handled, or its author has withdrawn it."


async def _about_own(core: Core, interaction: discord.Interaction, blocked_id: str) -> Subject:
    if (blocked := await core.blocked_messages.get(blocked_id)) is None:
        _ = words_for(interaction)
        raise Refusal(_(_TOO_LATE))
    interaction.extras["blocked"] = blocked
    return subject_of(blocked, blocked.member_id)


async def _about_card(core: Core, interaction: discord.Interaction, blocked_id: str, *rest: str) -> Subject:
    if (blocked := await core.blocked_messages.get(blocked_id)) is None:
        raise Refusal("That message is no longer stored, so it cannot be posted. You can leave it.")
    interaction.extras["blocked"] = blocked
    return subject_of(blocked, blocked.member_id)


class SecondChance(Feature):
    def __init__(self, core: Core, cipher: BlockCipher) -> None:
        super().__init__(core)
        self._cipher = cipher

    @app_commands.command(
        name="second-chance", description="Let members whom an AutoMod rule blocks reword it, or ask you"
    )
    @app_commands.describe(
        rule="One of this server's keyword rules, by name or id. Leave it out to see which are on",
        enabled="False switches it off for that rule",
    )
    @app_commands.guild_only()
    @app_commands.default_permissions(ADMINS)
    @allow(Who.ADMIN)
    async def second_chance(
        self, interaction: discord.Interaction, rule: str | None = None, enabled: bool = True
    ) -> None:
        server, admin = server_for(interaction), member_of(interaction)
        if server.log_channel_id is None:
            raise Refusal(NOT_SET_UP)
        if enabled and not self.core.bot.intents.message_content:
            raise Refusal(NO_INTENT)
        if rule is None and not enabled:
            # Switching everything off must work without the permission too.
            await self._choose(interaction, set(), "Off for every rule.")
            await answer(interaction, "Second chance is off for every rule.")
            return
        if (rules := await automod.fetch_rules(admin.guild)) is None:
            raise Refusal(automod.NO_PERMISSION)
        chosen = {found.id for found in rules}.intersection(server.second_chance_rule_ids)
        news = ""
        if rule is not None:
            found = find_rule(rules, rule)
            chosen = chosen | {found.id} if enabled else chosen - {found.id}
            news = f"{'On' if enabled else 'Off'} for the AutoMod rule {named(found)}."
        server = await self._choose(interaction, chosen, news)
        names = ", ".join(named(found) for found in rules if found.id in chosen)
        state = (
            f"Second chance is on for {names}. A blocked member gets their words back in a private note, "
            "and can ask you to post them."
            if chosen
            else "Second chance is off for every rule. `/second-chance rule:` switches it on for one."
        )
        await answer(interaction, "\n\n".join([state, *problems_with(server, rules, admin)]))

    @second_chance.autocomplete("rule")
    @suggests_to(Who.ADMIN)
    async def rule_choices(self, interaction: discord.Interaction, typed: str) -> Choices:
        chosen = server_for(interaction).second_chance_rule_ids
        return [
            app_commands.Choice(
                name=shorten(rule.name, 90) + (" (on)" if rule.id in chosen else ""), value=str(rule.id)
            )
            for rule in await automod.fetch_rules(member_of(interaction).guild) or ()
            if is_eligible(rule) and typed.strip().casefold() in rule.name.casefold()
        ]

    async def _choose(self, interaction: discord.Interaction, rule_ids: set[int], news: str) -> Server:
        server = server_for(interaction)
        before = set(server.second_chance_rule_ids)
        if rule_ids == before:
            return server

        def edit(stored: Server) -> Server:
            # As a difference, so that another admin's change at the same moment stands.
            kept = set(stored.second_chance_rule_ids) - (before - rule_ids)
            return replace(stored, second_chance_rule_ids=tuple(sorted(kept | (rule_ids - before))))

        server = await self.core.servers.update(server.guild_id, edit, now())
        if news:
            guild = member_of(interaction).guild
            await note_in_log(self.core, guild, "Second chance", news, by=interaction.user.id)
        return server

    @action("chance-ask")
    @allow(Who.RECIPIENT, _about_own)
    async def ask(self, interaction: discord.Interaction, blocked_id: str) -> None:
        _, blocked = words_for(interaction), interaction.extras["blocked"]
        if blocked.state is not BlockState.ASKED:
            if self._cipher.open(blocked) is None:
                raise Refusal(_(_TOO_LATE))
            await self._move(blocked, BlockEvent.AUTHOR_ASKED, _(_TOO_LATE))
        await answer(interaction, _("I have asked the moderators. You will hear from me here."))

    @action("chance-withdraw")
    @allow(Who.RECIPIENT, _about_own)
    async def withdraw(self, interaction: discord.Interaction, blocked_id: str) -> None:
        _ = words_for(interaction)
        await self._move(interaction.extras["blocked"], BlockEvent.AUTHOR_WITHDREW, _(_TOO_LATE))
        await answer(interaction, _("It is withdrawn, and I have erased my copy."))

    @action("chance-post")
    @allow(Who.MODERATOR, _about_card)
    async def post(self, interaction: discord.Interaction, blocked_id: str) -> None:
        blocked = await self._decide(interaction, BlockEvent.MODERATOR_APPROVED)
        if blocked.state is BlockState.ASKED:
            raise Refusal(f"I could not post it. {blocked.obstacle}")
        if blocked.state is BlockState.OUTDATED:
            raise Refusal(_ALREADY_HANDLED)
        if blocked.state is BlockState.POSTED:
            await answer(interaction, f"Posted in <#{blocked.channel_id}>. Its author is not told by whom.")
        else:
            await answer(interaction, "Approved. I was interrupted, and will finish as soon as I can.")

    @action("chance-decline")
    @allow(Who.MODERATOR, _about_card)
    async def decline(self, interaction: discord.Interaction, blocked_id: str) -> None:
        await self._decide(interaction, BlockEvent.MODERATOR_DECLINED)
        await answer(interaction, "Declined. Its author hears that, but not from whom.")

    @action("chance-claim")
    @allow(Who.MODERATOR, _about_card)
    async def claim(self, interaction: discord.Interaction, blocked_id: str, step: str) -> None:
        await answer_claim(
            self.core,
            interaction,
            step,
            update=partial(self.core.blocked_messages.update, blocked_id),
            is_open=lambda blocked: blocked.state is BlockState.ASKED,
            redraw=partial(advance_blocked, self.core, self._cipher, blocked_id),
        )

    async def _decide(self, interaction: discord.Interaction, event: BlockEvent) -> BlockedMessage:
        blocked: BlockedMessage = interaction.extras["blocked"]
        if blocked.allows(event):
            require_unclaimed(interaction, blocked)
        return await self._move(blocked, event, _ALREADY_HANDLED, by=interaction.user.id)

    async def _move(
        self, blocked: BlockedMessage, event: BlockEvent, too_late: str, *, by: int | None = None
    ) -> BlockedMessage:
        def edit(stored: BlockedMessage) -> BlockedMessage:
            if not (stored.allows(event) and stored.can_be_posted):
                raise Refusal(too_late)
            return apply(stored, event, now(), by=by)

        async with self.core.timer.working_on(blocked.id, Lock.HOLD):
            if (moved := await self.core.blocked_messages.update(blocked.id, edit)) is None:
                raise Refusal(too_late)
        async with unattended(self.core):
            return await advance_blocked(self.core, self._cipher, blocked.id) or moved
        return await self.core.blocked_messages.get(blocked.id) or moved
