"""Where a message to a member can go, and in what order we try."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum


class Route(StrEnum):
    THREAD = "thread"
    DM = "dm"


@dataclass(frozen=True)
class Inbox:
    route: Route
    channel_id: int
    parent_id: int | None = None


@dataclass(frozen=True)
class Host:
    """An ordinary text channel, the only kind that can hold a private thread."""

    channel_id: int
    # Why it cannot serve this member; empty if it can.
    obstacle: str = ""


def choose_hosts(own: Host | None, fallback: Host | None, others: Sequence[Host]) -> list[Host]:
    """The channels to try. `own` is None for a forum, voice or announcement channel.

    Only then is an unchosen channel borrowed: where an admin has shut threads off, we go by their fallback.
    """
    hosts = list(dict.fromkeys(host for host in (own, fallback) if host is not None))
    if own is None:
        hosts += [host for host in others if not host.obstacle and host not in hosts][:1]
    return hosts
