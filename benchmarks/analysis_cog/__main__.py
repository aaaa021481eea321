"""python -m benchmarks.analysis_cog --chat FILE [load] [overload] [memory]    (Linux; on an idle machine)

FILE is any chat that `backchannel replay` reads. Its texts are dealt out over 200 channels.
"""

import asyncio
import gc
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import click

from analysis.chat.files import read_chat
from analysis.scoring.backends import load_scorer
from benchmarks.analysis_cog.crowd import Crowd, crowd_with
from benchmarks.bot.rig import click_send, confirm_sent
from tests.wire.process import PROGRAM

RATE, SECONDS, NUDGES_A_SECOND = 500, 60, 5
_HERE = Path(__file__).parent
BOT = (PROGRAM,)
BARE = (sys.executable, "-P", str(_HERE.parent / "bot" / "bare.py"))
REMEMBERING = (sys.executable, "-P", str(_HERE / "remembering.py"))
_ATTACK = "Shut up, you stupid idiot. Nobody wants you here ({})"


def spread(seconds: Sequence[float]) -> tuple[float, str]:
    p99 = statistics.quantiles(seconds, n=100, method="inclusive")[98] * 1000
    return p99, f"n={len(seconds)} median {statistics.median(seconds) * 1000:.1f} ms, p99 {p99:.1f} ms"


async def nudge_throughout(crowd: Crowd, seconds: float) -> list[float]:
    answers = []
    for number in range(int(seconds * NUDGES_A_SECOND)):
        await asyncio.sleep(1 / NUDGES_A_SECOND)
        answers.append(await click_send(crowd.wire, crowd.guilds[number % len(crowd.guilds)]))
    await confirm_sent(answers)
    return [answer.seconds_to_acknowledge for answer in answers]


async def attack_throughout(crowd: Crowd, seconds: float) -> tuple[list[float], int]:
    """One attack in each channel. Returns how long each took to show in the log, and how many never did."""
    said_at, shown_at, seen = {}, {}, 0
    channels = crowd.channels[: int(len(crowd.channels) * min(1, seconds / SECONDS))]
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < seconds + 10 and len(shown_at) < len(channels):
        if (number := len(said_at)) < len(channels) and elapsed >= number * seconds / len(channels):
            said_at[number] = time.perf_counter()
            await crowd.say(channels[number], _ATTACK.format(number))
        for request in crowd.wire.requests[seen:]:
            for found in re.findall(r"wants you here \((\d+)\)", str(request.body)):
                shown_at.setdefault(int(found), time.perf_counter())
        seen = len(crowd.wire.requests)
        await asyncio.sleep(0.01)
    return [shown_at[number] - said_at[number] for number in shown_at], len(said_at) - len(shown_at)


async def under_load(folder: Path, texts: list[str], rate: int, seconds: float) -> None:
    async with crowd_with(BARE, folder, texts) as crowd:
        _, bare = await asyncio.gather(crowd.talk(rate, seconds / 2), nudge_throughout(crowd, seconds / 2))
        bare_megabytes = crowd.megabytes("VmHWM")
    async with crowd_with(BOT, folder, texts) as crowd:
        start = time.perf_counter()
        _, nudges, (cards, missed) = await asyncio.gather(
            crowd.talk(rate, seconds), nudge_throughout(crowd, seconds), attack_throughout(crowd, seconds)
        )
        events = await crowd.catch_up()
        elapsed, megabytes = time.perf_counter() - start, crowd.megabytes("VmHWM")
    scorer, sample = load_scorer(), texts[: int(seconds * 50)]
    start = time.perf_counter()
    for first in range(0, len(sample), 32):
        scorer.score(sample[first : first + 32])
    alone, scored = len(sample) / (time.perf_counter() - start), events["analysis_scored"]
    (p99, nudge_line), (bare_p99, bare_line) = spread(nudges), spread(bare)
    print(f"{rate} messages a second over {len(crowd.channels)} channels for {seconds:.0f} s")
    print(
        f"  scored {scored:,} ({events['analysis_skimmed']:,} of them skimmed), "
        f"shed {events['analysis_shed']:,}, in {elapsed:.1f} s"
    )
    print(
        f"  {scored / elapsed:.0f} a second = {scored / elapsed / alone:.2f}x the scorer alone ({alone:.0f})"
    )
    print(f"  attack to card: {spread(cards)[1]}; {missed} never shown")
    print(f"  nudge acknowledged: {nudge_line} = {p99 / bare_p99:.1f}x bare discord.py ({bare_line})")
    print(
        f"  peak memory {megabytes:.0f} MB = {megabytes / bare_megabytes:.1f}x "
        f"bare discord.py ({bare_megabytes:.0f} MB)"
    )


async def memory(folder: Path, texts: list[str], total: int) -> None:
    async with crowd_with(REMEMBERING, folder, texts[:3000]) as crowd:
        first = None
        for tenth in range(1, 11):
            while crowd.said < total * tenth / 10:
                await crowd.chatter(500, unique=True)
                events = await crowd.catch_up(leaving=400)
            first = first or crowd.megabytes()
            print(
                f"after {crowd.said:9,} messages: {crowd.megabytes():.0f} MB "
                f"= {crowd.megabytes() / first:.3f}x; "
                f"shed {events['analysis_shed']}, cards {events['incident_open']}",
                flush=True,
            )


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(["load", "overload", "memory"]))
@click.option("--chat", type=click.Path(exists=True, path_type=Path), required=True)
@click.option("--size", default=1.0, help="Shrinks every part, for a quick try.")
def main(parts: tuple[str, ...], chat: Path, size: float) -> None:
    texts = [message.text for message in read_chat(chat) if message.text.strip()]
    print(f"{len(texts):,} texts, {statistics.mean(map(len, texts)):.0f} characters on average")
    # A pause of this process's collector would be counted against the bot.
    gc.disable()
    with tempfile.TemporaryDirectory() as name:
        runs = {
            "load": lambda: under_load(Path(name), texts, RATE, SECONDS * size),
            "overload": lambda: under_load(Path(name), texts, 3 * RATE, SECONDS * size / 2),
            "memory": lambda: memory(Path(name), texts, int(1_000_000 * size)),
        }
        for part in parts or runs:
            asyncio.run(runs[part]())


main()
