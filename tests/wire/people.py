"""What moderators and members do on the loopback Discord."""

import asyncio

from tests.wire.automod import is_blocked
from tests.wire.world import MODERATOR, member_payload, timestamp

_COMMAND, _COMPONENT, _FORM = 2, 3, 5


async def until(condition, seconds=60):
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.02)


async def slash(wire, channel_id, name, options=(), resolved=None, user=MODERATOR):
    data = {"id": "1", "name": name, "type": 1, "options": [*options], "resolved": resolved or {}}
    return await wire.interact(_COMMAND, user, channel_id, data)


async def set_up(wire, guild):
    resolved = {"channels": {guild.log: {**wire.world.channels[guild.log], "permissions": "8"}}}
    answer = await slash(
        wire, guild.log, "setup", [{"name": "log_channel", "type": 7, "value": guild.log}], resolved
    )
    assert "Backchannel is ready" in await answer.text()


async def write(wire, channel_id, user, text, files=()):
    """None if AutoMod blocks it."""
    if await is_blocked(wire, channel_id, user, text):
        return None
    attachments = [wire.upload(name, data) for name, data in files]
    message = wire.world.message(channel_id, user, {"content": text, "attachments": attachments})
    wire.world.messages[channel_id][message["id"]] = message
    guild_id = wire.world.channels[channel_id].get("guild_id")
    in_guild = {"guild_id": guild_id, "member": member_payload(user)} if guild_id else {}
    await wire.gateway.dispatch(guild_id, "MESSAGE_CREATE", message | in_guild)
    return message


async def edit(wire, message, text):
    """False if AutoMod blocks it."""
    if await is_blocked(wire, message["channel_id"], message["author"], text):
        return False
    wire.world.edit(message, {"content": text})["edited_timestamp"] = timestamp()
    guild_id = wire.world.channels[message["channel_id"]]["guild_id"]
    in_guild = {"guild_id": guild_id, "member": member_payload(message["author"])}
    await wire.gateway.dispatch(guild_id, "MESSAGE_UPDATE", message | in_guild)
    return True


async def open_picker(wire, guild, user=None):
    message = await write(wire, guild.general, user or guild.member, "words that are never logged")
    data = {
        "id": "1",
        "name": "Nudge",
        "type": 3,
        "target_id": message["id"],
        "resolved": {"messages": {message["id"]: message}},
    }
    answer = await wire.interact(_COMMAND, MODERATOR, guild.general, data)
    assert "Gentle reminder" in await answer.text()
    return answer.message


async def click(wire, user, message, label):
    (button,) = [
        item for row in message["components"] for item in row["components"] if item.get("label") == label
    ]
    data = {"custom_id": button["custom_id"], "component_type": 2}
    return await wire.interact(_COMPONENT, user, message["channel_id"], data, message)


async def nudge(wire, guild):
    """Does not wait for the answer."""
    return await click(wire, MODERATOR, await open_picker(wire, guild), "Gentle reminder")


async def open_form(wire, user, message, label="Reply"):
    """Returns a function that submits the form."""
    answer = await click(wire, user, message, label)
    await answer.text()

    async def submit(text):
        fields = [{"type": 18, "component": {"type": 4, "custom_id": "text", "value": text}}]
        data = {"custom_id": answer.said["custom_id"], "components": fields}
        return await wire.interact(_FORM, user, message["channel_id"], data, message)

    return submit


async def reply(wire, user, message, text):
    return await (await open_form(wire, user, message))(text)


def saying(messages, text):
    return [message for message in messages if text in message["content"] + str(message["embeds"])]
