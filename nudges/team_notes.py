"""The team's notes on a member. The words are a message in the mod log; a record says where."""

from dataclasses import dataclass
from typing import Annotated

from nudges.languages import N_
from nudges.people import MODERATOR, Person
from nudges.tables import Repository, Scheduled

NOTE_LIMIT = 500


@dataclass(frozen=True, kw_only=True, slots=True)
class TeamNote(Scheduled):
    member_id: Annotated[
        int, Person("team_notes", N_("Notes that moderators made about you"), owns_record=True)
    ]
    author_id: Annotated[int | None, MODERATOR]
    log_channel_id: int
    # None until the note is known to be posted.
    message_id: int | None = None


class TeamNoteRepository(Repository[TeamNote]):
    async def about(self, *, guild_id: int, member_id: int) -> list[TeamNote]:
        """Those that are posted, newest first."""
        notes = await self._table.find({"member_id": member_id, "guild_id": guild_id})
        return sorted((note for note in notes if note.message_id), key=lambda note: -(note.message_id or 0))
