"""What a member receives. No type here has a moderator field, so no send path can leak one."""

from dataclasses import dataclass

from nudges.watching.holds import Stage


@dataclass(frozen=True, kw_only=True)
class Letter:
    # Opaque and stable: it is the message's nonce, and how recovery recognises it.
    mark: str
    case_id: str
    member_id: int
    language: str
    text: str


@dataclass(frozen=True, kw_only=True)
class NudgeLetter(Letter):
    server_name: str
    note: str
    message_link: str
    got_it_button: bool


@dataclass(frozen=True, kw_only=True)
class TeamLetter(Letter):
    """A reply from "the moderators"."""

    server_name: str


@dataclass(frozen=True, kw_only=True)
class OwnWords(Letter):
    """What the member wrote in the reply form, shown back so that their side of the talk is whole."""


@dataclass(frozen=True, kw_only=True)
class Hint(Letter):
    """A word from the bot itself."""


@dataclass(frozen=True, kw_only=True)
class HoldLetter(Letter):
    """Tells an author how their held message stands. `case_id` is the hold's id, and `text` their words."""

    server_name: str
    channel_id: int
    stage: Stage
    is_revised: bool
