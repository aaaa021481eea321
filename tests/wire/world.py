"""The servers, channels and messages behind the loopback Discord."""

import itertools
from dataclasses import dataclass, field
from datetime import UTC, datetime

import discord

from cogs.platform.permissions import HOLD_NEEDS, INVITE, SLOWMODE_NEEDS

BOT_ID = 900_000_000_000_000_001
BOT = {"id": str(BOT_ID), "username": "Backchannel", "discriminator": "0", "avatar": None, "bot": True}
MODERATOR = {"id": "900000000000000002", "username": "wire-moderator", "discriminator": "0", "avatar": None}
EPHEMERAL = 64
_VIEW = discord.Permissions(view_channel=True).value
_CHAT = discord.Permissions(
    read_message_history=True, send_messages=True, send_messages_in_threads=True
).value
_ALL = discord.Permissions.all().value


def timestamp():
    return datetime.now(UTC).isoformat()


def member_payload(user, roles=()):
    return {
        "user": user,
        "roles": [*roles],
        "joined_at": timestamp(),
        "flags": 0,
        "deaf": False,
        "mute": False,
    }


@dataclass
class Guild:
    id: str
    general: str
    log: str
    team_role: str
    member: dict
    bot_manages_server: bool = False
    rules: dict = field(default_factory=dict)
    member_roles: dict = field(default_factory=dict)


