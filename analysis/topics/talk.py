"""The values that pass between the engine and the topic model."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Talk:
    """A snapshot that is safe to hand to another thread. Each string is one message's content words."""

    recent: tuple[str, ...]
    """What the topics should describe."""
    past: tuple[str, ...] = ()
    """Other talk from the same channel, which gives a few short messages their sense."""


@dataclass(frozen=True, slots=True)
class Topic:
    words: tuple[str, ...]
    """Most telling first."""
    share: float
    """Of the recent talk's words."""
