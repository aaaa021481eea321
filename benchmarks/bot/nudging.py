"""How soon a nudge is acknowledged, and how soon its member can read it.

All contenders stay running and take turns of a few seconds, in an order that rotates. Within a round each
gets its clicks at the same random moments. So a slow spell of the machine, or a burst, falls on all.
"""

import asyncio
import gc
import random
import statistics
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.bot.rig import BARE, BARE_AGAIN, STORES, Rig, click_send, confirm_sent, set_up
from tests.wire.process import Process
from tests.wire.server import Answer, Request, Wire, loopback_discord
from tests.wire.world import Guild

ROUNDS = 8
TURN_SECONDS = 4
ROUND_TRIP_SECONDS = 0.05
# By contender, a list of milliseconds for each round.
Samples = dict[str, list[list[float]]]


@dataclass
class Contender:
    name: str
    wire: Wire
    guilds: list[Guild]
    process: Process
    # Members who have a thread by now, each with their server.
    nudged: list[tuple[Guild, str]] = field(default_factory=list)

    def processor_seconds(self) -> float:
        tasks = Path(f"/proc/{self.process.child.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


@asynccontextmanager
async def contenders(rig: Rig) -> AsyncIterator[list[Contender]]:
    async with AsyncExitStack() as stack:
        running = []
        for name in (BARE, *STORES, BARE_AGAIN):
            wire = await stack.enter_async_context(loopback_discord())
            guilds, store = [wire.world.add_guild() for _ in range(50)], rig.new_store(name)
            await set_up(store, guilds)
            process = await stack.enter_async_context(rig.running(wire, name, store))
            nudged = [(guild, wire.world.add_user()["id"]) for guild in guilds]
            await confirm_sent([await click_send(wire, guild, member) for guild, member in nudged])
            running.append(Contender(name, wire, guilds, process, nudged))
        # A pause of this process's collector would be counted against the bot.
        gc.disable()
        stack.callback(gc.enable)
        yield running


async def turns(running: list[Contender], rounds: int) -> AsyncIterator[tuple[int, Contender]]:
    for number in range(rounds):
        gc.collect()
        first = number % len(running)
        for contender in running[first:] + running[:first]:
            yield number, contender


async def at_random(
    rate: int, count: int, seed: int, click: Callable[[int], Awaitable[Answer]]
) -> list[Answer]:
    gaps, answers, due = random.Random(seed), [], time.perf_counter()
    for number in range(count):
        due += gaps.expovariate(rate)
        await asyncio.sleep(max(0, due - time.perf_counter()))
        answers.append(await click(number))
    await confirm_sent(answers)
    return answers


def p99(values: list[float]) -> float:
    return statistics.quantiles(values, n=100, method="inclusive")[98]


def report(measure: str, samples: Samples) -> None:
    pooled = {name: [value for values in rounds for value in values] for name, rounds in samples.items()}
    for name, rounds in samples.items():
        ratios = [p99(ours) / p99(bare) for ours, bare in zip(rounds, samples[BARE], strict=True)]
        print(
            f"{measure}, {name:16} n={len(pooled[name])} median {statistics.median(pooled[name]):.1f} ms, "
            f"p99 {p99(pooled[name]):.1f} ms = {p99(pooled[name]) / p99(pooled[BARE]):.2f}x "
            f"(by round {min(ratios):.2f} to {max(ratios):.2f}, median {statistics.median(ratios):.2f})"
        )


async def latency(rig: Rig, size: float, rate: int = 50) -> None:
    samples: Samples = defaultdict(list)
    async with contenders(rig) as running:
        used = {each.name: each.processor_seconds() for each in running}
        async for number, each in turns(running, max(2, int(ROUNDS * size))):

            def click(n: int, each: Contender = each) -> Awaitable[Answer]:
                return click_send(each.wire, each.guilds[n % len(each.guilds)])

            answers = await at_random(rate, rate * TURN_SECONDS, number, click)
            samples[each.name].append([answer.seconds_to_acknowledge * 1000 for answer in answers])
        report(f"acknowledged, {rate}/s at random", samples)
        for each in running:
            seconds = (each.processor_seconds() - used[each.name]) / sum(map(len, samples[each.name]))
            print(f"processor time a nudge, {each.name:16} {seconds * 1000:.1f} ms")


class DistantDiscord:
    """Adds half a round trip before each call takes effect and half after, and times the nudges."""

    def __init__(self, wire: Wire) -> None:
        self._world, self._apply = wire.world, wire._apply
        wire._apply = self._apply_slowly
        self._waiting: dict[str, tuple[str, float, list[float]]] = {}

    def expect(self, member_id: str, message_id: str, times: list[float]) -> None:
        self._waiting[member_id] = (message_id, time.perf_counter(), times)

    def confirm_all_read(self) -> None:
        if self._waiting:
            raise RuntimeError(f"{len(self._waiting)} members never got to read their nudge.")

    async def _apply_slowly(self, request: Request) -> object:
        await asyncio.sleep(ROUND_TRIP_SECONDS / 2)
        response = await self._apply(request)
        channel_id = request.path.split("/")[2]
        for member_id in self._waiting.keys() & self._world.thread_members.get(channel_id, set()):
            message_id, since, times = self._waiting[member_id]
            if any(message_id in message["content"] for message in self._world.messages[channel_id].values()):
                times.append((time.perf_counter() - since) * 1000)
                del self._waiting[member_id]
        await asyncio.sleep(ROUND_TRIP_SECONDS / 2)
        return response


async def delivery(rig: Rig, size: float, rate: int = 20) -> None:
    """Every other click is for a member who has a thread already."""
    first: Samples = defaultdict(list)
    later: Samples = defaultdict(list)
    async with contenders(rig) as running:
        distant = {each.name: DistantDiscord(each.wire) for each in running}
        async for number, each in turns(running, max(2, int(ROUNDS * size))):
            first[each.name].append([])
            later[each.name].append([])

            def click(n: int, each: Contender = each) -> Awaitable[Answer]:
                if n % 2:
                    guild, member_id = each.nudged.pop(0)
                else:
                    guild, member_id = (
                        each.guilds[n // 2 % len(each.guilds)],
                        each.wire.world.add_user()["id"],
                    )
                    each.nudged.append((guild, member_id))
                message_id = each.wire.world.snowflake()
                distant[each.name].expect(member_id, message_id, (later if n % 2 else first)[each.name][-1])
                return click_send(each.wire, guild, member_id, message_id)

            await at_random(rate, rate * TURN_SECONDS, number, click)
            distant[each.name].confirm_all_read()
    report("readable, first nudge", first)
    report("readable, later nudge", later)
