"""Twenty servers of ten channels, full of people who never stop talking."""

import asyncio
import json
import os
import random
import re
import socket
import time
from collections import Counter
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import aiohttp
from discord.utils import snowflake_time

from analysis.chat.message import ChatMessage
from benchmarks.bot.rig import load, set_up
from nudges.channel_choices import ChannelChoices, Mode
from tests.harness.processes import children_of
from tests.wire.process import Process
from tests.wire.server import Wire, loopback_discord
from tests.wire.world import member_payload

SERVERS, CHANNELS_EACH = 20, 10
_PEOPLE = 20_000
_STEP_SECONDS = 0.01


class Crowd:
    def __init__(self, wire: Wire, texts: Sequence[str], store: dict[str, Any]) -> None:
        self.wire = wire
        self.store = store
        self.guilds = [wire.world.add_guild() for _ in range(SERVERS)]
        self.channels = [
            wire.world.add_channel(guild.id, name=f"room-{number}")
            for number in range(CHANNELS_EACH)
            for guild in self.guilds
        ]
        self.said = 0
        self.keeps_chat = False
        self.chat: list[ChatMessage] = []
        self.idle_seconds = [0.0, 0.0]
        self.process: Process
        self._texts = texts
        self._random = random.Random(1)
        self._template = wire.world.message(self.guilds[0].log, {}, {})
        self._member = member_payload(None)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    async def say(self, channel: dict[str, str], text: str) -> str:
        """Past the loopback's own bookkeeping, which would take a core's worth and keep every message."""
        number, key = self._random.randrange(_PEOPLE), self.wire.world.snowflake()
        if self.keeps_chat:
            time_said, name = snowflake_time(int(key)), f"person{number}"
            self.chat.append(ChatMessage(key, channel["id"], str(number), time_said, text, author_name=name))
        message = self._template | {
            "id": key,
            "channel_id": channel["id"],
            "guild_id": channel["guild_id"],
            "author": {
                "id": str(10**17 + number),
                "username": f"person{number}",
                "discriminator": "0",
                "avatar": None,
            },
            "member": self._member,
            "content": text,
        }
        self.said += 1
        await self.wire.gateway.sessions[0].socket.send_str(
            json.dumps({"op": 0, "t": "MESSAGE_CREATE", "s": 1, "d": message})
        )
        return key

    async def chatter(self, count: int, *, unique: bool = False) -> None:
        for _ in range(count):
            text = self._texts[self.said % len(self._texts)]
            await self.say(self._random.choice(self.channels), f"{text}\tword{self.said}" if unique else text)

    async def talk(self, rate: float, seconds: float) -> None:
        start, sent = time.perf_counter(), 0
        while sent < rate * seconds:
            due = int(min(time.perf_counter() - start, seconds) * rate)
            await self.chatter(due - sent)
            sent = due
            await asyncio.sleep(_STEP_SECONDS)

    async def events(self) -> Counter[str]:
        async with (
            aiohttp.ClientSession() as session,
            session.get(f"http://127.0.0.1:{self.port}/metrics") as reply,
        ):
            found = re.findall(r'events_total{kind="(\w+)"} (\S+)', await reply.text())
        return Counter({kind: int(float(count)) for kind, count in found})

    async def catch_up(self, leaving: int = 0) -> Counter[str]:
        while True:
            events = await self.events()
            if events["analysis_failed"]:
                raise RuntimeError(f"The scorer failed: {self.process.output}")
            if events["analysis_scored"] + events["analysis_shed"] >= self.said - leaving:
                return events
            await asyncio.sleep(0.05)

    def processor_seconds(self) -> list[float]:
        """The bot's and its scorer's, since they became ready."""
        pids = [self.process.child.pid, *children_of(self.process.child.pid)]
        fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids]
        totals = [(int(each[11]) + int(each[12])) / os.sysconf("SC_CLK_TCK") for each in fields]
        return [total - idle for total, idle in zip(totals, self.idle_seconds, strict=False)]

    def megabytes(self, field: str = "VmRSS") -> float:
        """The bot and its scorer together. Libraries that both have loaded are counted twice."""
        pids = [self.process.child.pid, *children_of(self.process.child.pid)]
        statuses = (Path(f"/proc/{pid}/status").read_text() for pid in pids)
        return sum(int(re.search(rf"{field}:\s+(\d+)", status)[1]) for status in statuses) / 1024


@asynccontextmanager
async def crowd_with(
    command: Sequence[str], folder: Path, texts: Sequence[str], **settings: object
) -> AsyncIterator[Crowd]:
    async with loopback_discord() as wire:
        store = {"data_dir": folder / wire.world.snowflake()}
        crowd = Crowd(wire, texts, store)
        await set_up(store, crowd.guilds)
        everywhere = (
            ChannelChoices(
                id=guild.id, guild_id=int(guild.id), created_at=datetime.now(UTC), mode=Mode.SUGGEST
            )
            for guild in crowd.guilds
        )
        await load(store, "channel_choices", everywhere)
        crowd.process = Process(
            wire, folder, command, analysis__enabled=True, http_port=crowd.port, **store, **settings
        )
        try:
            await crowd.process.start()
            crowd.idle_seconds = crowd.processor_seconds()
            yield crowd
            if "Traceback" in crowd.process.output:
                raise RuntimeError(crowd.process.output)
        finally:
            await crowd.process.kill()
