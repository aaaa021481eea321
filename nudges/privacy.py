"""Shows and erases what is stored: for one person, by age, or for a whole server."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from nudges.servers import Server
from nudges.store import Store
from nudges.tables import R, Table, Until, Where, change

_BATCH = 200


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

    @property
    def total(self) -> int:
        return (
            len(self.nudges)
            + self.replies
            + self.flags_raised
            + self.messages_flagged
            + self.messages_on_cards
            + self.messages_held
            + self.moderator_actions
        )


def _scope(guild_id: int | None) -> Where:
    return {} if guild_id is None else {"guild_id": guild_id}


async def dossier(store: Store, user_id: int, guild_id: int | None) -> Dossier:
    """What is stored about a person in one server or, with None, in all."""
    scope = _scope(guild_id)
    cases = await store.cases.find({"member_id": user_id, **scope})
    return Dossier(
        nudges=[
            StoredNudge(case.guild_id, case.created_at, case.message_link, case.text, case.note, case.facts)
            for case in sorted(cases, key=lambda case: (case.created_at, case.number), reverse=True)
        ],
        replies=await store.relays.count({"author_id": user_id, "part": 0, **scope}),
        flags_raised=await store.flag_votes.count({"flagger_id": user_id, **scope}),
        messages_flagged=await store.flags.count({"member_id": user_id, **scope}),
        messages_on_cards=await store.incidents.count({"member_id": user_id, **scope}),
        messages_held=await store.holds.count({"member_id": user_id, **scope}),
        moderator_actions=await store.cases.count({"moderator_id": user_id, **scope})
        + await store.cases.count({"closed_by": user_id, **scope})
        + await store.flags.count({"resolved_by": user_id, **scope})
        + await store.incidents.count({"resolved_by": user_id, **scope})
        + await store.notices.count({"actor_id": user_id, **scope}),
    )


async def erase_person(store: Store, user_id: int, guild_id: int | None) -> None:
    """Deletes records about them, and takes their id off other people's. Safe to run again."""
    scope = _scope(guild_id)
    await _delete_with_children(store.cases, {"member_id": user_id, **scope}, store.relays, "case_id")
    await _delete_with_children(store.flags, {"member_id": user_id, **scope}, store.flag_votes, "flag_id")
    await _delete_with_children(store.holds, {"member_id": user_id, **scope}, store.held_pieces, "hold_id")
    await store.flag_votes.delete({"flagger_id": user_id, **scope})
    await _blank(store.incidents, {"member_id": user_id, **scope}, lambda i: replace(i, member_id=None))
    await _blank(store.incidents, {"resolved_by": user_id, **scope}, lambda i: replace(i, resolved_by=None))
    await _blank(store.relays, {"author_id": user_id, **scope}, lambda r: replace(r, author_id=None))
    await _blank(store.cases, {"moderator_id": user_id, **scope}, lambda c: replace(c, moderator_id=None))
    await _blank(store.cases, {"closed_by": user_id, **scope}, lambda c: replace(c, closed_by=None))
    await _blank(store.flags, {"resolved_by": user_id, **scope}, lambda f: replace(f, resolved_by=None))
    await _blank(store.notices, {"actor_id": user_id, **scope}, lambda n: replace(n, actor_id=None))


async def expire(store: Store, server: Server, now: datetime) -> datetime:
    """Deletes what is past the server's retention. Returns when something next will be."""
    retention = timedelta(days=server.retention_days)
    old: Where = {"guild_id": server.guild_id, "created_at": Until(now - retention)}
    await _delete_with_children(store.cases, old, store.relays, "case_id")
    await _delete_with_children(store.flags, old, store.flag_votes, "flag_id")
    # A hold that has not ended is still owed to its author, however old it is.
    ended: Where = {"guild_id": server.guild_id, "sealed": ""}
    await _delete_with_children(store.holds, {**old, **ended}, store.held_pieces, "hold_id")
    first_hold = await store.holds.find(ended, order=["created_at"], limit=1)
    oldest = first_hold[0].created_at if first_hold else now
    tables: tuple[Table[Any], ...] = (
        store.cases,
        store.flags,
        store.flag_votes,
        store.notices,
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


async def _delete_with_children(parents: Table[Any], where: Where, children: Table[Any], link: str) -> None:
    # Children first: if this is cut short, the parent is still there to lead us back to them.
    while batch := await parents.find(where, limit=_BATCH):
        for parent in batch:
            await children.delete({link: parent.id})
            await parents.delete({"id": parent.id})


async def _blank(table: Table[R], where: Where, edit: Callable[[R], R]) -> None:
    while batch := await table.find(where, limit=_BATCH):
        for record in batch:
            await change(table, record, edit)
