"""Everything that Backchannel keeps."""

from dataclasses import dataclass

from nudges.blocked_messages import BlockedMessage
from nudges.cases import Case
from nudges.channel_choices import ChannelChoices
from nudges.cooldowns import Cooldown
from nudges.flags import Flag, FlagVote
from nudges.holds import HeldMessage, HeldPiece
from nudges.incidents import Incident
from nudges.limits import LimitUse
from nudges.notices import Notice
from nudges.relays import Relay
from nudges.screens import Screen
from nudges.servers import Server
from nudges.tables import Table
from nudges.team_notes import TeamNote
from nudges.templates.library import TemplateSet


@dataclass(frozen=True)
class Store:
    """Each field names a table in both databases; backups and erasure walk these fields."""

    cases: Table[Case]
    relays: Table[Relay]
    flags: Table[Flag]
    flag_votes: Table[FlagVote]
    notices: Table[Notice]
    team_notes: Table[TeamNote]
    template_sets: Table[TemplateSet]
    channel_choices: Table[ChannelChoices]
    incidents: Table[Incident]
    held_pieces: Table[HeldPiece]
    holds: Table[HeldMessage]
    cooldowns: Table[Cooldown]
    limit_uses: Table[LimitUse]
    screens: Table[Screen]
    blocked_messages: Table[BlockedMessage]
    # Last, so that an interrupted erasure still finds the server that owes it.
    servers: Table[Server]
