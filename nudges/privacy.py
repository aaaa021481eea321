"""Shows and erases what is stored: for one person, by age, or for a whole server."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any, TypeVar, get_args, get_type_hints

from nudges.cases import Carded
from nudges.limits import LimitRepository
from nudges.people import MODERATOR, Parent, Person
from nudges.servers import Server
from nudges.store import Store
from nudges.tables import Record, Scheduled, Table, Until, Where, change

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
    # The counts of every other `Person` mark.
    more: Mapping[str, int] = field(default_factory=dict)

    @property
    def counts(self) -> dict[str, int]:
        named = {name: count for name, count in vars(self).items() if isinstance(count, int)}
        return {"nudges": len(self.nudges), **named, **self.more}

    @property
    def total(self) -> int:
        return sum(self.counts.values())


def labels() -> dict[str, str]:
    """What `/privacy` calls each count, still to be translated."""
    return {person.counted_as: person.label for _, _, person in _marked(Person) if person.label}


def _scope(guild_id: int | None) -> Where:
    return {} if guild_id is None else {"guild_id": guild_id}


async def dossier(store: Store, user_id: int, guild_id: int | None) -> Dossier:
    """What is stored about a person in one server or, with None, in all."""
    scope = _scope(guild_id)
    cases = await store.cases.find({"member_id": user_id, **scope})
    counts: Counter[str] = Counter()
    for table, name, person in _marked(Person):
        # A long reply is stored in parts, and is still one reply.
        first: Where = {"part": 0} if table == "relays" else {}
        counts[person.counted_as] += await getattr(store, table).count({name: user_id, **first, **scope})
    del counts["nudges"]
    named = {each.name: counts.pop(each.name, 0) for each in fields(Dossier) if each.type is int}
    return Dossier(
        nudges=[
            StoredNudge(case.guild_id, case.created_at, case.message_link, case.text, case.note, case.facts)
            for case in sorted(cases, key=lambda case: (case.created_at, case.number), reverse=True)
        ],
        more=dict(counts),
        **named,
    )


async def erase_person(store: Store, user_id: int, guild_id: int | None, now: datetime | None = None) -> int:
    """Deletes records about them, and takes their id off other people's. Safe to run again.

    With `now`, it is at their own request, which lifts no limit and hides no act from the team. Returns how
    many of their acts as a moderator then keep their id.
    """
    kept = 0
    for table, name, person in _marked(Person):
        theirs = {name: user_id, **_scope(guild_id)}
        if person.owns_record:
            await _delete(store, table, theirs, now)
            continue
        for record in await getattr(store, table).find(theirs):
            if now and person is MODERATOR and _is_unlogged(record):
                kept += 1
                continue
            await _carry_limits_over(store, table, record, now, only=name)
            await change(getattr(store, table), record, partial(replace, **{name: None}))
    return kept


def _is_unlogged(record: Record) -> bool:
    """Whether the store may be the only place that says who acted."""
    if isinstance(record, Carded):
        return record.card_owed or record.names_hidden
    return isinstance(record, Scheduled) and record.due_at is not None


async def expire(store: Store, server: Server, now: datetime) -> datetime:
    """Deletes what is past the server's retention. Returns when something next will be."""
    retention = timedelta(days=server.retention_days)
    old: Where = {"guild_id": server.guild_id, "created_at": Until(now - retention)}
    await _delete(store, "cases", old)
    await _delete(store, "flags", old)
    await _delete(store, "incidents", old)
    # A hold that has not ended is still owed to its author, however old it is.
    ended: Where = {"guild_id": server.guild_id, "sealed": ""}
    oldest = now
    for name in ("holds", "blocked_messages"):
        await _delete(store, name, {**old, **ended})
        for record in await getattr(store, name).find(ended, order=["created_at"], limit=1):
            oldest = min(oldest, record.created_at)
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

    async def erase(self, user_id: int, guild_id: int | None, now: datetime) -> int:
        return await erase_person(self.store, user_id, guild_id, now)


def _marked(kind: type[M]) -> list[tuple[str, str, M]]:
    """Each table and field that bears such a mark."""
    return [
        (table, each.name, mark)
        for table, hint in get_type_hints(Store).items()
        for each in fields(get_args(hint)[0])
        for mark in getattr(each.type, "__metadata__", ())
        if isinstance(mark, kind)
    ]


async def _delete(store: Store, table: str, where: Where, now: datetime | None = None) -> None:
    children = [(child, name) for child, name, parent in _marked(Parent) if parent.table == table]
    while batch := await getattr(store, table).find(where, limit=_BATCH):
        for record in batch:
            # Children first: if this is cut short, the parent is still there to lead us back to them.
            for child, name in children:
                if now and _limits_in(child):
                    await _delete(store, child, {name: record.id}, now)
                await getattr(store, child).delete({name: record.id})
            await _carry_limits_over(store, table, record, now)
            await getattr(store, table).delete({"id": record.id})


def _limits_in(table: str) -> list[tuple[str, Person]]:
    return [(name, person) for each, name, person in _marked(Person) if each == table and person.limited_for]


async def _carry_limits_over(
    store: Store, table: str, record: Record, now: datetime | None, *, only: str = ""
) -> None:
    for name, person in _limits_in(table):
        user_id = getattr(record, name)
        if now and user_id and only in ("", name) and not getattr(record, "part", 0):
            await LimitRepository(store.limit_uses).carry_over(record, person, user_id, now)
