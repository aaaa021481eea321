"""Hears what AutoMod blocks, and decides who gets a note."""

from datetime import timedelta

import discord
from discord.ext import commands

from cogs.platform.automod import Block, BlockGatherer
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.locks import Lock
from cogs.platform.router import Feature, unattended
from cogs.second_chance.cipher import BlockCipher
from cogs.second_chance.workflow import advance_blocked, store_block
from nudges.allowance import Allowance
from nudges.blocked_messages import NOTES_A_MEMBER, NOTES_A_SERVER
from nudges.servers import Server

_SPAM = (discord.AutoModRuleTriggerType.spam, discord.AutoModRuleTriggerType.mention_spam)


class BlockListener(Feature):
    def __init__(self, core: Core, cipher: BlockCipher) -> None:
        super().__init__(core)
        self._cipher = cipher
        self._gatherer = BlockGatherer()
        self._servers = Allowance(NOTES_A_SERVER)
        self._members = Allowance(NOTES_A_MEMBER)
        self._texts = Allowance([(1, timedelta(minutes=1))])
        core.diagnoses.append(self._diagnose)

    @commands.Cog.listener()
    async def on_automod_action(self, execution: discord.AutoModAction) -> None:
        async with unattended(self.core):
            block = await self._gatherer.gather(execution)
            if block is None or any(kind in _SPAM for kind in block.rules.values()):
                return
            # In turn, so that a raid has one query under way and the limits are exact.
            async with self.core.timer.working_on(f"blocks {block.guild_id}", Lock.CLICK):
                if not await self._is_owed_a_note(block):
                    return
                blocked = await store_block(self.core, self._cipher, block)
                self._servers.take(block.guild_id, now())
                self._members.take((block.guild_id, block.member_id), now())
                self._texts.take(hash(block), now())
            await advance_blocked(self.core, self._cipher, blocked.id, first_try=True)

    async def _is_owed_a_note(self, block: Block) -> bool:
        if not (
            self._servers.has_room(block.guild_id, now())
            and self._members.has_room((block.guild_id, block.member_id), now())
            and self._texts.has_room(hash(block), now())
        ):
            self.core.events["second_chance_skipped"] += 1
            return False
        server = await self.core.servers.get(block.guild_id, now())
        if block.rules.keys().isdisjoint(server.second_chance_rule_ids):
            return False
        stored = self.core.blocked_messages
        if await stored.has_had_enough(guild_id=block.guild_id, member_id=block.member_id, now=now()):
            return False
        return not any(
            earlier.channel_id == block.channel_id and self._cipher.open(earlier) == block.text
            for earlier in await stored.open_for(guild_id=block.guild_id, member_id=block.member_id)
        )

    async def _diagnose(self, server: Server, asker: discord.Member) -> list[str]:
        if self._servers.has_room(server.guild_id, now()):
            return []
        return [
            "AutoMod is blocking so many messages that second chance has paused its notes. They resume by "
            "themselves. If this is no raid, look for a word in the rule that is too common."
        ]
