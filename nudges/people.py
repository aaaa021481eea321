"""How a record says which of its fields are people's ids. Erasure and `/privacy` follow from that alone."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Person:
    """Marks a field, as in `member_id: Annotated[int, Person("messages_held", owns_record=True)]`."""

    # The line of `/privacy` that counts it.
    counted_as: str
    # Erasing deletes such a record, and only takes the id off any other.
    owns_record: bool = False


@dataclass(frozen=True)
class Parent:
    """Marks the field that holds the id of a record in this table. The child is deleted with it."""

    table: str


MODERATOR = Person("moderator_actions")
