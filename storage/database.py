"""What a database driver must do. Rows are flat: numbers, text, booleans and None."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from migrations import FORMAT_VERSION
from reading.errors import BadInput

Row = dict[str, Any]


@dataclass(frozen=True)
class Condition:
    field: str
    # "mod" takes (divisor, remainders).
    operator: Literal["=", "<=", ">", "mod"]
    value: Any


class Database(Protocol):
    """The methods mean what `nudges.tables.Table`'s do. A failure raises `StoreUnavailable`."""

    description: str

    async def open(self) -> None:
        """Connects and migrates. Raises `BadInput` for a store that cannot or must not be used."""

    async def close(self) -> None: ...

    async def ping(self) -> None: ...

    async def insert(self, table: str, row: Row) -> bool: ...

    async def insert_many(self, table: str, rows: Sequence[Row]) -> None: ...

    async def update(self, table: str, where: Sequence[Condition], values: Mapping[str, Any]) -> bool: ...

    async def increment(self, table: str, row_id: str, field: str) -> int | None: ...

    async def find(
        self, table: str, where: Sequence[Condition], order: Sequence[str], limit: int | None, skip: int
    ) -> list[Row]: ...

    async def count(self, table: str, where: Sequence[Condition]) -> int: ...

    async def delete(self, table: str, where: Sequence[Condition]) -> int: ...

    async def purge(self) -> None: ...


def refuse_newer(name: str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise BadInput(
            f"{name} is in format {version}, newer than the format {FORMAT_VERSION} that this Backchannel "
            "reads, and was left untouched: upgrade Backchannel."
        )
