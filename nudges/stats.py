"""Figures about a server's nudges. Never about one person."""

import sys
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from nudges.cases import Case, Event, Kind, State

REPEAT_WINDOW = timedelta(days=7)
USUAL_WEEKS = 12

# The first that applies is how the case ended.
_ENDINGS = {
    Event.MEMBER_LEFT: "Member left",
    Event.REVIEW_REQUESTED: "Asked for a second look",
    Event.MEMBER_REPLIED: "Replied",
    Event.MESSAGE_DELETED: "Message deleted",
    Event.MESSAGE_EDITED: "Message edited",
    Event.ACKNOWLEDGED: "Acknowledged",
}


@dataclass(frozen=True)
class Stats:
    total: int
    by_template: Counter[str]
    by_channel: Counter[int]
    by_week: dict[date, int]
    by_ending: Counter[str]
    members: int
    members_nudged_again: int


@dataclass(frozen=True, slots=True)
class Outline:
    """All that the statistics need of a case."""

    created_at: datetime
    is_nudge: bool
    # Tells members apart within this process, and is not their id. None for praise and for failures.
    reproved: int | None
    channel_id: int
    template_key: str
    template_name: str
    ending: str


def outline(case: Case) -> Outline:
    return Outline(
        case.created_at,
        case.kind is Kind.NUDGE,
        hash(str(case.member_id)) if case.is_reproof else None,
        case.channel_id,
        sys.intern(case.template_key),
        sys.intern(case.template_name),
        ending(case),
    )


def ending(case: Case) -> str:
    if case.state is State.FAILED:
        return "Not delivered"
    if case.state is State.SENDING:
        return "Sending"
    return next((label for event, label in _ENDINGS.items() if event in case.facts), "Delivered, no reply")


def start_of_weeks(weeks: int, now: datetime) -> datetime:
    """The Monday midnight (UTC) that makes this week the last of `weeks`."""
    midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
    return midnight - timedelta(days=now.weekday(), weeks=weeks - 1)


def summarise(cases: Sequence[Case], start: datetime, weeks: int) -> Stats:
    """`cases` come oldest first."""
    return summarise_outlines([outline(case) for case in cases], start, weeks)


def summarise_outlines(outlines: Sequence[Outline], start: datetime, weeks: int) -> Stats:
    """`outlines` come oldest first. Check-ins and timeouts are not nudges."""
    nudges = [each for each in outlines if each.is_nudge]
    mondays = [start + timedelta(weeks=week) for week in range(weeks + 1)]
    firsts = [bisect_left(nudges, monday, key=lambda nudge: nudge.created_at) for monday in mondays]
    last_nudged: dict[int, datetime] = {}
    again = set()
    for nudge in nudges:
        if nudge.reproved is None:
            continue
        previous = last_nudged.get(nudge.reproved)
        if previous is not None and nudge.created_at - previous <= REPEAT_WINDOW:
            again.add(nudge.reproved)
        last_nudged[nudge.reproved] = nudge.created_at
    # A renamed template stays one line, under its latest name.
    names = {nudge.template_key: nudge.template_name for nudge in nudges}
    return Stats(
        total=len(nudges),
        by_template=Counter(names[nudge.template_key] for nudge in nudges),
        by_channel=Counter(nudge.channel_id for nudge in nudges),
        by_week={mondays[week].date(): firsts[week + 1] - firsts[week] for week in range(weeks)},
        by_ending=Counter(nudge.ending for nudge in nudges),
        members=len(last_nudged),
        members_nudged_again=len(again),
    )
