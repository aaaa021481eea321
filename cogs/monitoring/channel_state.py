"""What is remembered of each watched channel. All of it is in memory, and all of it is bounded."""

from collections.abc import Callable, Iterator, MutableMapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import discord
from cachetools import FIFOCache, TTLCache

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Suggestion
from cogs.monitoring.policies import engine_settings
from cogs.platform.analysis_context import Evidence
from cogs.platform.channels import ChatChannel
from cogs.platform.clock import now
from cogs.platform.quoting import is_written
from nudges.channel_choices import Policy
from nudges.holds import HeldMessage

_MOST_CHANNELS = 1000
_FORGOTTEN_AFTER = timedelta(days=1)
# As many as the engine keeps incidents, and one each for warmth and drift.
_CARDS_REMEMBERED = 12


@dataclass(slots=True)
class Card:
    """An incident's latest news, and how far its card has got."""

    suggestion: Suggestion
    evidence: Evidence | None = None
    is_recorded: bool = False
    has_news: bool = False
    is_being_shown: bool = False
    # What its people went on to say that does not count against them.
    answers: tuple[ChatMessage, ...] = ()
    is_dismissed: bool = False


@dataclass(slots=True)
class ChannelState:
    place: ChatChannel
    policy: Policy
    conversation: Conversation
    active_at: datetime
    cards: MutableMapping[str, Card] = field(default_factory=lambda: FIFOCache(_CARDS_REMEMBERED))
    unread: int = 0


class ChannelStates:
    def __init__(self) -> None:
        self._states: MutableMapping[int, ChannelState] = TTLCache(
            _MOST_CHANNELS, _FORGOTTEN_AFTER.total_seconds()
        )

    def __iter__(self) -> Iterator[ChannelState]:
        return iter(list(self._states.values()))

    def get(self, channel_id: int) -> ChannelState | None:
        return self._states.get(channel_id)

    def enter(self, place: ChatChannel, policy: Policy) -> ChannelState:
        time = now()
        watched = self._states.get(place.id)
        if watched is None:
            watched = ChannelState(place, policy, Conversation(engine_settings(policy)), time)
        elif watched.policy != policy:
            watched.policy, watched.conversation.settings = policy, engine_settings(policy)
        watched.place, watched.active_at = place, time
        self._states[place.id] = watched
        return watched

    def drop(self, is_unwanted: Callable[[ChannelState], bool]) -> None:
        for watched in filter(is_unwanted, self):
            del self._states[watched.place.id]


def is_read(message: discord.Message, policy: Policy) -> bool:
    """Whether it is a person's own words, from someone who is not exempt."""
    author = message.author
    if author.bot or message.webhook_id or not message.content or not is_written(message):
        return False
    return not (isinstance(author, discord.Member) and any(map(author.get_role, policy.exempt_role_ids)))


def blocked_as_chat(hold: HeldMessage, author: discord.Member, text: str) -> ChatMessage:
    return ChatMessage(
        id=str(hold.message_id),
        channel=str(hold.channel_id),
        author=str(author.id),
        time=hold.created_at,
        text=text,
        author_name=author.display_name,
    )


def as_chat(message: discord.Message, place: ChatChannel, text: str) -> ChatMessage:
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
