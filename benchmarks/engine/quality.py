"""How often the engine speaks up and holds, on real chat: python -m benchmarks.engine.quality --data DIR"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from pathlib import Path

from analysis.chat.files import ChatMessage
from analysis.engine import HoldState, Sensitivity, Settings, Tone
from analysis.replay import Replay, replay
from analysis.replay.results import CAVEAT
from analysis.scoring.scores import Scorer
from benchmarks.engine.corpus import RememberingScorer, labels_in, messages_in, parse_options


def calm_channel(path: Path, scorer: Scorer) -> None:
    messages = messages_in(path)
    print(f"\n{path.name}: {len(messages):,} messages (bar: 1 heated suggestion per 1,000)")
    for sensitivity in Sensitivity:
        result = replay(messages, scorer, Settings(sensitivity=sensitivity))
        heated = result.count(Tone.HEATED)
        print(
            f"  {sensitivity:7} {1000 * heated / len(messages):.2f} per 1,000 ({heated} heated, "
            f"{result.count(Tone.WARM)} warm, {result.count(Tone.DRIFTING)} drifting, "
            f"{len(result.holds)} held)"
        )
    flagged = sum(score.is_hostile for score in scorer.score([message.text for message in messages]))
    print(f"  an alert for every is_hostile message: {1000 * flagged / len(messages):.2f} per 1,000")


def debates(path: Path, scorer: Scorer, split: str) -> None:
    labels = labels_in(path)
    messages = [message for message in messages_in(path) if labels[message.id]["split"] == split]
    attack = {message.channel for message in messages if labels[message.id]["derails"]}
    calm = {message.channel for message in messages} - attack

    def report(name: str, flagged: set[str]) -> None:
        caught, false = len(flagged & attack) / len(attack), len(flagged & calm) / len(calm)
        print(f"  {name}: {caught:.1%} of attack threads, {false:.1%} of calm ones")

    def heated_in(some: Sequence[ChatMessage], sensitivity: Sensitivity) -> set[str]:
        result = replay(some, scorer, Settings(sensitivity=sensitivity))
        return {found.channel for found in result.suggestions if found.tone is Tone.HEATED}

    print(f"\n{path.name}, {split}: {len(attack)} attack and {len(calm)} calm threads (bar: 40% and 3%)")
    for sensitivity in Sensitivity:
        report(sensitivity, heated_in(messages, sensitivity))
    # Attack threads are one message longer, which alone gives them more chances to be flagged.
    same_length = [last for _, thread in groupby(messages, lambda m: m.channel) for last in list(thread)[-3:]]
    report("normal, every thread cut to its last three", heated_in(same_length, Sensitivity.NORMAL))
    scores = scorer.score([message.text for message in messages])
    flagged = {message.channel for message, score in zip(messages, scores, strict=True) if score.is_hostile}
    report("an alert for every is_hostile message", flagged)


def planted(data: Path, scorer: Scorer) -> None:
    """A debate starts cold. This asks the same of a channel with a friendly past, and tries drift."""
    host = messages_in(data / "eval/discord-everyday.jsonl")
    labels = labels_in(data / "eval/reddit-debates.jsonl").values()
    attacks = [row["text"] for row in labels if row["toxic"] and row["split"] == "test"]
    foreign = messages_in(data / "files/discord-export.json")

    def share_noticed(tone: Tone, cases: Sequence[Sequence[ChatMessage]], lead_in: int) -> float:
        noticed = 0
        for number, guests in enumerate(cases):
            start = number * (len(host) - lead_in) // len(cases)
            chat = host[start : start + lead_in]
            last = chat[-1]
            for step, guest in enumerate(guests, 1):
                when = last.time + timedelta(seconds=20 * step)
                chat.append(replace(guest, id=f"guest-{step}", channel=last.channel, time=when))
            found = replay(chat, scorer).suggestions
            noticed += any(each.tone is tone and each.message_ids[-1].startswith("guest") for each in found)
        return noticed / len(cases)

    replies = [[replace(host[0], author="guest", text=text, reply_to="earlier")] for text in attacks]
    stretches = [
        [replace(message, channel_topic="") for message in foreign[start : start + 30]]
        for start in range(0, len(foreign) - 30, 60)
    ]
    print("\nplanted in discord-everyday.jsonl")
    print(
        f"  the debates' test attacks, each as a reply: {share_noticed(Tone.HEATED, replies, 20):.1%} heated"
    )
    print(f"  30 messages of another server: {share_noticed(Tone.DRIFTING, stretches, 400):.1%} drifting")


def anger_and_fear(result: Replay) -> float:
    assert result.details
    board = result.details.board_without_queue
    return (board["anger"] + board["fear"]) / result.message_count


def game_chat(path: Path, scorer: Scorer) -> None:
    messages = messages_in(path)
    toxic = {key for key, row in labels_in(path).items() if row["toxic"]}

    def report(name: str, held: set[str], among: Sequence[ChatMessage]) -> None:
        ids = {message.id for message in among}
        hits = len(held & toxic & ids)
        print(
            f"  {name}: {len(held & ids) / len(ids):.2%} held, {hits / len(toxic & ids):.1%} of the toxic, "
            f"{hits / max(1, len(held & ids)):.1%} of holds toxic"
        )

    print(f"\n{path.name}: {len(messages):,} messages (bar: 4% held, 18% of toxic messages)")
    result = replay(messages, scorer, details=True)
    assert result.details
    held = {hold.message_id for hold in result.holds}
    report("the queue", held, messages)
    odd = [message for message in messages if int(message.channel.rpartition("-")[2]) % 2]
    report("the queue, odd-numbered matches", held, odd)
    released = sum(hold.outcome is HoldState.RELEASED for hold in result.holds) / max(1, len(held))
    print(
        f"  anger and fear down {result.details.anger_and_fear_drop:.1%} (paper: 15%), "
        f"mean hold {result.mean_hold_seconds:.0f} s (paper: 47 s), {released:.0%} released unchanged"
    )
    scores = dict(zip((m.id for m in messages), scorer.score([m.text for m in messages]), strict=True))
    for head in ("hostile", "rude"):
        worst = set(sorted(scores, key=lambda key: -getattr(scores[key], head))[: len(held)])
        report(f"a plain `{head}` threshold that takes as many", worst, messages)
        without = replay([message for message in messages if message.id not in worst], scorer, details=True)
        print(f"    anger and fear down {1 - anger_and_fear(without) / anger_and_fear(result):.1%}")


def main() -> None:
    options = parse_options(__doc__)
    scorer = RememberingScorer(options.scores)
    calm_channel(options.data / "eval/discord-everyday.jsonl", scorer)
    calm_channel(options.data / "files/discord-export.json", scorer)
    debates(options.data / "eval/reddit-debates.jsonl", scorer, "test")
    planted(options.data, scorer)
    game_chat(options.data / "eval/game-chat.jsonl", scorer)
    scorer.save()
    print(f"\n{CAVEAT}")


if __name__ == "__main__":
    main()
