"""Starts either bot on a loopback Discord, and clicks for it."""

import secrets
import sys
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

from bot.databases import opened_database
from bot.settings import Settings
from cogs.platform.components import action_id
from nudges.servers import Server
from nudges.tables import Record, shard_key
from storage.tables import codecs
from tests.wire.process import Process
from tests.wire.server import Answer, Wire
from tests.wire.world import BOT, EPHEMERAL, MODERATOR, Guild

BARE = "bare discord.py"
# The same program once more: how far it lands from the first is the noise.
BARE_AGAIN = "bare, again"
STORES = ("SQLite", "MongoDB")


class Rig:
    def __init__(self, folder: Path, mongod_address: str) -> None:
        self._folder, self._mongod_address = folder, mongod_address

    def new_store(self, contender: str) -> dict[str, Any]:
        name = secrets.token_hex(4)
        if contender == "MongoDB":
            return {"mongodb_uri": f"mongodb://{self._mongod_address}/{name}"}
        return {"data_dir": self._folder / name}

    @asynccontextmanager
    async def running(self, wire: Wire, contender: str, store: dict[str, Any]) -> AsyncIterator[Process]:
        if contender in (BARE, BARE_AGAIN):
            process = Process(
                wire, self._folder, (sys.executable, "-P", str(Path(__file__).with_name("bare.py")))
            )
        else:
            process = Process(wire, self._folder, **store)
        try:
            yield await process.start()
        finally:
            await process.kill()


async def load(store: dict[str, Any], table: str, records: Iterable[Record]) -> None:
    rows = map(codecs()[table].to_row, records)
    async with opened_database(Settings(**store)) as database:
        while batch := list(islice(rows, 5000)):
            await database.insert_many(table, batch)


async def set_up(store: dict[str, Any], guilds: Iterable[Guild], last_case_number: int = 0) -> None:
    servers = (
        Server(
            id=guild.id,
            guild_id=int(guild.id),
            shard_key=shard_key(int(guild.id)),
            created_at=datetime.now(UTC),
            log_channel_id=int(guild.log),
            last_case_number=last_case_number,
        )
        for guild in guilds
    )
    await load(store, "servers", servers)


async def click_send(wire: Wire, guild: Guild, member_id: str = "", message_id: str = "") -> Answer:
    """A click in the picker. By default for a new member, whose nudge takes the most calls."""
    target = (
        f"{guild.general}-{message_id or wire.world.snowflake()}-{member_id or wire.world.add_user()['id']}"
    )
    picker = wire.world.message(
        guild.general, BOT, {"flags": EPHEMERAL, "embeds": [{"description": "A quote"}]}
    )
    data = {"custom_id": action_id("send", target, "gentle"), "component_type": 2}
    return await wire.interact(3, MODERATOR, guild.general, data, picker)


async def confirm_sent(answers: Iterable[Answer]) -> None:
    for answer in answers:
        if "Sent" not in (said := await answer.text()):
            raise RuntimeError(f"A nudge was not sent: {said}")
