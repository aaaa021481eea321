"""Keeps the bot's AutoMod rule in step with a server's cool-downs. It is safe to run at any time."""

from collections.abc import Collection
from dataclasses import replace
from datetime import timedelta

import discord

from cogs.platform import automod
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import NOT_ALLOWED, Postponed, ignoring
from cogs.platform.locks import Lock
from cogs.screening import plan
from nudges.errors import Refusal
from nudges.hostile_phrases import HOSTILE_PHRASES
from nudges.languages import translator
from nudges.screens import Screen, screen_id
from nudges.tables import HEAD_START, rescheduled, shard_key

CANNOT_DISABLE = (
    f"I have lost Manage Server, so my AutoMod rule “{automod.OWN_RULE_NAME}” may still be blocking "
    "messages. An admin can give the permission back, or disable the rule under Server Settings → AutoMod."
)
# Discord's answer to a seventh rule, and to a channel that it will not exempt.
_INVALID = 50035
_SECOND_LOOK = timedelta(minutes=10)
_REASON = "Cool-down approved by a moderator"


async def advance_screen(context: AnalysisContext, record_id: str) -> None:
    if screen := await context.core.screens.get(record_id):
        await update_rule(context, screen.guild_id)


async def update_rule(context: AnalysisContext, guild_id: int) -> None:
    async with context.core.timer.working_on(screen_id(guild_id), Lock.SERVER):
        await _update_rule(context, guild_id)


async def fetch_own_rule_id(context: AnalysisContext, guild_id: int) -> int | None:
    """It asks Discord once at most, which also ends a rule that a lost database had left on."""
    core = context.core
    if guild_id not in context.own_rule_ids:
        async with core.timer.working_on(screen_id(guild_id), Lock.SERVER):
            if guild_id not in context.own_rule_ids:
                screen = await core.screens.get(screen_id(guild_id))
                if screen and screen.rule_id:
                    return screen.rule_id
                await _update_rule(context, guild_id, must_look=True)
    return context.own_rule_ids.get(guild_id)


async def exempt_if_stray(context: AnalysisContext, block: automod.Block) -> None:
    """The rule must not go on blocking where nothing is being cooled, even in a channel hidden from us."""
    core = context.core
    cooldown = await core.cooldowns.get(str(block.channel_id))
    if cooldown and now() < cooldown.ends_at:
        return
    try:
        await fetch_chat_channel(core, block.guild_id, block.channel_id)
    except Refusal:
        await core.screens.update(
            screen_id(block.guild_id),
            lambda s: replace(s, stray_channel_ids=tuple(sorted({*s.stray_channel_ids, block.channel_id}))),
        )
    async with core.timer.working_on(screen_id(block.guild_id), Lock.SERVER):
        await _update_rule(context, block.guild_id, must_look=True)


async def screening_news(context: AnalysisContext, place: ChatChannel) -> str:
    """For the moderator who has just begun a cool-down."""
    if place.id in context.screened.get(place.guild.id, ()):
        return "AutoMod stops plain insults before they show."
    spared = plan.channels_to_spare(place.guild, [place.id], ())
    why = (
        plan.IN_A_THREAD
        if isinstance(place, discord.Thread)
        else plan.obstacle(await automod.fetch_rules(place.guild), len(spared))
    )
    return "Messages will show for a moment before I hold them. " + (
        why or "Discord did not take my AutoMod rule; I will try again."
    )


async def _update_rule(context: AnalysisContext, guild_id: int, *, must_look: bool = False) -> None:
    core = context.core
    screen = await core.screens.get(screen_id(guild_id))
    if (await core.servers.get(guild_id, now())).removed_at and core.bot.get_guild(guild_id) is None:
        await core.screens.forget(screen_id(guild_id))
        return
    guild = core.guild(guild_id)
    is_running = context.evaluator is not None and not core.in_flight.closing
    ends = {
        cooldown.channel_id: cooldown.ends_at
        for cooldown in await core.cooldowns.in_server(guild_id)
        if is_running and now() < cooldown.ends_at
    }
    is_wanted = automod.may_manage(guild) and any(map(guild.get_channel, ends))
    if not (screen or is_wanted or must_look):
        return
    if screen is None and is_wanted:
        screen = Screen(
            id=screen_id(guild_id),
            guild_id=guild_id,
            shard_key=shard_key(guild_id),
            created_at=now(),
            due_at=now() + HEAD_START,
        )
        await core.screens.add(screen)
    elif screen:
        # Whatever cuts this short, the timer soon tries again.
        await core.screens.update(
            screen.id, lambda s: replace(s, due_at=now() + HEAD_START) if not s.attempts else s
        )
    await _apply(context, guild, screen, ends if is_wanted else ())
    if screen and is_wanted:
        due_at = min(now() + _SECOND_LOOK, *ends.values())
        await core.screens.update(screen.id, lambda stored: rescheduled(stored, due_at))
        core.timer.expect(due_at)
    elif screen and not core.in_flight.closing:
        await core.screens.forget(screen.id)


