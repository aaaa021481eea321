"""Everything that Backchannel keeps."""

from dataclasses import dataclass, field
from typing import Any

from nudges.blocked_messages import BlockedMessage
from nudges.cases import Case
from nudges.channel_choices import ChannelChoices
from nudges.cooldowns import Cooldown
from nudges.errors import StoreUnavailable
from nudges.flags import Flag, FlagVote
from nudges.holds import HeldMessage, HeldPiece
from nudges.incident_parties import Party
from nudges.incident_steps import IncidentStep
from nudges.incidents import Incident
from nudges.limits import LimitUse
from nudges.notices import Notice
from nudges.relays import Relay
from nudges.screens import Screen
from nudges.servers import Server
from nudges.tables import Table
from nudges.team_notes import TeamNote
from nudges.templates.library import TemplateSet


class _NoTable:
    """Holds nothing and takes nothing."""

    async def insert(self, record: object) -> bool:
        raise StoreUnavailable(f"this store was made with no table for a {type(record).__name__}")

    async def get(self, *args: object) -> None:
        return None

    async def find(self, *args: object, **options: object) -> list[Any]:
        return []

    async def count(self, where: object) -> int:
        return 0

    swap = increment = get
    delete = count


def _no_table() -> Any:
    """For a table that came after a release, whose programs make a `Store` without it."""
    return _NoTable()


@dataclass(frozen=True)
class Store:
    """Each field names a table in both databases; backups and erasure walk these fields."""

    cases: Table[Case]
    relays: Table[Relay]
    flags: Table[Flag]
    flag_votes: Table[FlagVote]
    notices: Table[Notice]
    team_notes: Table[TeamNote] = field(default_factory=_no_table, kw_only=True)
    template_sets: Table[TemplateSet]
    channel_choices: Table[ChannelChoices]
    incident_parties: Table[Party] = field(default_factory=_no_table, kw_only=True)
    incident_steps: Table[IncidentStep] = field(default_factory=_no_table, kw_only=True)
    incidents: Table[Incident]
    held_pieces: Table[HeldPiece]
    holds: Table[HeldMessage]
    cooldowns: Table[Cooldown]
    limit_uses: Table[LimitUse] = field(default_factory=_no_table, kw_only=True)
    screens: Table[Screen] = field(default_factory=_no_table, kw_only=True)
    blocked_messages: Table[BlockedMessage] = field(default_factory=_no_table, kw_only=True)
    # Last, so that an interrupted erasure still finds the server that owes it.
    servers: Table[Server]
