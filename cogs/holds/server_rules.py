"""Keeps the webhook, which AutoMod does not check, from carrying words past the server's own rules."""

import re

import discord

from cogs.platform import automod
from cogs.platform.channels import ChatChannel, home_of
from nudges.keyword_rules import KeywordRule
from nudges.text import plain

# Every obstacle from here begins so.
AUTOMOD = "AutoMod"

_Kind = discord.AutoModRuleTriggerType
_MENTION = re.compile(r"<@[!&]?(\d+)>")
_LINK = re.compile(r"https?://|discord\.gg/", re.IGNORECASE)


async def obstacle_in_rules(
    place: ChatChannel, author: discord.Member, text: str, *, is_revision: bool
) -> str:
    """Empty if there is none. Discord has seen any text but a revision, and told us what blocked it."""
    if author.guild_permissions.manage_guild:
        return ""
    if (rules := await automod.fetch_rules(place.guild)) is None:
        is_in_use = "AUTO_MODERATION" in place.guild.features
        return f"{AUTOMOD} may block it: without Manage Server I cannot read the rules." if is_in_use else ""
    for rule in rules:
        if not _applies(rule, place, author):
            continue
        kind, name = rule.trigger.type, plain(rule.name)
        if _is_known_to_block(rule.trigger, text):
            return f"{AUTOMOD}'s rule “{name}” blocks it."
        if is_revision and (kind is _Kind.keyword_preset or (kind is _Kind.spam and _LINK.search(text))):
            return f"{AUTOMOD}'s rule “{name}” may block it: only Discord knows what that rule looks for."
    return ""


def _applies(rule: discord.AutoModRule, place: ChatChannel, author: discord.Member) -> bool:
    return (
        rule.enabled
        and automod.blocks_messages(rule)
        and not automod.is_own(rule)
        and not any(rule.is_exempt(exempt) for exempt in (place, home_of(place), *author.roles))
    )


def _is_known_to_block(trigger: discord.AutoModTrigger, text: str) -> bool:
    if trigger.type is _Kind.keyword:
        return KeywordRule(trigger.keyword_filter, trigger.regex_patterns, trigger.allow_list).blocks(text)
    return trigger.type is _Kind.mention_spam and len(set(_MENTION.findall(text))) > trigger.mention_limit