async def _apply(
    context: AnalysisContext, guild: discord.Guild, screen: Screen | None, cooled: Collection[int]
) -> None:
    if (rules := await automod.fetch_rules(guild)) is None:
        context.screened.pop(guild.id, None)
        if screen and screen.rule_id:
            raise Postponed(CANNOT_DISABLE)
        return
    ours = [rule for rule in rules if automod.is_own(rule, screen.rule_id if screen else None)]
    ours.sort(key=lambda rule: not rule.enabled)
    rule = ours[0] if ours else None
    for double in ours[1:]:
        await double.delete(reason="Made twice")
    spared = plan.channels_to_spare(guild, cooled, screen.stray_channel_ids if screen else ())
    if screen and cooled and not plan.obstacle(rules, len(spared)):
        server = await context.core.servers.get(guild.id, now())
        rule = rule or await _create(guild, server.language)
        if rule:
            context.own_rule_ids[guild.id] = rule_id = rule.id
            await context.core.screens.update(screen.id, lambda stored: replace(stored, rule_id=rule_id))
            # Before the request, so that a shutdown that overtakes it still disables the rule.
            context.screened[guild.id] = frozenset()
            channels = [channel_id for channel_id in cooled if guild.get_channel(channel_id)]
            choices = await context.core.channel_choices.in_server(guild.id)
            roles = plan.roles_to_spare(guild, server, channels, choices)
            threads = plan.threads_to_spare(guild, cooled, plan.MOST_EXEMPT_CHANNELS - len(spared))
            for exempt in dict.fromkeys([frozenset(spared | threads), frozenset(spared)]):
                if await _enable(context.core, rule, server.language, exempt, roles):
                    context.screened[guild.id] = frozenset(channels)
                    return
    context.own_rule_ids[guild.id] = rule.id if rule else None
    if rule and rule.enabled:
        await rule.edit(enabled=False, reason="No cool-down needs it")
    context.screened.pop(guild.id, None)


def _trigger(language: str) -> discord.AutoModTrigger:
    return discord.AutoModTrigger(keyword_filter=list(HOSTILE_PHRASES[language]))


def _action(language: str) -> discord.AutoModRuleAction:
    return discord.AutoModRuleAction(custom_message=translator(language)(automod.OWN_RULE_MESSAGE))


async def _create(guild: discord.Guild, language: str) -> discord.AutoModRule | None:
    """Disabled, so that a double made by a repeated request blocks nothing."""
    with ignoring(_INVALID, *NOT_ALLOWED):
        return await guild.create_automod_rule(
            name=automod.OWN_RULE_NAME,
            event_type=discord.AutoModRuleEventType.message_send,
            trigger=_trigger(language),
            actions=[_action(language)],
            enabled=False,
            reason=_REASON,
        )
    return None


async def _enable(
    core: Core, rule: discord.AutoModRule, language: str, channels: frozenset[int], roles: set[int]
) -> bool:
    """It writes the whole rule, so that nothing added by hand can make it a catch-all."""
    trigger, action = _trigger(language), _action(language)
    if (
        rule.enabled
        and (rule.exempt_channel_ids, rule.exempt_role_ids) == (set(channels), roles)
        and rule.trigger.to_metadata_dict() == trigger.to_metadata_dict()
        and [found.to_dict() for found in rule.actions] == [action.to_dict()]
    ):
        return True
    with ignoring(_INVALID, *NOT_ALLOWED) as attempt:
        # `rule.edit` would send the ids as numbers, where Discord documents text.
        await core.bot.http.edit_auto_moderation_rule(
            rule.guild.id,
            rule.id,
            enabled=True,
            trigger_metadata=trigger.to_metadata_dict(),
            actions=[action.to_dict()],
            exempt_channels=sorted(map(str, channels)),
            exempt_roles=sorted(map(str, roles)),
            reason=_REASON,
        )
    return attempt.rejection is None
