"""Everything that Backchannel keeps."""

from dataclasses import dataclass

from nudges.cases import Case
from nudges.flags import Flag, FlagVote
from nudges.notices import Notice
from nudges.relays import Relay
from nudges.servers import Server
from nudges.tables import Table
from nudges.templates.library import TemplateSet


@dataclass(frozen=True)
class Store:
    """Each field names a table in both databases; backups and erasure walk these fields."""

    cases: Table[Case]
    relays: Table[Relay]
    flags: Table[Flag]
    flag_votes: Table[FlagVote]
    notices: Table[Notice]
    template_sets: Table[TemplateSet]
    # Last, so that an interrupted erasure still finds the server that owes it.
    servers: Table[Server]
