"""What a member receives. No type here has a moderator field, so no send path can leak one."""

from dataclasses import dataclass

from nudges.blocked_messages import BlockState
from nudges.cases import Kind
from nudges.holds import Stage


@dataclass(frozen=True, kw_only=True)
class MemberMessage:
    # Opaque and stable: it is the message's nonce, and how recovery recognises it.
    mark: str
    case_id: str
    member_id: int
    language: str
    text: str


@dataclass(frozen=True, kw_only=True)
class NudgeMessage(MemberMessage):
    server_name: str
    note: str
    message_link: str
    got_it_button: bool
    kind: Kind = Kind.NUDGE


@dataclass(frozen=True, kw_only=True)
class TeamMessage(MemberMessage):
    """A reply from "the moderators"."""

    server_name: str


@dataclass(frozen=True, kw_only=True)
class OwnWords(MemberMessage):
    """What the member wrote in the reply form, shown back so that their side of the talk is whole."""


@dataclass(frozen=True, kw_only=True)
class Hint(MemberMessage):
    """A word from the bot itself."""


@dataclass(frozen=True, kw_only=True)
class HoldUpdate(MemberMessage):
    """Tells an author how their held message stands. `case_id` is the hold's id, and `text` their words."""

    server_name: str
    channel_id: int
    stage: Stage
    is_revised: bool
    # Discord would not take their words.
    is_text_refused: bool = False
    was_blocked: bool = False
    is_edit: bool = False


@dataclass(frozen=True, kw_only=True)
class BlockNote(MemberMessage):
    """Gives an author their blocked words back. `case_id` is the blocked message's id."""

    server_name: str
    channel_id: int
    is_edit: bool
    can_ask: bool


@dataclass(frozen=True, kw_only=True)
class BlockOutcome(MemberMessage):
    """What came of asking a moderator."""

    server_name: str
    channel_id: int
    state: BlockState
    copy_link: str | None


@dataclass(frozen=True, kw_only=True)
class FlagLookedAt(MemberMessage):
    """Tells a flagger that someone looked, and nothing of what came of it. `mark` is the message's link."""

    server_name: str
