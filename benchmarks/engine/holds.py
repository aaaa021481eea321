"""What the queue holds, beside a plain threshold: python -m benchmarks.engine.holds --data DIR"""

from collections.abc import Sequence
from pathlib import Path

from analysis.chat.files import ChatMessage
from analysis.engine import HoldState
from analysis.replay import Replay, replay
from analysis.scoring.scores import Scorer
from benchmarks.engine.corpus import messages_in, option_parser
from training.decision.score_cache import CachedScorer


def anger_and_fear(result: Replay) -> float:
    assert result.details
    board = result.details.board_without_queue
    return (board["anger"] + board["fear"]) / result.message_count


def game_chat(path: Path, scorer: Scorer) -> None:
    messages = messages_in(path)
    toxic = {message.id for message in messages if message.toxic}

    def report(name: str, held: set[str], among: Sequence[ChatMessage]) -> None:
        ids = {message.id for message in among}
        hits = len(held & toxic & ids)
        print(
            f"  {name}: {len(held & ids) / len(ids):.2%} held, {hits / len(toxic & ids):.1%} of the toxic, "
            f"{hits / max(1, len(held & ids)):.1%} of holds toxic"
        )

    print(f"{path.name}: {len(messages):,} messages")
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


if __name__ == "__main__":
    options = option_parser(__doc__).parse_args()
    game_chat(options.data / "eval/game-chat.jsonl", CachedScorer(options.scores))
