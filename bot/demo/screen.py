"""What Discord would show one person, as JSON for the page."""

from datetime import datetime
from typing import Any

import simcord
from discord import AppCommandType, ComponentType
from simcord.backend.cdn import CDN_BASE
from simcord.backend.models import Message
from simcord.interactions import command_leaves

from bot.demo import fields
from bot.demo.markup import to_html
from bot.demo.visitor import Json, Visitor


def screen(visitor: Visitor, channel: simcord.ChannelHandle) -> Json:
    stage = visitor.stage
    granted = stage.permissions(visitor.person, channel)
    return {
        "server": stage.guild.name,
        "serverId": str(stage.guild.id),
        "newest": str(max(each.last_message_id or 0 for each in stage.env.backend.channels.values())),
        "now": stage.env.now().timestamp(),
        "person": str(visitor.person.id),
        "people": [_person(visitor, person.id) for person in stage.people],
        "channel": str(channel.id),
        "channels": [_channel(visitor, each) for each in visitor.channels()],
        "messages": [_message(visitor, channel, message) for message in visitor.messages(channel)],
        "messageMenus": [c["name"] for c in visitor.commands(channel, AppCommandType.message.value)],
        "userMenus": [c["name"] for c in visitor.commands(channel, AppCommandType.user.value)],
        "commands": [
            {"name": name, "description": command["description"]}
            for name, command in slash_commands(visitor, channel).items()
        ],
        "mayWrite": granted.send_messages_in_threads if channel.is_thread else granted.send_messages,
        "mayDelete": granted.manage_messages,
    }


def slash_commands(visitor: Visitor, channel: simcord.ChannelHandle) -> dict[str, Json]:
    roots = visitor.commands(channel, AppCommandType.chat_input.value)
    return {" ".join(path): leaf for root in roots for path, leaf in command_leaves(root)}


def form(visitor: Visitor, modal: Json) -> Json:
    notes = [part["content"] for part in modal["components"] if "content" in part]
    return {
        "title": modal["title"],
        "html": to_html("\n".join(notes), visitor.name),
        "fields": [field.for_page() for field in fields.of_form(visitor, modal)],
    }


def _person(visitor: Visitor, user_id: int) -> Json:
    backend = visitor.stage.env.backend
    guild, user = backend.guilds[visitor.stage.guild.id], backend.users[user_id]
    held = guild.members[user_id].role_ids if user_id in guild.members else ()
    roles = {visitor.stage.moderator_role.id: "Moderator"} | {
        role.id: "Admin" for role in guild.roles.values() if role.name == "Admins"
    }
    role = next((roles[role_id] for role_id in held if role_id in roles), "Member")
    return {"id": str(user_id), "name": user.name, "role": role, "isApp": user.bot}


def _channel(visitor: Visitor, channel: simcord.ChannelHandle) -> Json:
    stage = visitor.stage
    if channel.guild is None:
        kind = "direct"
    elif channel.is_thread:
        kind = "private-thread" if visitor.is_private_thread(channel) else "thread"
    else:
        kind = "channel" if stage.permissions(stage.member, channel).view_channel else "private-channel"
    others = [m for m in visitor.messages(channel) if m.author_id != visitor.person.id and not m.is_ephemeral]
    return {
        "id": str(channel.id),
        "name": channel.name or stage.env.backend.bot_user.name,
        "kind": kind,
        "newest": str(others[-1].id) if others else "0",
    }


def _message(visitor: Visitor, channel: simcord.ChannelHandle, message: Message) -> Json:
    author = _person(visitor, message.author_id)
    if message.author_name:
        author["name"] = message.author_name
    urls = {f"attachment://{file['filename']}": file["url"] for file in message.attachments}
    embeds = [_embed(visitor, embed, urls) for embed in message.embeds]
    in_embeds = {embed["image"] for embed in embeds}
    # A thread that hangs on a message has that message's id.
    thread = visitor.channel(message.id)
    return {
        "id": str(message.id),
        "author": author,
        "at": datetime.fromisoformat(message.timestamp).timestamp(),
        "text": message.content,
        "html": to_html(message.content, visitor.name),
        "isEdited": message.edited_timestamp is not None and not message.is_ephemeral,
        "isPrivate": message.is_ephemeral,
        "pingsYou": visitor.person.id in message.ping_user_ids,
        "above": to_html(_above(visitor, channel, message), visitor.name),
        "embeds": embeds,
        "files": [
            {"name": file["filename"], "url": _local(file["url"]), "type": file["content_type"]}
            for file in message.attachments
            if _local(file["url"]) not in in_embeds
        ],
        "rows": [[_control(visitor, item) for item in row["components"]] for row in message.components],
        "reactions": [f"{reaction.emoji} {len(reaction.user_ids)}" for reaction in message.reactions],
        "thread": thread
        and {"id": str(thread.id), "name": thread.name, "size": len(visitor.messages(thread))},
    }


def _above(visitor: Visitor, channel: simcord.ChannelHandle, message: Message) -> str:
    """The command or the message that it answers."""
    used = message.interaction_metadata or {}
    if "name" in used:
        return f"<@{used['user']['id']}> used {used['name']}"
    if not message.reference:
        return ""
    earlier = visitor.stage.env.backend.messages[channel.id].get(int(message.reference["message_id"]))
    if earlier is None:
        return "*Original message was deleted*"
    text = earlier.content or next((embed.get("title", "") for embed in earlier.embeds), "")
    author = f"@{earlier.author_name}" if earlier.author_name else f"<@{earlier.author_id}>"
    return f"{author} {' '.join(text.split())}"


def _embed(visitor: Visitor, embed: Json, urls: dict[str, str]) -> Json:
    image = embed.get("image", {}).get("url", "")
    return {
        "colour": f"#{embed['color']:06x}" if embed.get("color") else None,
        "author": embed.get("author", {}).get("name"),
        "title": to_html(embed.get("title", ""), visitor.name),
        "html": to_html(embed.get("description", ""), visitor.name),
        "fields": [
            {
                "name": to_html(field["name"], visitor.name),
                "html": to_html(field["value"], visitor.name),
                "isInline": field.get("inline", False),
            }
            for field in embed.get("fields", ())
        ],
        "image": _local(urls.get(image, image)),
        "footer": embed.get("footer", {}).get("text"),
    }


def _control(visitor: Visitor, item: Json) -> Json:
    shown: dict[str, Any] = {"id": item.get("custom_id"), "isDisabled": item.get("disabled", False)}
    if item["type"] != ComponentType.button.value:
        return shown | {"menu": fields.of_input(visitor, item, item).for_page()}
    emoji = (item.get("emoji") or {}).get("name")
    return shown | {
        "label": item.get("label"),
        "emoji": emoji,
        "style": item["style"],
        "url": item.get("url"),
    }


def _local(url: str) -> str | None:
    """Where the page gets a simulated upload. It loads nothing from anywhere else."""
    return "files" + url.removeprefix(CDN_BASE) if url.startswith(CDN_BASE) else None
