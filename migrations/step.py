"""What one step consists of."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Index:
    table: str
    fields: tuple[str, ...]
    # Unique among the records where the (text) field is set.
    unique: bool = False

    @property
    def name(self) -> str:
        return "_".join((self.table, "by", *self.fields))


@dataclass(frozen=True)
class Step:
    """SQLite runs a step in one transaction. MongoDB has no schema, and can repeat an index safely."""

    sql: tuple[str, ...]
    indexes: tuple[Index, ...]
