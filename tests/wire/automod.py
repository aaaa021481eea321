"""The loopback Discord's AutoMod, as Discord documents it. It shares no code with the bot's own matcher."""

import re

from tests.wire.rest import Rejected, route
from tests.wire.world import BOT, MODERATOR

KEYWORD, SPAM, PRESET, MENTION_SPAM = 1, 3, 4, 5
BLOCK = {"type": 1, "metadata": {}}
# Discord does not publish its own lists.
PRESET_WORD = "presetword"

_CONTENT_INTENT, _EXECUTION_INTENT = 1 << 15, 1 << 21
# How many entries, and how long each may be.
_LISTS = {"keyword_filter": (1000, 60), "regex_patterns": (10, 260), "allow_list": (100, 60)}


def add_rule(wire, guild, name="Words", words=("heck",), creator_id="1", **fields):
    rule = {
        "id": wire.world.snowflake(),
        "guild_id": guild.id,
        "creator_id": creator_id,
        "name": name,
        "event_type": 1,
        "trigger_type": KEYWORD,
        "trigger_metadata": {"keyword_filter": [*words]},
        "actions": [BLOCK],
        "enabled": True,
        "exempt_roles": [],
        "exempt_channels": [],
        **fields,
    }
    _check(guild, rule)
    guild.rules[rule["id"]] = rule
    return rule


def own_rules(guild):
    return [rule for rule in guild.rules.values() if rule["creator_id"] == BOT["id"]]


def _check(guild, rule):
    kind, metadata = rule["trigger_type"], rule["trigger_metadata"]
    others = sum(other["trigger_type"] == kind for other in guild.rules.values() if other["id"] != rule["id"])
    messages = [(action.get("metadata") or {}).get("custom_message") or "" for action in rule["actions"]]
    lists = [(metadata.get(name) or [], *limits) for name, limits in _LISTS.items()]
    if (
        others >= (6 if kind == KEYWORD else 1)
        or len(rule["exempt_roles"]) > 20
        or len(rule["exempt_channels"]) > 50
        or any(len(message) > 150 for message in messages)
        or any(len(found) > most or any(len(e) > longest for e in found) for found, most, longest in lists)
    ):
        raise Rejected(400, 50035)


def _managed(wire, guild_id):
    guild = wire.world.guilds[guild_id]
    if not guild.bot_manages_server:
        raise Rejected(403, 50013)
    return guild


def _rule(guild, rule_id):
    if rule_id not in guild.rules:
        raise Rejected(404, 0)
    return guild.rules[rule_id]


@route("GET", "/guilds/*/auto-moderation/rules")
async def list_rules(wire, request, guild_id):
    return [*_managed(wire, guild_id).rules.values()]


@route("POST", "/guilds/*/auto-moderation/rules")
async def create_rule(wire, request, guild_id):
    given = {name: value for name, value in request.body.items() if value is not None}
    return add_rule(wire, _managed(wire, guild_id), creator_id=BOT["id"], **{"enabled": False, **given})


@route("PATCH", "/guilds/*/auto-moderation/rules/*")
async def edit_rule(wire, request, guild_id, rule_id):
    guild = _managed(wire, guild_id)
    rule = _rule(guild, rule_id)
    _check(guild, rule | request.body)
    rule.update(request.body)
    return rule


@route("DELETE", "/guilds/*/auto-moderation/rules/*")
async def delete_rule(wire, request, guild_id, rule_id):
    guild = _managed(wire, guild_id)
    del guild.rules[_rule(guild, rule_id)["id"]]


def _as_pattern(keyword):
    left = r"\S*" if keyword.startswith("*") else r"(?<!\w)"
    right = r"\S*" if keyword.endswith("*") else r"(?!\w)"
    return left + re.escape(keyword.strip("*")) + right


def _matches(rule, text):
    metadata = rule["trigger_metadata"]
    if rule["trigger_type"] == MENTION_SPAM:
        return len(set(re.findall(r"<@[!&]?(\d+)>", text))) > metadata["mention_total_limit"]
    keywords = [PRESET_WORD] if rule["trigger_type"] == PRESET else metadata.get("keyword_filter") or []
    allowed = [_as_pattern(entry) for entry in metadata.get("allow_list") or []]
    return any(
        not any(re.fullmatch(entry, found[0], re.IGNORECASE) for entry in allowed)
        for pattern in (*map(_as_pattern, keywords), *(metadata.get("regex_patterns") or []))
        for found in re.finditer(pattern, text, re.IGNORECASE)
    )


async def is_blocked(wire, channel_id, user, text):
    """Runs the rules on a message or an edit, which the bot cannot tell apart. Each action is an event.

    A thread goes by its parent alone and a category exempts nothing, since Discord promises no more.
    """
    channel = wire.world.channels[channel_id]
    guild = wire.world.guilds.get(channel.get("guild_id"))
    if guild is None or user is MODERATOR or user.get("bot"):
        return False
    home_id = channel["parent_id"] if "thread_metadata" in channel else channel_id
    roles = set(guild.member_roles.get(user["id"], ()))
    fired = [
        (rule, action)
        for rule in guild.rules.values()
        if rule["enabled"]
        and home_id not in map(str, rule["exempt_channels"])
        and roles.isdisjoint(map(str, rule["exempt_roles"]))
        and _matches(rule, text)
        for action in rule["actions"]
    ]
    for rule, action in (
        fired if guild.bot_manages_server and wire.gateway.intents & _EXECUTION_INTENT else ()
    ):
        event = {
            "guild_id": guild.id,
            "channel_id": channel_id,
            "user_id": user["id"],
            "rule_id": rule["id"],
            "rule_trigger_type": rule["trigger_type"],
            "action": action,
            "content": text if wire.gateway.intents & _CONTENT_INTENT else "",
            "matched_keyword": None,
        }
        await wire.gateway.dispatch(guild.id, "AUTO_MODERATION_ACTION_EXECUTION", event)
    return any(action["type"] == BLOCK["type"] for _, action in fired)
