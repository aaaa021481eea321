"""Takes what a cool-down's AutoMod rule has blocked into the queue, and checks old holds at start-up."""

import secrets
from datetime import timedelta

import discord
from discord.ext import commands

from cogs.holds.start import store_blocked
from cogs.holds.workflow import advance_hold
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.automod import Block, BlockGatherer
from cogs.platform.clock import now
from cogs.platform.router import Feature, unattended
from cogs.replies.workflow import parts_of, pass_on
from cogs.screening.workflow import exempt_if_stray, fetch_own_rule_id
from nudges.allowance import Allowance
from nudges.holds import Stage
from nudges.relays import Reply, Source
from nudges.text import plain

# Past these a message stays blocked, and the rule's own message has told its author what to do.
_A_MEMBER = ((10, timedelta(minutes=1)),)
_A_SERVER = ((40, timedelta(minutes=1)), (300, timedelta(hours=1)))


class SuspendedHolds(Feature):
    @commands.Cog.listener()
    async def on_ready(self) -> None:
        """A restored backup can hold words that were withdrawn since. The timer would not look for days."""
        async with unattended(self.core):
            for hold in await self.core.holds.unfinished(now()):
                if hold.stage is Stage.SUSPENDED and self.core.bot.get_guild(hold.guild_id):
                    await self.core.holds.make_due(hold, now())
                    self.core.timer.expect(now())


class ScreenedMessages(Feature):
    def __init__(self, context: AnalysisContext) -> None:
        super().__init__(context.core)
        self._context = context
        self._gatherer = BlockGatherer()
        self._members, self._servers = Allowance(_A_MEMBER), Allowance(_A_SERVER)
        # Someone who sees "blocked" often sends the same again.
        self._texts = Allowance([(1, timedelta(minutes=1))])

    @commands.Cog.listener()
    async def on_automod_action(self, execution: discord.AutoModAction) -> None:
        async with unattended(self.core):
            if (block := await self._gatherer.gather(execution)) is None:
                return
            # If a rule of the server's blocked it too, that stands.
            if set(block.rules) != {await fetch_own_rule_id(self._context, block.guild_id)}:
                return
            if self._take_turn(block) and not await self._relay(block):
                hold = await store_blocked(self._context, block)
                await advance_hold(self._context, hold.id)
            await exempt_if_stray(self._context, block)

    def _take_turn(self, block: Block) -> bool:
        turns = (
            (self._texts, hash(block)),
            (self._members, (block.guild_id, block.member_id)),
            (self._servers, block.guild_id),
        )
        if not all(allowance.has_room(whose, now()) for allowance, whose in turns):
            self.core.events["screening_skipped"] += 1
            return False
        for allowance, whose in turns:
            allowance.take(whose, now())
        return True

    async def _relay(self, block: Block) -> bool:
        """A nudge's thread falls under its channel's rule, but what is typed there is for the team."""
        cases = await self.core.cases.in_inbox(block.channel_id)
        if (case := next((case for case in cases if case.member_id == block.member_id), None)) is None:
            return False
        if not await self.core.relays.is_flooding(case.member_id, now()):
            parts = parts_of(plain(block.text))
            reply = Reply(
                cause_id=discord.utils.time_snowflake(now()) + secrets.randbits(22),
                # As from the form, so that their words show in the thread too.
                source=Source.MEMBER_FORM,
                author_id=case.member_id,
                channel_id=block.channel_id,
                parts=len(parts),
            )
            await pass_on(self.core, await self.core.servers.get(case.guild_id, now()), case, reply, parts)
        return True
