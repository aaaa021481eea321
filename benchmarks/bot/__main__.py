"""python -m benchmarks.bot [latency] [delivery] [scale] [memory]    (Linux; run it on an idle machine)"""

import asyncio
import tempfile
from pathlib import Path

import click

from benchmarks.bot.memory import memory
from benchmarks.bot.nudging import delivery, latency
from benchmarks.bot.rig import Rig
from benchmarks.bot.scale import scale
from tests.harness.mongod import running_mongod

PARTS = {"latency": latency, "delivery": delivery, "scale": scale, "memory": memory}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--size", default=1.0, help="Shrinks every part, for a quick try.")
def main(parts: tuple[str, ...], size: float) -> None:
    with tempfile.TemporaryDirectory() as folder, running_mongod(Path(folder, "mongod")) as mongod:
        for part in parts or PARTS:
            asyncio.run(PARTS[part](Rig(Path(folder), mongod.address), size))


main()
