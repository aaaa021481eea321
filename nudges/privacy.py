"""Shows and erases what is stored: for one person, by age, or for a whole server."""

from collections import Counter
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from typing import Any, TypeVar, get_args, get_type_hints

from nudges.people import Parent, Person
from nudges.servers import Server
from nudges.store import Store
from nudges.tables import Table, Until, Where, change

_BATCH = 200
M = TypeVar("M")


@dataclass(frozen=True)
class StoredNudge:
    """A case as its member may see it: no moderator."""

    guild_id: int
    time: datetime
    message_link: str
    text: str
    note: str
    events: tuple[str, ...]


@dataclass(frozen=True)
class Dossier:
    nudges: list[StoredNudge]
    replies: int
    flags_raised: int
    messages_flagged: int
    messages_on_cards: int
    messages_held: int
    moderator_actions: int
    team_notes: int = 0

    @property
    def total(self) -> int:
        return len(self.nudges) + sum(count for count in vars(self).values() if isinstance(count, int))


def _scope(guild_id: int | None) -> Where:
    return {} if guild_id is None else {"guild_id": guild_id}


async def dossier(store: Store, user_id: int, guild_id: int | None) -> Dossier:
    """What is stored about a person in one server or, with None, in all."""
    scope = _scope(guild_id)
    cases = await store.cases.find({"member_id": user_id, **scope})
    counts: Counter[str] = Counter()
    for table, field, person in _marked(Person):
        # A long reply is stored in parts, and is still one reply.
        first: Where = {"part": 0} if table == "relays" else {}
        counts[person.counted_as] += await getattr(store, table).count({field: user_id, **first, **scope})
    del counts["nudges"]
    return Dossier(
        nudges=[
            StoredNudge(case.guild_id, case.created_at, case.message_link, case.text, case.note, case.facts)
            for case in sorted(cases, key=lambda case: (case.created_at, case.number), reverse=True)
        ],
        **counts,
    )


async def erase_person(store: Store, user_id: int, guild_id: int | None) -> None:
    """Deletes records about them, and takes their id off other people's. Safe to run again."""
    for table, field, person in _marked(Person):
        theirs = {field: user_id, **_scope(guild_id)}
        await (_delete(store, table, theirs) if person.owns_record else _blank(store, table, field, theirs))


async def expire(store: Store, server: Server, now: datetime) -> datetime:
    """Deletes what is past the server's retention. Returns when something next will be."""
    retention = timedelta(days=server.retention_days)
    old: Where = {"guild_id": server.guild_id, "created_at": Until(now - retention)}
    await _delete(store, "cases", old)
    await _delete(store, "flags", old)
    # A hold that has not ended is still owed to its author, however old it is.
    ended: Where = {"guild_id": server.guild_id, "sealed": ""}
    await _delete(store, "holds", {**old, **ended})
    first_hold = await store.holds.find(ended, order=["created_at"], limit=1)
    oldest = first_hold[0].created_at if first_hold else now
    tables: tuple[Table[Any], ...] = (
        store.cases,
        store.flags,
        store.flag_votes,
        store.notices,
        store.team_notes,
        store.incidents,
    )
    for table in tables:
        await table.delete(old)
        for record in await table.find({"guild_id": server.guild_id}, order=["created_at"], limit=1):
            oldest = min(oldest, record.created_at)
    return oldest + retention


async def erase_server(store: Store, guild_id: int) -> None:
    for table in vars(store).values():
        await table.delete({"guild_id": guild_id})


@dataclass(frozen=True)
class PersonalData:
    """The repository of what is stored about people, across all tables."""

    store: Store

    async def dossier(self, user_id: int, guild_id: int | None) -> Dossier:
        return await dossier(self.store, user_id, guild_id)

    async def erase(self, user_id: int, guild_id: int | None) -> None:
        await erase_person(self.store, user_id, guild_id)


def _marked(kind: type[M]) -> list[tuple[str, str, M]]:
    """Each table and field that bears such a mark."""
    return [
        (table, field.name, mark)
        for table, hint in get_type_hints(Store).items()
        for field in fields(get_args(hint)[0])
        for mark in getattr(field.type, "__metadata__", ())
        if isinstance(mark, kind)
    ]


async def _delete(store: Store, table: str, where: Where) -> None:
    children = [(child, field) for child, field, parent in _marked(Parent) if parent.table == table]
    while batch := await getattr(store, table).find(where, limit=_BATCH):
        for record in batch:
            # Children first: if this is cut short, the parent is still there to lead us back to them.
            for child, field in children:
                await getattr(store, child).delete({field: record.id})
            await getattr(store, table).delete({"id": record.id})


async def _blank(store: Store, table: str, field: str, where: Where) -> None:
    while batch := await getattr(store, table).find(where, limit=_BATCH):
        for record in batch:
            await change(getattr(store, table), record, lambda stored: replace(stored, **{field: None}))
