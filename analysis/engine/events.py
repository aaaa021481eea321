"""What the engine tells its caller."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Literal, NamedTuple

from analysis.chat.message import ChatMessage


class Tone(StrEnum):
    HEATED = "heated"
    DRIFTING = "drifting"
    WARM = "warm"


class Reason(StrEnum):
    ATTACK = "attack"
    EXCHANGE = "exchange"
    """A quarrel: both sides are at it."""
    PILE_ON = "pile_on"
    REPEATED = "repeated"
    NEW_SUBJECT = "new_subject"
    GOODWILL = "goodwill"


class Status(StrEnum):
    NEW = "new"
    UPDATED = "updated"
    RETRACTED = "retracted"
    """Its messages were deleted or edited into something harmless, or turned out to be a shared joke."""


class HoldState(StrEnum):
    HELD = "held"
    REVISION_REQUESTED = "revision_requested"
    RELEASED = "released"
    REVISED = "revised"
    WITHDRAWN = "withdrawn"
    SUSPENDED = "suspended"

    @property
    def is_outcome(self) -> bool:
        return self not in (HoldState.HELD, HoldState.REVISION_REQUESTED)


Kind = Literal["nudge", "hold", "caption"]

_MEANING: dict[Reason, tuple[Tone, Kind, str]] = {
    Reason.ATTACK: (Tone.HEATED, "nudge", "A message reads as a plain attack on someone."),
    Reason.EXCHANGE: (Tone.HEATED, "hold", "People are trading hostile messages."),
    Reason.PILE_ON: (Tone.HEATED, "nudge", "Several people are turning on one person."),
    Reason.REPEATED: (Tone.HEATED, "nudge", "Hostile messages keep coming."),
    Reason.NEW_SUBJECT: (Tone.DRIFTING, "caption", "Several people have left the channel's usual subjects."),
    Reason.GOODWILL: (Tone.WARM, "caption", "Several people are sharing thanks, praise or joy."),
}


class Person(NamedTuple):
    author: str
    name: str
    """Empty for someone who was mentioned but has not spoken."""


@dataclass(frozen=True, slots=True)
class Review:
    """What a language model made of an excerpt."""

    rating: int
    """0 fine, 1 a little sharp, 2 hurtful to someone present, 3 a plain attack or a quarrel."""
    message_ids: tuple[str, ...] = ()
    """The hurtful lines, if it named any."""
    reason: str = ""
    """The model's own words, which chat can sway: show them as plain text, and as a model's."""


@dataclass(frozen=True, slots=True)
class Excerpt:
    """Chat that a reviewer should read. Each one needs an answer, through `Conversation.reviewed`."""

    id: int
    messages: tuple[ChatMessage, ...]
    """Oldest first."""
    doubtful_ids: frozenset[str]
    """The messages that it was cut for."""
    names: Mapping[str, str]
    """Everyone who spoke lately, by author id, so that their names can be taken out."""


@dataclass(frozen=True, slots=True)
class Suggestion:
    """One incident as it now stands. It comes again, with the same `message_id`, whenever it changes."""

    channel: str
    message_id: str
    """The message that earned it."""
    time: datetime
    reason: Reason
    messages: tuple[ChatMessage, ...]
    """The messages that drive it, oldest first; ten at most."""
    status: Status = Status.NEW
    context: tuple[ChatMessage, ...] = ()
    """Up to two messages that led up to `messages`, oldest first."""
    targets: tuple[Person, ...] = ()
    """Those on the receiving end who did not hit back, so none is `involved`. Empty when it is unclear."""
    signs: tuple[str, ...] = ()
    """What counted most, in a few plain words each."""
    review: Review | None = None
    """Set when a language model read the exchange and agreed."""

    @property
    def message_ids(self) -> tuple[str, ...]:
        return tuple(message.id for message in self.messages)

    @property
    def involved(self) -> tuple[str, ...]:
        """The authors of `messages`, each once, in the order that they joined in."""
        return tuple(dict.fromkeys(message.author for message in self.messages if message.author))

    @property
    def tone(self) -> Tone:
        return _MEANING[self.reason][0]

    @property
    def kind(self) -> Kind:
        """The action that suits it best."""
        return _MEANING[self.reason][1]

    @property
    def explanation(self) -> str:
        return _MEANING[self.reason][2]


@dataclass(frozen=True, slots=True)
class Hold:
    """A held message has entered `state`."""

    message: ChatMessage
    """With the new text, once revised."""
    state: HoldState
    time: datetime
    seconds: float
    """Since it was held."""


@dataclass(frozen=True, slots=True)
class Window:
    start: datetime
    end: datetime
    message_count: int
    emotions: Mapping[str, float]
    """Each of the 28 scores, summed."""
    leading_emotion: str
    polarity: float
    """From -1, all negative, to 1, all positive."""
    tone: Tone | None


@dataclass(frozen=True, slots=True)
class Node:
    """A message's place in the reply graph."""

    message: ChatMessage
    parent_id: str | None
    link: Literal["reply", "mention", "turn"] | None
    replies: int
    depth: int
    pagerank: float
    intensity: float
    influence: float
    emotion: str
    """The strongest of the board's eight."""


Event = Suggestion | Hold | Window | Excerpt
