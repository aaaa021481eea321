"""How a record says which of its fields are people's ids. Erasure and `/privacy` follow from that alone."""

from dataclasses import dataclass
from datetime import timedelta

from nudges.languages import N_


@dataclass(frozen=True)
class Person:
    """Marks a field, as in `member_id: Annotated[int, Person("notes", N_("Notes about you"))]`."""

    # The key that counts it in the person's download, and the line that does in `/privacy`.
    counted_as: str
    label: str = ""
    # Erasing deletes such a record, and only takes the id off any other.
    owns_record: bool = False
    # Such records count towards a limit on this person for so long, which erasure must not cut short.
    limited_for: timedelta | None = None


@dataclass(frozen=True)
class Parent:
    """Marks the field that holds the id of a record in this table. The child is deleted with it."""

    table: str


MODERATOR = Person("moderator_actions", N_("Actions as a moderator"))
