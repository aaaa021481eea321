"""/healthz and /metrics."""

import asyncio
import math
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from bot.app import Backchannel
from nudges.errors import StoreUnavailable
from reading.errors import BadInput

_PING_SECONDS = 2


class _BotCollector(Collector):
    """No label names a server or a person."""

    def __init__(self, bot: Backchannel) -> None:
        self._bot = bot

    def collect(self) -> Iterator[Metric]:
        core = self._bot.core
        events = CounterMetricFamily(
            "backchannel_events", "Things that have happened, by kind", labels=["kind"]
        )
        for kind, count in sorted(core.events.items()):
            events.add_metric([kind], count)
        yield events
        yield GaugeMetricFamily(
            "backchannel_servers", "Servers on this process's shards", len(self._bot.guilds)
        )
        yield GaugeMetricFamily(
            "backchannel_blocked_logs", "Servers whose mod log refuses posts", len(core.blocked_logs)
        )
        latency = GaugeMetricFamily(
            "backchannel_gateway_latency_seconds", "Heartbeat round trip", labels=["shard"]
        )
        for shard_id, seconds in self._bot.latencies:
            if math.isfinite(seconds):
                latency.add_metric([str(shard_id)], seconds)
        yield latency


async def _store_answers(bot: Backchannel) -> bool:
    try:
        await asyncio.wait_for(bot.database.ping(), _PING_SECONDS)
    except (StoreUnavailable, TimeoutError):
        return False
    return True


@asynccontextmanager
async def serving_endpoints(bot: Backchannel, host: str, port: int) -> AsyncIterator[None]:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_BotCollector(bot))

    async def health(request: web.Request) -> web.Response:
        connected = bot.is_ready() and not any(shard.is_closed() for shard in bot.shards.values())
        checks = {"gateway": connected, "store": await _store_answers(bot)}
        return web.json_response(checks, status=200 if all(checks.values()) else 503)

    async def metrics(request: web.Request) -> web.Response:
        return web.Response(body=generate_latest(registry), headers={"Content-Type": CONTENT_TYPE_LATEST})

    app = web.Application()
    app.add_routes([web.get("/healthz", health), web.get("/metrics", metrics)])
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            raise BadInput(
                f"Nothing can be served at {host}:{port} ({error.strerror}): change http_port or http_host."
            ) from None
        yield
    finally:
        await runner.cleanup()
