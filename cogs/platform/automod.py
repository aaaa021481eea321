"""What Discord's AutoMod tells the bot, and what the bot may ask of it."""

import asyncio
from collections import defaultdict
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import discord

from cogs.platform.core import Core
from cogs.platform.failures import NOT_ALLOWED, OUT_OF_REACH, ignoring
from nudges.languages import LANGUAGES, N_, translator

NO_PERMISSION = (
    "I need Manage Server to work with AutoMod. An admin can give that to my role under "
    "Server Settings → Roles."
)
OWN_RULE_NAME = "Backchannel cool-down"
# Discord shows it to the author, also while the bot is away, so it promises nothing. 150 characters at most.
OWN_RULE_MESSAGE = N_(
    "This channel is cooling down, so this was stopped. Its text may be posted for you, but files cannot be "
    "kept. If it does not appear, please reword it."
)

# Discord reports each action of each rule apart, one straight after another.
_GATHER_SECONDS = 0.3
_MOST_GATHERED_A_SERVER = 200
_RECENT_MESSAGES = 100
_SAME_WORDS = 0.6


@dataclass(frozen=True, kw_only=True)
class Block:
    """One message that AutoMod stopped. Discord tells nothing of its files, or of what it replied to."""

    guild_id: int
    channel_id: int
    member_id: int
    text: str
    # Set only if Discord says which message this was an edit of.
    edited_id: int | None = field(default=None, compare=False)
    rules: dict[int, discord.AutoModRuleTriggerType] = field(default_factory=dict, compare=False)


class BlockGatherer:
    def __init__(self) -> None:
        self._open: defaultdict[int, dict[Block, Block]] = defaultdict(dict)

    async def gather(self, execution: discord.AutoModAction) -> Block | None:
        """The block, with every rule that made it, for its first report. None for any other."""
        is_block = execution.action.type is discord.AutoModRuleActionType.block_message
        if not (is_block and execution.channel_id and execution.content.strip()):
            return None
        block = Block(
            guild_id=execution.guild_id,
            channel_id=execution.channel_id,
            member_id=execution.user_id,
            text=execution.content.strip(),
            edited_id=execution.message_id,
        )
        gathering = self._open[block.guild_id]
        gathering.get(block, block).rules[execution.rule_id] = execution.rule_trigger_type
        if block in gathering or len(gathering) >= _MOST_GATHERED_A_SERVER:
            return None
        gathering[block] = block
        try:
            await asyncio.sleep(_GATHER_SECONDS)
        finally:
            del gathering[block]
        return block


def may_manage(guild: discord.Guild) -> bool:
    return guild.me.guild_permissions.manage_guild


async def fetch_rules(guild: discord.Guild) -> list[discord.AutoModRule] | None:
    """None if we may not see them."""
    if may_manage(guild):
        with ignoring(*NOT_ALLOWED):
            return await guild.fetch_automod_rules()
    return None


def is_own(rule: discord.AutoModRule, known_id: int | None = None) -> bool:
    """An admin may have renamed it."""
    if rule.creator_id != rule.guild.me.id:
        return False
    if rule.name == OWN_RULE_NAME or rule.id == known_id:
        return True
    messages = {action.custom_message for action in rule.actions}
    return any(translator(language)(OWN_RULE_MESSAGE) in messages for language in LANGUAGES)


def blocks_messages(rule: discord.AutoModRule) -> bool:
    return any(action.type is discord.AutoModRuleActionType.block_message for action in rule.actions)


async def find_edited(core: Core, *, channel_id: int, member_id: int, text: str) -> int | None:
    """The member's recent message that this text seems to be an edit of.

    Discord reports a blocked edit like a new message, so likeness is all that there is to go by.
    """
    with ignoring(*OUT_OF_REACH):
        async for message in core.channel(channel_id).history(limit=_RECENT_MESSAGES):
            if message.author.id == member_id and _is_edit(message.content, text):
                return message.id
    return None


def _is_edit(before: str, after: str) -> bool:
    before, after = before.strip().casefold(), after.strip().casefold()
    if not before:
        return False
    # Words were added at one end. A short remark such as "no" can begin a new message by chance.
    if len(before) >= 5 and (after.startswith(before) or after.endswith(before)):
        return True
    # Chinese and Japanese have no spaces to part words by.
    old, new = (before.split(), after.split()) if " " in before else (list(before), list(after))
    return SequenceMatcher(None, old[:300], new[:300], autojunk=False).ratio() >= _SAME_WORDS
