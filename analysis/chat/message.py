"""One message, whether it came from a file or from Discord."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True)
class ChatMessage:
    id: str
    channel: str
    author: str
    """A stable id. Empty when nobody knows who wrote it, as with some video comments."""
    time: datetime
    """With a time zone."""
    text: str
    reply_to: str | None = None
    mentions: tuple[str, ...] = ()
    """Author ids."""
    author_name: str = ""
    """What people see; the id when none is given."""
    channel_name: str = ""
    """What people see; the id when none is given."""
    channel_topic: str = ""
    toxic: bool | None = None
    """What a file's `toxic` field or column says of it. None where it says nothing."""

    def __post_init__(self) -> None:
        if not self.author_name:
            object.__setattr__(self, "author_name", self.author)
        if not self.channel_name:
            object.__setattr__(self, "channel_name", self.channel)
