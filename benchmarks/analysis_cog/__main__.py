"""python -m benchmarks.analysis_cog --chat FILE --attacks FILE [load] [overload] [memory]

For Linux, on an idle machine. Each FILE is chat that `backchannel replay` reads. The texts of the first are
dealt out over 200 channels, and each channel also gets one message that the second marks as toxic.
"""

import asyncio
import gc
import random
import statistics
import sys
import tempfile
from pathlib import Path

import click

from analysis.chat.files import read_chat
from benchmarks.analysis_cog.crowd import crowd_with
from benchmarks.analysis_cog.load import under_load

SECONDS = 60
REMEMBERING = (sys.executable, "-P", str(Path(__file__).with_name("remembering.py")))
_FILE = click.Path(exists=True, path_type=Path)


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
@click.option("--chat", type=_FILE, required=True)
@click.option("--attacks", type=_FILE, required=True)
@click.option("--rate", default=750, help="Messages a second; an overload is twice this.")
@click.option("--size", default=1.0, help="Shrinks every part, for a quick try.")
def main(parts: tuple[str, ...], chat: Path, attacks: Path, rate: int, size: float) -> None:
    texts = [message.text for message in read_chat(chat) if message.text.strip()]
    toxic = sorted({message.text for message in read_chat(attacks) if message.toxic})
    random.Random(1).shuffle(toxic)
    print(f"{len(texts):,} texts, {statistics.mean(map(len, texts)):.0f} characters on average")
    # A pause of this process's collector would be counted against the bot.
    gc.disable()
    with tempfile.TemporaryDirectory() as name:
        runs = {
            "load": lambda: under_load(Path(name), texts, toxic, rate, SECONDS * size),
            "overload": lambda: under_load(Path(name), texts, toxic, 2 * rate, SECONDS * size / 2),
            "memory": lambda: memory(Path(name), texts, int(1_000_000 * size)),
        }
        for part in parts or runs:
            asyncio.run(runs[part]())


main()