class World:
    def __init__(self):
        self.guilds, self.channels, self.messages, self.thread_members, self.users = {}, {}, {}, {}, {}
        self.files, self.webhooks = {}, {}
        # As for a bot without the message content intent.
        self.withholds_content = False
        self.allows_timeouts = False
        # When each ends, by server and member.
        self.timeouts = {}
        # Every payload that was ever where a member could read it.
        self.seen_by_members = []
        self._last_id = 0
        self._guild_numbers = itertools.count(1)

    def snowflake(self):
        self._last_id = max(self._last_id + 1, discord.utils.time_snowflake(datetime.now(UTC)))
        return str(self._last_id)

    def add_user(self):
        user_id = self.snowflake()
        self.users[user_id] = {
            "id": user_id,
            "username": f"member-{user_id[-6:]}",
            "discriminator": "0",
            "avatar": None,
        }
        return self.users[user_id]

    def add_guild(self, *, shard=0, shard_count=1):
        guild_id = str((10**11 * shard_count + next(self._guild_numbers) * shard_count + shard) << 22)
        team_role = self.snowflake()
        hidden = [
            {"id": guild_id, "type": 0, "allow": "0", "deny": str(_VIEW)},
            {"id": team_role, "type": 0, "allow": str(_VIEW), "deny": "0"},
        ]
        general = self.add_channel(guild_id, name="general")
        log = self.add_channel(guild_id, name="mod-log", permission_overwrites=hidden)
        self.guilds[guild_id] = Guild(guild_id, general["id"], log["id"], team_role, self.add_user())
        return self.guilds[guild_id]

    def add_channel(self, guild_id, **fields):
        channel = {"id": self.snowflake(), "type": 0, "position": 0, "permission_overwrites": [], **fields}
        if guild_id:
            channel["guild_id"] = guild_id
        self.channels[channel["id"]] = channel
        self.messages[channel["id"]] = {}
        return channel

    def add_thread(self, parent_id, **fields):
        metadata = {
            "archived": False,
            "locked": False,
            "auto_archive_duration": 1440,
            "archive_timestamp": timestamp(),
        }
        thread = self.add_channel(
            self.channels[parent_id]["guild_id"],
            parent_id=parent_id,
            owner_id=BOT["id"],
            thread_metadata=metadata,
            message_count=0,
            member_count=1,
            **fields,
        )
        self.thread_members[thread["id"]] = set()
        return thread

    def add_webhook(self, channel_id, name):
        # With the channel's id for a token, a fault can tell which server a request is for.
        webhook = {"id": self.snowflake(), "type": 1, "token": channel_id, "name": name, "user": BOT}
        self.webhooks[webhook["id"]] = webhook | {
            "channel_id": channel_id,
            "guild_id": self.channels[channel_id]["guild_id"],
        }
        return self.webhooks[webhook["id"]]

    def dm_with(self, user_id):
        found = [c for c in self.channels.values() if c["type"] == 1 and c["recipients"][0]["id"] == user_id]
        return found[0] if found else self.add_channel(None, type=1, recipients=[self.users[user_id]])

    def message(self, channel_id, author, body):
        message = {
            "id": self.snowflake(),
            "channel_id": channel_id,
            "author": author,
            "type": 0,
            "timestamp": timestamp(),
            "edited_timestamp": None,
            "tts": False,
            "pinned": False,
            "mention_everyone": False,
            "mentions": [],
            "mention_roles": [],
            "flags": 0,
            **{"content": "", "embeds": [], "components": [], "attachments": []},
        }
        return self.edit(message, body)

    def edit(self, message, body):
        for key in ("content", "embeds", "components", "flags", "attachments"):
            if key in body:
                message[key] = body[key] or type(message[key])()
        if not message["flags"] & EPHEMERAL and not self.is_team_only(message["channel_id"]):
            self.seen_by_members.append(dict(message))
        return message

    def is_team_only(self, channel_id):
        channel = self.channels[channel_id]
        guild = self.guilds.get(channel.get("guild_id"))
        return guild is not None and guild.log in (channel_id, channel.get("parent_id"))

    def guild_payload(self, guild, channels):
        def role(role_id, name, permissions):
            plain = {
                "hoist": False,
                "managed": False,
                "mentionable": False,
                "flags": 0,
                "color": 0,
                "position": 0,
            }
            return {"id": role_id, "name": name, "permissions": str(permissions), "colors": {}, **plain}

        extra = discord.Permissions(
            manage_guild=guild.bot_manages_server, moderate_members=self.allows_timeouts
        )
        return {
            "id": guild.id,
            "name": "Wire Server",
            "owner_id": "1",
            "member_count": 3,
            "preferred_locale": "en-US",
            "roles": [
                role(guild.id, "@everyone", _VIEW | _CHAT),
                role(guild.team_role, "Team", (INVITE | HOLD_NEEDS | SLOWMODE_NEEDS | extra).value),
            ],
            "channels": [channel for channel in channels if channel["type"] == 0],
            "threads": [channel for channel in channels if channel["type"] in (11, 12)],
            "members": [member_payload(BOT, [guild.team_role])],
        }

    def interaction(self, kind, user, channel_id, data, message=None):
        channel, interaction_id = self.channels[channel_id], self.snowflake()
        payload = {
            "id": interaction_id,
            "application_id": BOT["id"],
            "type": kind,
            "token": f"secret-{interaction_id}",
            "version": 1,
            "data": data,
            "channel_id": channel_id,
            "channel": channel,
            "locale": "en-US",
            "attachment_size_limit": 10 * 1024 * 1024,
        }
        if guild := self.guilds.get(channel.get("guild_id")):
            is_moderator = user is MODERATOR
            member = member_payload(user, [guild.team_role] * is_moderator)
            payload |= {
                "guild_id": guild.id,
                "member": {**member, "permissions": str(_ALL if is_moderator else _VIEW)},
            }
        else:
            payload["user"] = user
        return payload | ({"message": message} if message else {})

    def from_bot(self, *channel_ids):
        return [
            m for channel_id in channel_ids for m in self.messages[channel_id].values() if m["author"] is BOT
        ]

    def threads_under(self, parent_id):
        return [channel["id"] for channel in self.channels.values() if channel.get("parent_id") == parent_id]

    def received(self, guild):
        """What the server's member can really read: their DM, and the threads that they were added to."""
        member_id = guild.member["id"]
        threads = [
            thread for thread in self.threads_under(guild.general) if member_id in self.thread_members[thread]
        ]
        return self.from_bot(*threads, self.dm_with(member_id)["id"])

    def cards(self, guild):
        return self.from_bot(guild.log)

    def under_cards(self, guild):
        return self.from_bot(*self.threads_under(guild.log))
