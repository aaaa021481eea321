"""Reads dates as exporters and spreadsheets spell them, and never guesses between day and month."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Literal

from babel.dates import get_month_names
from dateutil import parser

from reading.errors import BadInput

DateOrder = Literal["dmy", "mdy", "ymd"]

_NUMERIC = re.compile(r"(?<![\d:.+/-])(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})(?![\d:])\.?,?")
_CJK_DATE = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_HALF_DAY_FIRST = re.compile(r"(上午|午前|오전|下午|午後|오후) ?([\d:]+)")
_DOTTED_CLOCK = re.compile(r"(?<= )(\d\d?)\.(\d\d)(?:\.(\d\d))?$")
_SIGNED_ZONE = re.compile(r"\b(?:UTC|GMT) ?(?=[+-]\d)")
_WORD = re.compile(r"([^\W\d_]{3,})\.?")
_MONTH_LANGUAGES = ("de", "es", "fr", "it", "nl", "pl", "pt", "ru", "sv", "tr", "uk")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
# dateutil fills what a date leaves out from a default; this one shows when it did.
_NO_DATE = datetime(1, 1, 1, tzinfo=UTC)


class DateReader:
    """Reads one file's dates. `all_dates` is called only if day and month need telling apart."""

    def __init__(self, name: str, order: DateOrder | None, all_dates: Callable[[], Iterable[str]]) -> None:
        self._name = name
        self._order = order
        self._all_dates = all_dates
        self._surveyed = order is not None

    def read(self, value: str, place: str) -> datetime:
        """A time with no zone is taken as UTC: the engine uses only the gaps."""
        try:
            try:
                time = _from_number(value) or datetime.fromisoformat(value)
            except ValueError:
                time = self._from_spelling(" ".join(value.split()), place)
            if not 1970 <= time.year < 3000:
                raise ValueError(value)
            return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            raise BadInput(
                f"{self._name}, {place}: {value[:40]!r} is not a date and time; "
                "write it like 2024-03-14T15:09:26Z."
            ) from None

    def _from_spelling(self, value: str, place: str) -> datetime:
        if len(value) > 80:
            raise ValueError(value)
        text = _CJK_DATE.sub(r"\1-\2-\3 ", value)
        text = _HALF_DAY_FIRST.sub(lambda m: f"{m[2]} {'AM' if m[1] in '上午 午前 오전' else 'PM'}", text)
        text = re.sub(r"\b([ap])\. ?m\.", r"\1m", text, flags=re.IGNORECASE)
        # dateutil reads UTC+2 as POSIX does, two hours west.
        text = _SIGNED_ZONE.sub("", text)
        if numeric := _NUMERIC.search(text):
            year, month, day = self._numeric_date(numeric, place)
            clock = _DOTTED_CLOCK.sub(lambda m: f"{m[1]}:{m[2]}:{m[3] or '00'}", text[numeric.end() :])
            text = f"{year:04}-{month:02}-{day:02} {clock}"
            datetime(year, month, day, tzinfo=UTC)  # dateutil would swap an impossible month with the day.
        try:
            return parser.parse(text, default=_NO_DATE, tzinfos=_zone_offset)
        except ValueError:
            text = _WORD.sub(lambda word: _english_months().get(word[1].lower(), word[0]), text)
            return parser.parse(text, default=_NO_DATE, tzinfos=_zone_offset)

    def _numeric_date(self, date: re.Match[str], place: str) -> tuple[int, int, int]:
        first, second, third = int(date[1]), int(date[3]), int(date[4])
        if len(date[1]) == 4:
            return first, second, third
        if not self._surveyed:
            self._order, self._surveyed = _order_shown_by(self._all_dates()), True
        if self._order is None and first != second:
            raise BadInput(
                f"{self._name}, {place}: {date[0].rstrip(',')} could be day first or month first; "
                "say which with --date-order dmy or --date-order mdy."
            )
        if self._order == "ymd":
            return 2000 + first, second, third
        year = third if third > 99 else 2000 + third
        return (year, first, second) if self._order == "mdy" else (year, second, first)


def _order_shown_by(dates: Iterable[str]) -> DateOrder | None:
    for value in dates:
        date = _NUMERIC.search(value)
        if date and len(date[1]) < 4:
            if int(date[3]) > 12:
                return "mdy"
            # No locale writes the month first with dots.
            if int(date[1]) > 12 or date[2] == ".":
                return "dmy"
    return None


def _from_number(value: str) -> datetime | None:
    """Unix seconds or milliseconds, or a spreadsheet's day number: their ranges do not meet."""
    if not value.replace(".", "", 1).isdecimal():
        return None
    number = float(value)
    if 36_000 < number < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
    if 1e8 < number < 1e13:
        return datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC)
    return None


def _zone_offset(name: str | None, offset: int | None) -> int:
    """Abbreviations such as CST name several zones, so they are read like no zone at all."""
    return offset or 0


@cache
def _english_months() -> dict[str, str]:
    english = get_month_names("abbreviated", locale="en")
    return {
        month.lower().rstrip("."): english[number]
        for language in _MONTH_LANGUAGES
        for names in (
            get_month_names("wide", locale=language),
            get_month_names("abbreviated", locale=language),
            get_month_names("abbreviated", "stand-alone", locale=language),
        )
        for number, month in names.items()
    }
