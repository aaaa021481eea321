"""One server's settings."""

from collections.abc import AsyncIterator, Callable, Collection
from dataclasses import dataclass, replace
from datetime import datetime

from nudges.alerts import Alert, LastAlert, with_alert
from nudges.errors import Refusal
from nudges.tables import After, Scheduled, Shards, Table, change, rescheduled, shard_key

NOT_SET_UP = "Backchannel has no mod log here yet. An admin can choose one with `/setup log_channel:`."
_PAGE = 100


@dataclass(frozen=True, kw_only=True, slots=True)
class Server(Scheduled):
    log_channel_id: int | None = None
    moderator_role_ids: tuple[int, ...] = ()
    fallback_channel_id: int | None = None
    rules_channel_id: int | None = None
    dm_fallback: bool = True
    got_it_button: bool = True
    flags_enabled: bool = False
    # The AutoMod rules whose blocked messages get a second chance.
    second_chance_rule_ids: tuple[int, ...] = ()
    language: str = "en"
    retention_days: int = 90
    last_case_number: int = 0
    # The right-click menus in Discord may differ from what these settings and the pins call for.
    menus_owed: bool = False
    removed_at: datetime | None = None
    alert_role_id: int | None = None
    last_alerts: tuple[LastAlert, ...] = ()
    # Set while the message that says how to begin is still to be posted there.
    welcome_channel_id: int | None = None

    def is_moderator(
        self, role_ids: Collection[int], *, manages_messages: bool, manages_server: bool
    ) -> bool:
        if manages_server:
            return True
        if self.moderator_role_ids:
            return any(role_id in role_ids for role_id in self.moderator_role_ids)
        return manages_messages


class ServerRepository:
    def __init__(self, table: Table[Server]) -> None:
        self._table = table

    async def get(self, guild_id: int, now: datetime) -> Server:
        """The stored settings, or the defaults for a server that has none."""
        return await self._table.get(str(guild_id)) or Server(
            id=str(guild_id), guild_id=guild_id, shard_key=shard_key(guild_id), created_at=now
        )

    async def update(self, guild_id: int, edit: Callable[[Server], Server], now: datetime) -> Server:
        """Saves a change and makes the server due, so that its menus and retention follow."""
        while True:
            if stored := await change(self._table, str(guild_id), lambda s: replace(edit(s), due_at=now)):
                return stored
            await self._table.insert(await self.get(guild_id, now))

    async def get_stored(self, guild_id: int) -> Server | None:
        return await self._table.get(str(guild_id))

    async def settle(self, server: Server, due_at: datetime) -> Server | None:
        """Notes that what it owed is done, unless its settings have changed meanwhile."""

        def edit(stored: Server) -> Server:
            # A new case number or an alert is no such change.
            counters = ("version", "last_case_number", "last_alerts")
            is_same = replace(stored, **{name: getattr(server, name) for name in counters}) == server
            done = replace(stored, menus_owed=False, welcome_channel_id=None)
            return rescheduled(done, due_at) if is_same else stored

        return await change(self._table, server, edit)

    async def may_alert(self, guild_id: int, kind: Alert, record_id: str, now: datetime) -> bool:
        """Takes this kind's turn for the record. A second try gets the same answer."""
        server = await change(
            self._table,
            str(guild_id),
            lambda stored: replace(stored, last_alerts=with_alert(stored.last_alerts, kind, record_id, now)),
        )
        return server is not None and any(
            (last.kind, last.record_id) == (kind, record_id) for last in server.last_alerts
        )

    async def next_case_number(self, guild_id: int) -> int:
        number = await self._table.increment(str(guild_id), "last_case_number")
        if number is None:
            raise Refusal(NOT_SET_UP)
        return number

    async def mark_presence(self, guild_id: int, *, present: bool, now: datetime) -> Server | None:
        """Starts or cancels the countdown to erasure. Discord drops a server's menus with the bot."""

        def edit(server: Server) -> Server:
            if present == (server.removed_at is None):
                return server
            return replace(server, removed_at=None if present else now, menus_owed=True, due_at=now)

        return await change(self._table, str(guild_id), edit)

    async def on_shards(self, shards: Shards) -> AsyncIterator[Server]:
        last_id = ""
        while page := await self._table.find(
            {"id": After(last_id), "shard_key": shards}, order=["id"], limit=_PAGE
        ):
            for server in page:
                yield server
            last_id = page[-1].id
