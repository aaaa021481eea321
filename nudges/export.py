"""A server's cases as a spreadsheet."""

from collections.abc import Iterable

from nudges.cases import Case
from nudges.spreadsheet import write_csv
from nudges.stats import ending

_HEADER = (
    "case",
    "time",
    "member_id",
    "moderator_id",
    "template",
    "template_name",
    "state",
    "outcome",
    "delivery",
    "message_link",
    "text",
    "note",
)


def export_cases(cases: Iterable[Case], *, reader_id: int) -> bytes:
    """A moderator who was nudged is a member like any other, and does not see who did it."""
    return write_csv(
        _HEADER,
        (
            (
                str(case.number),
                case.created_at.isoformat(timespec="seconds"),
                str(case.member_id),
                "" if case.member_id == reader_id else str(case.moderator_id or ""),
                case.template_key,
                case.template_name,
                case.state,
                ending(case),
                case.route or "",
                case.message_link,
                case.text,
                case.note,
            )
            for case in cases
        ),
    )
