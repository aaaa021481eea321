"""A replay in a few lines. It quotes no chat, so it is safe in a terminal and in Discord."""

from datetime import timedelta

from analysis.engine import HoldState, Tone
from analysis.replay.results import CAVEAT, Replay


def summarise(result: Replay) -> str:
    if not result.message_count:
        return "There are no messages from people to replay."
    heated, held = result.count(Tone.HEATED), len(result.holds)
    lines = [
        f"Replayed {counted(result.message_count, 'message')} in {counted(result.channel_count, 'channel')} "
        f"at {result.settings.sensitivity} sensitivity.",
        verdict(result),
        f"Suggestions: {heated:,} heated ({1000 * heated / result.message_count:.1f} per 1,000 messages), "
        f"{result.count(Tone.DRIFTING):,} drifting, {result.count(Tone.WARM):,} warm.",
        *filter(None, (marks_in_words(result), review_in_words(result))),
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


def verdict(result: Replay) -> str:
    heated, span = result.count(Tone.HEATED), duration(result.span)
    if not heated:
        return f"In {span} of chat, moderators would have had no card about a heated moment."
    found = f"In {span} of chat, moderators would have had {counted(heated, 'card')} about heated moments"
    rate = result.a_week(heated)
    return f"{found}: {weekly(rate)}." if rate else f"{found}. Replay a day or more to see how many a week."


def weekly(rate: float) -> str:
    if not rate:
        return "none"
    if rate < 0.75:
        return f"fewer than 1 a week (one in {duration(timedelta(weeks=min(1 / rate, 1e5)))})"
    return f"about {round(rate):,} a week"


def marks_in_words(result: Replay) -> str:
    marks = result.marks
    if not marks.marked:
        return ""
    return (
        f"Of {counted(marks.toxic, 'message')} marked toxic, cards caught {marks.caught:,} "
        f"and missed {marks.missed:,}. {counted(marks.needless_cards, 'card')} showed no such message."
    )


def review_in_words(result: Replay) -> str:
    if (use := result.review) is None:
        return ""
    rate = 1000 * use.requests / max(1, result.message_count)
    asked = f"Review: {counted(use.requests, 'excerpt')} for the model ({rate:.0f} per 1,000 messages)."
    failed = f" {use.unanswered:,} got no usable answer, so the local verdict stood."
    return asked + failed if use.unanswered else asked


def duration(span: timedelta) -> str:
    for unit, seconds in (("week", 604_800), ("day", 86_400), ("hour", 3600)):
        if span.total_seconds() >= 2 * seconds:
            return counted(round(span.total_seconds() / seconds), unit)
    return counted(max(1, round(span.total_seconds() / 60)), "minute")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
