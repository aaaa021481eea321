"""A replay in a few lines. It quotes no chat, so it is safe in a terminal and in Discord."""

from analysis.engine import HoldState, Tone
from analysis.replay.results import CAVEAT, Replay


def summarise(result: Replay) -> str:
    if not result.message_count:
        return "There are no messages from people to replay."
    heated, held = result.count(Tone.HEATED), len(result.holds)
    lines = [
        f"Replayed {counted(result.message_count, 'message')} in {counted(result.channel_count, 'channel')} "
        f"at {result.settings.sensitivity} sensitivity.",
        f"Suggestions: {heated:,} heated ({1000 * heated / result.message_count:.1f} per 1,000 messages), "
        f"{result.count(Tone.DRIFTING):,} drifting, {result.count(Tone.WARM):,} warm.",
    ]
    if held:
        released = sum(hold.outcome is HoldState.RELEASED for hold in result.holds)
        lines.append(
            f"With the queue on throughout: {held:,} held ({held / result.message_count:.1%}), "
            f"for {result.mean_hold_seconds:.0f} s on average; "
            f"{released:,} released, {held - released:,} sent back for revision."
        )
    else:
        lines.append("With the queue on throughout: nothing held.")
    return "\n".join([*lines, CAVEAT])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
