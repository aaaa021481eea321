"""One person in the simulated server, and what Discord lets them reach."""

from dataclasses import dataclass
from typing import Any

import simcord
from discord import ChannelType, MessageType
from simcord.backend.access import can_access_channel
from simcord.backend.models import Message

from bot.demo.stage import Stage
from nudges.errors import Refusal

Json = dict[str, Any]
Entity = simcord.MemberActor | simcord.RoleHandle | simcord.ChannelHandle


@dataclass(frozen=True)
class Visitor:
    stage: Stage
    person: simcord.MemberActor

    def channels(self) -> list[simcord.ChannelHandle]:
        """Each channel, then its threads; last, their direct messages with the bot."""
        tops = self.stage.guild.channels.values()
        found = [channel for top in tops for channel in (top, *top.threads)]
        if self.person.id in self.stage.env.backend.dm_channels:
            found.append(self.person.user.dm_channel)
        return [channel for channel in found if can_access_channel(self.stage.env, channel.id, self.person)]

    def channel(self, channel_id: object) -> simcord.ChannelHandle | None:
        return next((channel for channel in self.channels() if str(channel.id) == str(channel_id)), None)

    def is_private_thread(self, channel: simcord.ChannelHandle) -> bool:
        return bool(self.stage.env.backend.channels[channel.id].type == ChannelType.private_thread.value)

    def messages(self, channel: simcord.ChannelHandle) -> list[Message]:
        stored = self.stage.env.backend.messages.get(channel.id, {}).values()
        # The simulator announces every new thread in its parent. Discord never does for a private one,
        # and shows one that hangs on a message under that message.
        shown = (m for m in stored if m.type != MessageType.thread_created.value)
        return sorted((m for m in shown if m.visible_to(self.person.id)), key=lambda m: m.id)

    def message(self, channel: simcord.ChannelHandle, message_id: object) -> simcord.ResponseMessage:
        for message in self.messages(channel):
            if str(message.id) == str(message_id):
                return simcord.ResponseMessage(self.stage.env, message)
        raise Refusal("That message is gone.")

    def commands(self, channel: simcord.ChannelHandle, kind: int) -> list[Json]:
        if channel.guild is None:
            return []
        backend = self.stage.env.backend
        return backend.visible_commands(user_id=self.person.id, channel_id=channel.id, type=kind)

    def entities(self, *kinds: str) -> dict[str, Entity]:
        """By id, what they could choose where Discord asks for a "user", a "role" or a "channel"."""
        everything: dict[str, list[Any]] = {
            "user": self.stage.people,
            "role": list(self.stage.guild.roles.values()),
            "channel": [channel for channel in self.channels() if channel.guild],
        }
        return {str(entity.id): entity for kind in kinds for entity in everything[kind]}

    def name(self, sigil: str, entity_id: int) -> str:
        backend = self.stage.env.backend
        if sigil == "#":
            channel = self.channel(entity_id)
            return f"#{channel.name}" if channel else "No Access"
        roles = backend.guilds[self.stage.guild.id].roles
        found = (roles if sigil == "@&" else backend.users).get(entity_id)
        return f"@{found.name}" if found else "@unknown"
