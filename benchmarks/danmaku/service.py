"""200 clients at once, beside the bare scorer: `python -m benchmarks.danmaku.service --data DIR`.

Each client sends 1,000 real comments to a fresh `backchannel serve` with default settings, then sends them
again. The scorer alone gets the same distinct comments, in a process of its own. Needs Linux.
"""

import asyncio
import json
import random
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median, quantiles

import aiohttp
import click

from analysis.danmaku.filtering import DEFAULT_THRESHOLD, comment_rudeness
from benchmarks.danmaku.corpus import from_files, smartbullets

_COMMENTS_EACH = 1000


def _peak_megabytes(process: int | str) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[0]) / 1024


def _bare(texts: list[str]) -> tuple[float, float, list[int]]:
    from analysis.scoring.backends import load_scorer

    scorer = load_scorer()
    started = time.perf_counter()
    keep = [int(rude < DEFAULT_THRESHOLD) for rude in comment_rudeness(scorer, texts)]
    return time.perf_counter() - started, _peak_megabytes("self"), keep


async def _burst(url: str, requests: list[list[str]], verdicts: dict[str, int]) -> list[float]:
    """Each client's wait, from the moment that all start. Raises on any error or wrong answer."""
    bodies = [json.dumps({"comments": comments}, ensure_ascii=False).encode() for comments in requests]
    timeout = aiohttp.ClientTimeout(total=1800)
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0), timeout=timeout) as session:

        async def ask(body: bytes) -> tuple[float, bytes]:
            async with session.post(url, data=body, raise_for_status=True) as response:
                answer = await response.read()
            return time.perf_counter() - started, answer

        started = time.perf_counter()
        answers = await asyncio.gather(*map(ask, bodies))
    for comments, (_, answer) in zip(requests, answers, strict=True):
        if json.loads(answer)["keep"] != [verdicts[text] for text in comments]:
            raise click.ClickException("The service and the scorer disagree.")
    return [wait for wait, _ in answers]


async def _served(
    requests: list[list[str]], verdicts: dict[str, int]
) -> tuple[list[float], list[float], float]:
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "bot", "serve", "--port", "0", stdout=asyncio.subprocess.PIPE
    )
    try:
        assert process.stdout
        url = re.findall(r"http\S+/v1/filter", (await process.stdout.readline()).decode())[0]
        cold, warm = await _burst(url, requests, verdicts), await _burst(url, requests, verdicts)
        return cold, warm, _peak_megabytes(process.pid)
    finally:
        process.terminate()
        await process.wait()


@click.command(help=__doc__)
@click.option("--data", required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--clients", default=200, type=click.IntRange(2))
@click.option("--rounds", default=3, type=click.IntRange(1))
def main(data: Path, clients: int, rounds: int) -> None:
    pool = from_files(data) + [
        "".join(w) for label in ("negative", "positive") for w in smartbullets(data, label)
    ]
    dice = random.Random(0)
    requests = [dice.sample(pool, _COMMENTS_EACH) for _ in range(clients)]
    distinct = list(dict.fromkeys(text for comments in requests for text in comments))
    click.echo(f"{clients} clients, {clients * _COMMENTS_EACH:,} comments, {len(distinct):,} distinct")
    ratios = []
    for _ in range(rounds):
        with ProcessPoolExecutor(1, get_context("spawn")) as apart:
            seconds, bare_memory, keep = apart.submit(_bare, distinct).result()
        verdicts = dict(zip(distinct, keep, strict=True))
        cold, warm, memory = asyncio.run(_served(requests, verdicts))
        ratios.append(seconds / max(cold))
        click.echo(
            f"distinct comments a second: bare {len(distinct) / seconds:,.0f}, "
            f"served {len(distinct) / max(cold):,.0f} ({ratios[-1]:.2f}x); "
            f"peak memory: bare {bare_memory:.0f} MB, served {memory:.0f} MB ({memory / bare_memory:.2f}x)"
        )
        for name, waits in (("cold", cold), ("warm", warm)):
            p99 = quantiles(waits, n=100, method="inclusive")[98]
            click.echo(f"  {name}: median {median(waits):.2f} s, p99 {p99:.2f} s")
    [cold_alone], [warm_alone], _ = asyncio.run(_served(requests[:1], verdicts))
    click.echo(f"One client alone: cold {cold_alone:.2f} s, warm {warm_alone * 1000:.0f} ms")
    click.echo(f"No errors. Cold throughput is {median(ratios):.2f}x the bare scorer's (median of {rounds}).")


if __name__ == "__main__":
    main()
