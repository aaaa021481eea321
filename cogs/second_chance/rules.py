"""Which of a server's AutoMod rules can give a second chance, and what would keep one from it."""

import discord

from cogs.platform import automod
from cogs.platform.core import Core
from cogs.platform.permissions import missing
from nudges.errors import Refusal
from nudges.servers import Server
from nudges.text import plain, shorten

NO_INTENT = (
    "Second chance needs the message content intent, or Discord does not tell me what was blocked. Whoever "
    "runs the bot can switch it on in the Developer Portal, and set BACKCHANNEL_MESSAGE_CONTENT_INTENT=true."
)
_CHANNELS_NAMED = 10


def is_eligible(rule: discord.AutoModRule) -> bool:
    return rule.trigger.type is discord.AutoModRuleTriggerType.keyword and not automod.is_own(rule)


def named(rule: discord.AutoModRule) -> str:
    return f"**{plain(rule.name)}**"


def find_rule(rules: list[discord.AutoModRule], typed: str) -> discord.AutoModRule:
    typed = typed.strip()
    found = (
        [rule for rule in rules if str(rule.id) == typed]
        or [rule for rule in rules if rule.name == typed]
        or [rule for rule in rules if rule.name.strip().casefold() == typed.casefold()]
    )
    if not found:
        known = ", ".join(map(named, filter(is_eligible, rules)))
        cure = f"Its keyword rules are {known}." if known else "Make one under Server Settings → AutoMod."
        raise Refusal(f"This server has no keyword rule “{shorten(plain(typed), 100)}”. {cure}")
    eligible = [rule for rule in found if is_eligible(rule)]
    if len(eligible) > 1:
        ids = ", ".join(f"`{rule.id}`" for rule in eligible)
        raise Refusal(f"More than one rule has that name. Pick one from the list, or give its id: {ids}.")
    if not eligible:
        what = "is my own, for cool-downs" if automod.is_own(found[0]) else "is not a keyword rule"
        raise Refusal(
            f"{named(found[0])} {what}. Second chance is only for rules with the server's own words, "
            "and never for spam or mention spam."
        )
    return eligible[0]


def problems_with(server: Server, rules: list[discord.AutoModRule], asker: discord.Member) -> list[str]:
    chosen = [rule for rule in rules if rule.id in server.second_chance_rule_ids]
    problems = [
        f"Second chance is on for {named(rule)}, but that rule "
        + ("does not block messages" if rule.enabled else "is disabled")
        + ", so nobody gets a note. An admin can change it under Server Settings → AutoMod."
        for rule in chosen
        if not (rule.enabled and automod.blocks_messages(rule))
    ]
    if len(chosen) < len(server.second_chance_rule_ids):
        problems.append(
            "A rule that had second chance has been deleted. `/second-chance` clears it from the list."
        )
    lacking = [
        channel.mention
        for channel in asker.guild.text_channels
        if channel.id != server.log_channel_id
        and channel.permissions_for(asker).view_channel
        and any(not rule.is_exempt(channel) for rule in chosen)
        and missing(channel, discord.Permissions(manage_webhooks=True))
    ]
    if lacking:
        more = " and more" if lacking[_CHANNELS_NAMED:] else ""
        problems.append(
            f"For **Post it** I need Manage Webhooks in {' '.join(lacking[:_CHANNELS_NAMED])}{more}. "
            "An admin can allow that for my role."
        )
    return problems


async def diagnose(core: Core, server: Server, asker: discord.Member) -> list[str]:
    if not server.second_chance_rule_ids:
        return []
    if not core.bot.intents.message_content:
        return [NO_INTENT]
    if (rules := await automod.fetch_rules(asker.guild)) is None:
        return [f"Second chance is on, but nobody gets a note. {automod.NO_PERMISSION}"]
    return problems_with(server, rules, asker)
