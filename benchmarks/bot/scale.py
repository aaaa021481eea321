"""How answers slow down as a server's cases, and everyone else's, grow."""

import random
import statistics
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import partial

from benchmarks.bot.rig import STORES, Rig, click_send, load, set_up
from nudges.cases import Case, Event, State
from nudges.templates.defaults import default_templates
from tests.harness.records import make_case
from tests.wire.people import slash, until
from tests.wire.server import loopback_discord
from tests.wire.world import member_payload

ROUNDS = 21
OTHER_CASES = 200_000
_SMALL, _BIG = "/stats of 500", "/stats of 10,000"
_FACTS = ((), (), (Event.ACKNOWLEDGED,), (Event.MEMBER_REPLIED, Event.TEAM_REPLIED))


def past_cases(numbers: range, guild_ids: list[int], members: list[int]) -> Iterator[Case]:
    """Over ten weeks, with every template, thirty channels and several endings."""
    now, chance, templates = datetime.now(UTC), random.Random(1), default_templates("en")
    for number in numbers:
        at, template = now - timedelta(minutes=chance.randrange(100_000)), chance.choice(templates)
        yield make_case(
            number,
            guild_ids[number % len(guild_ids)],
            member_id=members[number % len(members)],
            channel_id=chance.randrange(30),
            template_key=template.key,
            template_name=template.name,
            text=template.text,
            created_at=at,
            active_at=at,
            state=State.CLOSED,
            facts=chance.choice(_FACTS),
            card_revision=1,
        )


async def scale(rig: Rig, size: float) -> None:
    """One server has 500 cases and one 10,000. The big one gets a nudge before each `/stats`."""
    for contender in STORES:
        async with loopback_discord() as wire:
            usual, busy, store = wire.world.add_guild(), wire.world.add_guild(), rig.new_store(contender)
            member = usual.member
            resolved = {"users": {member["id"]: member}, "members": {member["id"]: member_payload(member)}}
            whose = [{"name": "member", "type": 6, "value": member["id"]}]
            actions = {
                "nudge": (partial(click_send, wire, busy), "Sent"),
                "/history": (partial(slash, wire, usual.log, "history", whose, resolved), "20 cases"),
                _SMALL: (partial(slash, wire, usual.log, "stats"), "500 nudges"),
                _BIG: (partial(slash, wire, busy.log, "stats"), '"title": "10,0'),
            }
            await set_up(store, [usual], last_case_number=500)
            await set_up(store, [busy], last_case_number=10_500)
            regulars = [int(member["id"]), *range(1, 25)]
            await load(store, "cases", past_cases(range(500), [int(usual.id)], regulars))
            await load(store, "cases", past_cases(range(500, 10_500), [int(busy.id)], list(range(1, 5000))))
            for others in (0, int(OTHER_CASES * size)):
                numbers = range(20_000, 20_000 + others)
                await load(store, "cases", past_cases(numbers, list(range(1, 2500)), list(range(1, 50_000))))
                times = defaultdict(list)
                async with rig.running(wire, contender, store) as process:
                    await until(lambda: "statistics_prepared" in process.output)
                    for _ in range(ROUNDS):
                        for name, (act, expected) in actions.items():
                            answer = await act()
                            if expected not in await answer.text():
                                raise RuntimeError(f"Unexpected answer: {answer.said}")
                            times[name].append(answer.seconds_to_finish * 1000)
                report(f"{contender}, {others:,} other cases:", times)


def report(heading: str, times: dict[str, list[float]]) -> None:
    medians = {name: statistics.median(values) for name, values in times.items()}
    ratios = [big / small for big, small in zip(times[_BIG], times[_SMALL], strict=True)]
    print(heading, ", ".join(f"{name} {median:.0f} ms" for name, median in medians.items()))
    print(
        f"  10,000 against 500: {medians[_BIG] / medians[_SMALL]:.2f}x "
        f"(by round {min(ratios):.2f} to {max(ratios):.2f}); first after a start {times[_BIG][0]:.0f} ms"
    )
