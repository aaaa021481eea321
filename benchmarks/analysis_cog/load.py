"""Chat, attacks and nudges all at once; then the same chat in a replay, to compare the cards."""

import asyncio
import statistics
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from analysis.engine import Tone
from analysis.replay import replay
from analysis.scoring.backends import load_scorer
from analysis.scoring.scores import Score
from benchmarks.analysis_cog.crowd import Crowd, crowd_with
from benchmarks.bot.rig import click_send, confirm_sent
from bot.databases import opened_database
from bot.settings import Settings
from storage.tables import store_on
from tests.wire.process import PROGRAM

NUDGES_A_SECOND = 5
BARE = (sys.executable, "-P", str(Path(__file__).parents[1] / "bot" / "bare.py"))


class ScoredOnce:
    def __init__(self, texts: Sequence[str]) -> None:
        scorer, distinct = load_scorer(), list(dict.fromkeys(texts))
        self._known = dict(zip(distinct, scorer.score(distinct), strict=True))

    def score(self, texts: Sequence[str]) -> list[Score]:
        return [self._known[text] for text in texts]


def spread(seconds: Sequence[float]) -> tuple[float, str]:
    if len(seconds) < 2:
        return 0.0, "too few to tell"
    p99 = statistics.quantiles(seconds, n=100, method="inclusive")[98] * 1000
    return p99, f"n={len(seconds)} median {statistics.median(seconds) * 1000:.1f} ms, p99 {p99:.1f} ms"


async def nudge_throughout(crowd: Crowd, seconds: float) -> list[float]:
    answers = []
    for number in range(int(seconds * NUDGES_A_SECOND)):
        await asyncio.sleep(1 / NUDGES_A_SECOND)
        answers.append(await click_send(crowd.wire, crowd.guilds[number % len(crowd.guilds)]))
    await confirm_sent(answers)
    return [answer.seconds_to_acknowledge for answer in answers]


async def attack_throughout(crowd: Crowd, attacks: Sequence[str], seconds: float) -> list[str]:
    """A different attack in each channel. Returns their ids."""
    ids = []
    for channel, text in zip(crowd.channels, attacks, strict=False):
        await asyncio.sleep(seconds / len(crowd.channels))
        ids.append(await crowd.say(channel, text))
    return ids


async def stored_cards(crowd: Crowd) -> dict[str, float]:
    """For each heated incident, the message that earned it and when it was recorded."""
    async with opened_database(Settings(**crowd.store)) as database:
        found = await store_on(database).incidents.find({})
    return {str(each.message_id): each.created_at.timestamp() for each in found if each.tone == Tone.HEATED}


async def under_load(folder: Path, texts: list[str], attacks: list[str], rate: int, seconds: float) -> None:
    async with crowd_with(BARE, folder, texts) as crowd:
        _, bare = await asyncio.gather(crowd.talk(rate, seconds / 3), nudge_throughout(crowd, seconds / 3))
        bare_megabytes, bare_processor = crowd.megabytes("VmHWM"), crowd.processor_seconds()[0] / crowd.said
    async with crowd_with((PROGRAM,), folder, texts) as crowd:
        crowd.keeps_chat, start = True, time.perf_counter()
        _, nudges, planted = await asyncio.gather(
            crowd.talk(rate, seconds),
            nudge_throughout(crowd, seconds),
            attack_throughout(crowd, attacks, seconds * 0.9),
        )
        events = await crowd.catch_up()
        elapsed = time.perf_counter() - start
        await asyncio.sleep(2)
        megabytes, (bot, scorer) = crowd.megabytes("VmHWM"), crowd.processor_seconds()
    scored, (p99, nudge_line), (bare_p99, bare_line) = events["analysis_scored"], spread(nudges), spread(bare)
    print(f"{rate} messages a second over {len(crowd.channels)} channels for {seconds:.0f} s")
    print(f"  scored {scored:,}, shed {events['analysis_shed']:,}, in {elapsed:.1f} s")
    print(
        f"  processor time a message: scorer {1000 * scorer / scored:.2f} ms, "
        f"bot {1000 * bot / crowd.said:.2f} ms = {bot / crowd.said / bare_processor:.1f}x bare discord.py"
    )
    print(f"  nudge acknowledged: {nudge_line} = {p99 / bare_p99:.1f}x bare discord.py ({bare_line})")
    print(
        f"  peak memory {megabytes:.0f} MB = {megabytes / bare_megabytes:.1f}x bare ({bare_megabytes:.0f} MB)"
    )
    compare_with_replay(crowd, await stored_cards(crowd), planted)


def compare_with_replay(crowd: Crowd, live: dict[str, float], planted: list[str]) -> None:
    chat = sorted(crowd.chat, key=lambda message: message.channel)
    result = replay(chat, ScoredOnce([message.text for message in chat]))
    replayed = [found for found in result.suggestions if found.tone is Tone.HEATED]
    shared = [found for found in replayed if found.message_id in live]
    said_at = {message.id: message.time.timestamp() for message in chat}
    print(f"  heated cards: {len(live)} live, {len(replayed)} in a replay, {len(shared)} in both")
    print(
        f"  from a message to its card's record: {spread([at - said_at[key] for key, at in live.items()])[1]}"
    )
    shown = {key for found in shared for key in found.message_ids}
    print(f"  of {len(planted)} different attacks, {len(shown.intersection(planted))} are on a card of both")
