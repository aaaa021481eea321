"""Figures about a server's nudges. Never about one person."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from nudges.cases import Case, Event, Kind, State
from nudges.templates.defaults import PRAISE_KEYS

REPEAT_WINDOW = timedelta(days=7)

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
    """`cases` come oldest first. Check-ins and timeouts are not nudges."""
    cases = [case for case in cases if case.kind is Kind.NUDGE]
    per_week = Counter((case.created_at - start).days // 7 for case in cases)
    last_nudged: dict[int, datetime] = {}
    again = set()
    for case in cases:
        if case.state is State.FAILED or case.template_key in PRAISE_KEYS:
            continue
        previous = last_nudged.get(case.member_id)
        if previous is not None and case.created_at - previous <= REPEAT_WINDOW:
            again.add(case.member_id)
        last_nudged[case.member_id] = case.created_at
    # A renamed template stays one line, under its latest name.
    names = {case.template_key: case.template_name for case in cases}
    return Stats(
        total=len(cases),
        by_template=Counter(names[case.template_key] for case in cases),
        by_channel=Counter(case.channel_id for case in cases),
        by_week={(start + timedelta(weeks=week)).date(): per_week[week] for week in range(weeks)},
        by_ending=Counter(ending(case) for case in cases),
        members=len(last_nudged),
        members_nudged_again=len(again),
    )
