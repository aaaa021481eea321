"""Short words for what people do and see in the simulated server."""

import discord
from simcord.backend.models.channel import Overwrite
from simcord.enums import OverwriteType

from bot.app import create_bot


def text_of(message):
    parts = [message.content]
    for embed in message.embeds:
        parts += [embed.author.name, embed.title, embed.description, embed.footer.text]
        parts += [f"{field.name}: {field.value}" for field in embed.fields]
    return "\n".join(filter(None, parts))


def told(result):
    """What the last answer to an interaction says. Every answer must be private."""
    messages = [message for message in (result.response, *result.followups) if message is not None]
    assert messages and all(message.ephemeral for message in messages)
    return text_of(messages[-1])


def posts(channel):
    """The bot's lasting messages there."""
    return [m for m in channel.history() if m.author.bot and not m.is_system() and not m.flags.ephemeral]


def private_threads(stage):
    backend = stage.env.backend
    threads = [thread for channel in stage.guild.channels.values() for thread in channel.threads]
    return [thread for thread in threads if backend.channels[thread.id].type == 12]


def thread(stage):
    (only,) = private_threads(stage)
    return only


def cards(stage):
    return [m for m in posts(stage.log) if (m.embeds[0].title or "").startswith(("Case", "Flagged"))]


def card(stage):
    return cards(stage)[-1]


def under_card(stage):
    return [message for log_thread in stage.log.threads for message in posts(log_thread)]


def labels(message):
    rows = [row if isinstance(row, dict) else row.to_dict() for row in message.components]
    return [item.get("label") for row in rows for item in row["components"]]


async def open_picker(stage, message, channel=None, by=None):
    return (await (by or stage.moderator).context_menu(channel or stage.general, "Nudge", message)).response


async def nudge(
    stage, text="That was uncalled for", *, channel=None, author=None, message=None, label="Gentle reminder"
):
    """A member writes, and a moderator nudges with the menu. Returns what the moderator is told."""
    channel = channel or stage.general
    message = message or await (author or stage.member).send(channel, text)
    return told(await send_from(stage.moderator, await open_picker(stage, message, channel), label))


async def send_from(actor, picker, label):
    """By the template's button or, if it has none, through the menu and its preview."""
    if label not in labels(picker):
        (menu,) = [item for row in picker.components for item in row["components"] if "options" in item]
        (key,) = [option["value"] for option in menu["options"] if option["label"] == label]
        await actor.select(picker, [key], custom_id=menu["custom_id"])
        label = "Send"
    return await actor.click(picker, label=label)


async def reply(actor, message, text):
    return await actor.submit_modal(await actor.click(message, label="Reply"), {"text": text})


async def overwrite(stage, channel, target, **permissions):
    allow, deny = discord.PermissionOverwrite(**permissions).pair()
    kind = (
        OverwriteType.ROLE
        if target.id in stage.env.backend.guilds[stage.guild.id].roles
        else OverwriteType.MEMBER
    )
    stage.env.backend.set_overwrite(channel.id, Overwrite(target.id, kind, allow.value, deny.value))
    await stage.env.settle()


async def grant_bot(stage, **permissions):
    backend = stage.env.backend
    held = backend.guilds[stage.guild.id].roles[stage.bot_role.id].permissions
    backend.edit_role(
        stage.guild.id, stage.bot_role.id, {"permissions": held | discord.Permissions(**permissions).value}
    )
    await stage.env.settle()


async def restart(stage):
    await stage.env.restart_bot(create_bot(stage.env.bot.settings))


def store_of(stage):
    return stage.env.bot.core.store


def pinged(stage):
    """Everyone whom the bot's messages have notified."""
    backend = stage.env.backend
    ours = [
        m
        for channel in backend.messages.values()
        for m in channel.values()
        if m.author_id == backend.bot_user.id
    ]
    assert not any(message.mention_everyone or message.ping_role_ids for message in ours)
    return {user_id for message in ours for user_id in message.ping_user_ids}


def requests_since(stage, count):
    return [(request.method, request.path) for request in stage.env.http_requests[count:]]
