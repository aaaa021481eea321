"""The loopback Discord's WebSocket: identify, heartbeat, dispatch and resume."""

import json
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

from aiohttp import WSMsgType, web

from tests.wire.world import BOT

_PRIVILEGED_INTENTS = 1 << 1 | 1 << 15


@dataclass
class Session:
    socket: web.WebSocketResponse
    sent: list = field(default_factory=list)

    async def dispatch(self, event, data):
        self.sent.append(json.dumps({"op": 0, "t": event, "s": len(self.sent) + 1, "d": data}))
        # What is sent to a dropped connection is replayed when it resumes.
        with suppress(ConnectionError):
            await self.socket.send_str(self.sent[-1])


class Gateway:
    def __init__(self, world):
        self.url = ""
        self.shard_count = 1
        self.allows_privileged_intents = True
        self.sessions = {}
        self.identifies = self.resumes = self.intents = 0
        self._world = world

    async def dispatch(self, guild_id, event, data):
        """Direct messages, with no server, go to shard 0."""
        if session := self.sessions.get((int(guild_id or 0) >> 22) % self.shard_count):
            await session.dispatch(event, data)

    async def serve(self, request):
        socket = web.WebSocketResponse(max_msg_size=0, timeout=0.1, compress=False)
        await socket.prepare(request)
        await socket.send_json({"op": 10, "d": {"heartbeat_interval": 41250}})
        async for frame in socket:
            if frame.type is not WSMsgType.TEXT:
                break
            packet = frame.json()
            if packet["op"] == 1:
                await socket.send_json({"op": 11})
            elif packet["op"] == 2:
                await self._identify(socket, packet["d"])
            elif packet["op"] == 6:
                await self._resume(socket, packet["d"])
        return socket

    async def _identify(self, socket, data):
        self.identifies += 1
        self.intents = data["intents"]
        if data["intents"] & _PRIVILEGED_INTENTS and not self.allows_privileged_intents:
            await socket.close(code=4014)
            return
        shard, count = data.get("shard", [0, 1])
        session = self.sessions[shard] = Session(socket)
        guilds = [guild for guild in self._world.guilds.values() if (int(guild.id) >> 22) % count == shard]
        ready = {
            "v": 10,
            "user": BOT,
            "guilds": [{"id": guild.id, "unavailable": True} for guild in guilds],
            "session_id": str(shard),
            "resume_gateway_url": self.url,
            "shard": [shard, count],
            "application": {"id": BOT["id"], "flags": 0},
        }
        await session.dispatch("READY", ready)
        channels = defaultdict(list)
        for channel in self._world.channels.values():
            channels[channel.get("guild_id")].append(channel)
        for guild in guilds:
            await session.dispatch(
                "GUILD_CREATE", self._world.guild_payload(guild, channels[guild.id]) | {"unavailable": False}
            )

    async def _resume(self, socket, data):
        self.resumes += 1
        session = self.sessions[int(data["session_id"])]
        session.socket = socket
        for missed in session.sent[data["seq"] :]:
            await socket.send_str(missed)
        await session.dispatch("RESUMED", {})
