"""Short words for AutoMod in the simulated server."""

from tests.harness.acting import posts, private_threads

BLOCK = {"type": 1, "metadata": {}}
KEYWORD, SPAM, PRESET, MENTION_SPAM = 1, 3, 4, 5


def add_rule(stage, name="Words", words=("heck",), *, kind=KEYWORD, metadata=None, **fields):
    """A rule that an admin made in Server Settings."""
    body = {
        "name": name,
        "event_type": 1,
        "trigger_type": kind,
        "trigger_metadata": {"keyword_filter": [*words]} if metadata is None else metadata,
        "actions": [BLOCK],
        **fields,
    }
    return stage.env.backend.create_auto_mod_rule(stage.guild.id, stage.admin.id, body)


def rules(stage):
    return list(stage.env.backend.guilds[stage.guild.id].auto_mod_rules.values())


def report_block(stage, rule, text, *, channel_id=None, member_id=None, **more):
    """The event alone, for what the simulator cannot do: edits, presets, and many members at once."""
    event = {
        "guild_id": str(stage.guild.id),
        "action": BLOCK,
        "rule_id": str(rule.id),
        "rule_trigger_type": rule.trigger_type,
        "user_id": str(member_id or stage.member.id),
        "channel_id": str(channel_id or stage.general.id),
        "content": text,
        "matched_keyword": None,
    }
    stage.env.backend.emit("AUTO_MODERATION_ACTION_EXECUTION", event | more)


def notes(stage):
    return [message for thread in private_threads(stage) for message in posts(thread)]


def copies(channel):
    return [message for message in channel.history() if message.webhook_id]
