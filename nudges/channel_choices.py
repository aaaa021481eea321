"""What an admin has chosen for a thread, a channel or a whole server, and how the three combine."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import StrEnum

from nudges.tables import Record, Repository


class Mode(StrEnum):
    OFF = "off"
    SHADOW = "shadow"
    SUGGEST = "suggest"


@dataclass(frozen=True, kw_only=True, slots=True)
class ChannelChoices(Record):
    """Its id is the thread's, the channel's or the server's. None leaves a choice to the level above."""

    mode: Mode | None = None
    sensitivity: str | None = None
    anger_percent: int | None = None
    fear_percent: int | None = None
    hold_percent: int | None = None
    caption_style: str | None = None
    caption_voice: str | None = None
    caption_language: str | None = None
    cards_an_hour: int | None = None
    exempt_role_ids: tuple[int, ...] = ()
    review: bool | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Policy:
    """What applies in one place."""

    mode: Mode = Mode.OFF
    sensitivity: str = "normal"
    anger_percent: int = 50
    fear_percent: int = 60
    hold_percent: int = 4
    caption_style: str = "automatic"
    caption_voice: str = "first"
    # "automatic" follows the server's language.
    caption_language: str = "automatic"
    cards_an_hour: int = 6
    exempt_role_ids: frozenset[int] = frozenset()
    # Whether doubtful excerpts may go to the operator's language model.
    review: bool = False


_INHERITED = [field.name for field in fields(Policy) if field.name != "exempt_role_ids"]


def resolve(levels: Sequence[ChannelChoices]) -> Policy:
    """`levels` come nearest first. The nearest choice wins, and exempt roles add up."""
    chosen = {
        name: value
        for level in reversed(levels)
        for name in _INHERITED
        if (value := getattr(level, name)) is not None
    }
    roles = frozenset(role_id for level in levels for role_id in level.exempt_role_ids)
    return Policy(**chosen, exempt_role_ids=roles)


class ChannelChoiceRepository(Repository[ChannelChoices]):
    async def in_server(self, guild_id: int) -> list[ChannelChoices]:
        return await self._table.find({"guild_id": guild_id})

    async def has_review(self, guild_id: int) -> bool:
        """Whether it is switched on anywhere in the server."""
        return any(choices.review for choices in await self.in_server(guild_id))
