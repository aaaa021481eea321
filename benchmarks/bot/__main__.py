"""python -m benchmarks.bot [latency] [memory] [scale]    (Linux; run it on an idle machine)"""

import asyncio
import gc
import random
import re
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import click

from benchmarks.bot.rig import BARE, STORES, Rig, click_send, confirm_sent, load, set_up
from nudges.cases import Case, State
from tests.harness.mongod import running_mongod
from tests.harness.records import make_case
from tests.wire.people import slash
from tests.wire.server import Answer, Wire, loopback_discord
from tests.wire.world import Guild, member_payload

RATE = 50
ROUNDS = 3
SERVERS = 2500


async def paced_nudges(wire: Wire, guilds: list[Guild], count: int, *, at_random: bool) -> list[Answer]:
    gaps, answers, due = random.Random(1), [], time.perf_counter()
    for number in range(count):
        due += gaps.expovariate(RATE) if at_random else 1 / RATE
        await asyncio.sleep(max(0, due - time.perf_counter()))
        answers.append(await click_send(wire, guilds[number % len(guilds)]))
    await confirm_sent(answers)
    return answers


async def latency(rig: Rig, size: float) -> None:
    """The contenders take turns, so that a slow spell of the machine falls on each."""
    samples: dict[tuple[bool, str], list[float]] = defaultdict(list)
    for contender in (BARE, *STORES) * ROUNDS:
        async with loopback_discord() as wire:
            guilds, store = [wire.world.add_guild() for _ in range(50)], rig.new_store(contender)
            await set_up(store, guilds)
            async with rig.running(wire, contender, store):
                await paced_nudges(wire, guilds, RATE, at_random=False)
                # A pause of this process's collector would be counted against the bot.
                gc.disable()
                for at_random in (False, True):
                    answers = await paced_nudges(wire, guilds, int(400 * size), at_random=at_random)
                    samples[at_random, contender] += [
                        answer.seconds_to_acknowledge * 1000 for answer in answers
                    ]
                gc.enable()
    p99 = {key: statistics.quantiles(values, n=100)[98] for key, values in samples.items()}
    for (at_random, contender), values in sorted(samples.items(), key=lambda item: item[0][0]):
        print(
            f"acknowledgement, {RATE}/s {'at random' if at_random else 'evenly':9} {contender:16} "
            f"n={len(values)} "
            f"median {statistics.median(values):.2f} ms, p99 {p99[at_random, contender]:.2f} ms "
            f"= {p99[at_random, contender] / p99[at_random, BARE]:.2f}x"
        )


async def memory(rig: Rig, size: float) -> None:
    for channels in (2, 30):
        megabytes = {}
        for contender in (BARE, *STORES):
            async with loopback_discord() as wire:
                guilds, store = (
                    [wire.world.add_guild() for _ in range(int(SERVERS * size))],
                    rig.new_store(contender),
                )
                for guild in guilds:
                    overwrites = wire.world.channels[guild.log]["permission_overwrites"]
                    for number in range(channels - 2):
                        wire.world.add_channel(
                            guild.id, name=f"room-{number}", permission_overwrites=overwrites
                        )
                await set_up(store, guilds)
                async with rig.running(wire, contender, store) as process:
                    await paced_nudges(wire, guilds, 100, at_random=False)
                    status = Path(f"/proc/{process.child.pid}/status").read_text()
            megabytes[contender] = int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024
            print(
                f"memory, {len(guilds)} servers of {channels:2} channels, {contender:16} "
                f"{megabytes[contender]:.0f} MB = {megabytes[contender] / megabytes[BARE]:.2f}x"
            )


def past_cases(numbers: range, guild_ids: list[int], members: list[int]) -> Iterator[Case]:
    now = datetime.now(UTC)
    for number in numbers:
        yield make_case(
            number,
            guild_ids[number % len(guild_ids)],
            member_id=members[number % len(members)],
            created_at=now - timedelta(minutes=number * 7919 % 100_000),
            state=State.CLOSED,
            card_revision=1,
        )


async def scale(rig: Rig, size: float) -> None:
    """One server has 500 cases and one 10,000; all other cases belong to other servers."""
    for contender in STORES:
        async with loopback_discord() as wire:
            usual, busy, store = wire.world.add_guild(), wire.world.add_guild(), rig.new_store(contender)
            member = usual.member
            resolved = {"users": {member["id"]: member}, "members": {member["id"]: member_payload(member)}}
            whose = [{"name": "member", "type": 6, "value": member["id"]}]
            actions = {
                "/history": lambda: slash(wire, usual.log, "history", whose, resolved),  # noqa: B023
                "/stats of 500": lambda: slash(wire, usual.log, "stats"),  # noqa: B023
                "/stats of 10,000": lambda: slash(wire, busy.log, "stats"),  # noqa: B023
                "nudge": lambda: click_send(wire, busy),  # noqa: B023
            }
            await set_up(store, [usual, busy], last_case_number=20_000)
            await load(
                store, "cases", past_cases(range(500), [int(usual.id)], [int(member["id"]), *range(1, 25)])
            )
            await load(store, "cases", past_cases(range(500, 10_500), [int(busy.id)], list(range(1, 5000))))
            stored, first = 10_500, {}
            for total in (int(100_000 * size), int(1_000_000 * size)):
                others = past_cases(range(stored, total), list(range(1, SERVERS)), list(range(1, 200_000)))
                await load(store, "cases", others)
                stored = max(stored, total)
                async with rig.running(wire, contender, store):
                    for name, act in actions.items():
                        times = []
                        for _ in range(15):
                            answer = await act()
                            if not re.search(
                                r"20 cases|500 nudges|10,0\d\d nudges|Sent", await answer.text()
                            ):
                                raise RuntimeError(f"Unexpected answer: {answer.said}")
                            times.append(answer.seconds_to_finish * 1000)
                        median = statistics.median(times)
                        ratio = median / first.setdefault(name, median)
                        print(
                            f"{contender:8} {stored:9,} cases, "
                            f"{name:17} median {median:.1f} ms = {ratio:.2f}x"
                        )


PARTS = {"latency": latency, "memory": memory, "scale": scale}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--size", default=1.0, help="Shrinks every part, for a quick try.")
def main(parts: tuple[str, ...], size: float) -> None:
    with tempfile.TemporaryDirectory() as folder, running_mongod(Path(folder, "mongod")) as mongod:
        for part in parts or PARTS:
            asyncio.run(PARTS[part](Rig(Path(folder), mongod.address), size))


main()
