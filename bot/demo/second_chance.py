"""The demo's last act: the server's word filter stops a harmless message."""

from importlib.util import find_spec

import discord

from bot.demo.stage import Stage
from bot.demo.story import Story

FILTERED_WORD = "trash"
HARMLESS = "I dragged my save file to the trash. Can I get it back?"


def can_play_second_chance() -> bool:
    """An install that has not been upgraded along with the code lacks what encrypts the message."""
    return find_spec("cryptography") is not None


async def allow_second_chances(stage: Stage) -> None:
    stage.grant_bot(discord.Permissions(manage_guild=True, manage_webhooks=True))
    block = {"type": discord.AutoModRuleActionType.block_message.value, "metadata": {}}
    rule = {
        "name": "Insults",
        "event_type": discord.AutoModRuleEventType.message_send.value,
        "trigger_type": discord.AutoModRuleTriggerType.keyword.value,
        "trigger_metadata": {"keyword_filter": [FILTERED_WORD]},
        "actions": [block],
    }
    stage.env.backend.create_auto_mod_rule(stage.guild.id, stage.admin.id, rule)
    await stage.admin.slash(stage.log, "second-chance", rule=rule["name"])


async def play_second_chance(story: Story) -> None:
    stage, author = story.stage, story.stage.join("member-three")
    await allow_second_chances(stage)
    await author.send(stage.general, HARMLESS)
    note = stage.general.threads[-1].history()[-1]
    story.note(f"The server's AutoMod blocks “{FILTERED_WORD}”. In the author's private thread", note)
    await author.click(note, label="Ask a moderator")
    story.note("They ask. In the mod log", stage.log.history()[-1])
    await stage.moderator.click(stage.log.history()[-1], label="Post it")
    story.note("A moderator lets it through. In #general", stage.general.history(viewer=author)[-1])
