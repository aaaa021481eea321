"""What is remembered of each watched channel. All of it is in memory, and all of it is bounded."""

from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import discord

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Suggestion
from cogs.analysis.desk import Evidence, Place
from cogs.analysis.live.policies import engine_settings
from cogs.clock import now
from cogs.delivery.quoting import is_written
from nudges.watching.channels import Policy

_MOST_ROOMS = 1000
_FORGOTTEN_AFTER = timedelta(days=1)


@dataclass(slots=True)
class Card:
    """An incident's latest news, and how far its card has got."""

    suggestion: Suggestion
    evidence: Evidence | None = None
    is_recorded: bool = False
    has_news: bool = False
    is_being_shown: bool = False


@dataclass(slots=True)
class Room:
    place: Place
    policy: Policy
    conversation: Conversation
    active_at: datetime
    cards: dict[str, Card] = field(default_factory=dict)
    unread: int = 0


class Rooms:
    def __init__(self) -> None:
        self._rooms: OrderedDict[int, Room] = OrderedDict()

    def __iter__(self) -> Iterator[Room]:
        return iter(list(self._rooms.values()))

    def get(self, channel_id: int) -> Room | None:
        return self._rooms.get(channel_id)

    def enter(self, place: Place, policy: Policy) -> Room:
        time = now()
        room = self._rooms.get(place.id)
        if room is None:
            room = self._rooms[place.id] = Room(place, policy, Conversation(engine_settings(policy)), time)
        elif room.policy != policy:
            room.policy, room.conversation.settings = policy, engine_settings(policy)
        room.place, room.active_at = place, time
        self._rooms.move_to_end(place.id)
        while (
            len(self._rooms) > _MOST_ROOMS
            or next(iter(self._rooms.values())).active_at < time - _FORGOTTEN_AFTER
        ):
            self._rooms.popitem(last=False)
        return room

    def drop(self, is_unwanted: Callable[[Room], bool]) -> None:
        for room in filter(is_unwanted, self):
            del self._rooms[room.place.id]


def is_read(message: discord.Message, policy: Policy) -> bool:
    """Whether it is a person's own words, from someone who is not exempt."""
    author = message.author
    if author.bot or message.webhook_id or not message.content or not is_written(message):
        return False
    return not (isinstance(author, discord.Member) and any(map(author.get_role, policy.exempt_role_ids)))


def as_chat(message: discord.Message, place: Place, text: str) -> ChatMessage:
    answered = message.reference if message.type is discord.MessageType.reply else None
    return ChatMessage(
        id=str(message.id),
        channel=str(place.id),
        author=str(message.author.id),
        time=message.created_at,
        text=text,
        reply_to=str(answered.message_id) if answered else None,
        mentions=tuple(str(user.id) for user in message.mentions),
        author_name=message.author.display_name,
        channel_name=place.name,
        channel_topic=getattr(place, "topic", None) or "",
    )
