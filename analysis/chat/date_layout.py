"""Works out which number of a written date is which. Every number must find a place, so none is dropped."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from analysis.chat.date_words import Wording

DateOrder = Literal["dmy", "mdy", "ymd"]

_NUMBER = re.compile("#+")
_ZONE = r"(?:[ P.]*(?:Z ?(?=[+-]))?(?P<sign>[+-])(?P<offset>(?:##?:##|####|##?))(?![#/.:-]))?"
_CLOCKS = [
    re.compile(r"(?<![#+])(?P<clock>" + clock + r")(?!#)" + _ZONE + after)
    for clock, after in (
        (r"##?:##?(?::##?(?:[.,:]#+)?)?", ""),
        (r"##? ?h ?##?(?: +##?(?![#/.-]))?", ""),
        (r"##? ?h(?: ?##?)?", ""),
        (r"(?<![.])##?\.##(?:\.##(?:[.,]#+)?)?", r"[ PZh.]*$"),
        (r"(?<=[ _])##-##(?:-##)?", r"[ PZ.]*$"),
        (r"^##?\.##(?:\.##)?", r"[ ,P]+(?=[^ ]+$|.*M)"),
        (r"(?<= )##?", r" ?P"),
    )
]
_BUDDHIST_YEARS = range(2513, 2700)


@dataclass(frozen=True)
class Layout:
    """Positions among the date's numbers. A month's name counts as one more number, at the end."""

    dates: tuple[tuple[DateOrder, tuple[int, int, int]], ...]
    """Where the year, month and day are, for each order that the spelling allows."""
    clock: tuple[int, ...]
    offset: tuple[int, ...]
    sign: int
    month: int
    hours: tuple[int, int] | None
    has_named_month: bool
    is_dotted: bool

    def times(self, numbers: Sequence[str]) -> dict[DateOrder, datetime]:
        """The time that each order gives, for the orders that give one."""
        values = [*map(int, numbers), self.month]
        hour, minute, second = [*(values[at] for at in self.clock[:3]), 0, 0, 0][:3]
        microsecond = int(numbers[self.clock[3]][:6].ljust(6, "0")) if len(self.clock) > 3 else 0
        times = {}
        for order, (at_year, month, day) in self.dates:
            try:
                year = _full_year(values[at_year])
                clock = _on_24_hours(hour, self.hours), minute, second, microsecond
                time = datetime(year, values[month], values[day], *clock, tzinfo=UTC)
                times[order] = time - self._offset(values) if self.offset else time
            except (ValueError, OverflowError):
                continue
        return times

    def _offset(self, values: Sequence[int]) -> timedelta:
        hours, minutes = [*(values[at] for at in self.offset), 0][:2]
        if hours > 14:  # Written with no colon.
            hours, minutes = divmod(hours, 100)
        if hours > 14 or minutes > 59 or minutes % 15:
            raise ValueError("no zone has this offset")
        return self.sign * timedelta(hours=hours, minutes=minutes)


def find_layout(wording: Wording) -> Layout | None:
    symbols = wording.symbols
    numbers = list(_NUMBER.finditer(symbols))

    def within(span: tuple[int, int]) -> tuple[int, ...]:
        return tuple(at for at, number in enumerate(numbers) if span[0] <= number.start() < span[1])

    for match in [*(match for pattern in _CLOCKS if (match := pattern.search(symbols))), None]:
        clock, offset = (within(match.span("clock")), within(match.span("offset"))) if match else ((), ())
        rest = [at for at in range(len(numbers)) if at not in clock + offset]
        if len(rest) + bool(wording.month) != 3 or (not match and (wording.hours or ":" in symbols)):
            continue
        between = symbols[numbers[rest[0]].end() : numbers[rest[1]].start()]
        month = len(numbers) if wording.month else _marked(symbols, numbers, rest, "m")
        dates = tuple(_orders(symbols, numbers, rest, month))
        if dates and ":" not in "".join(symbols[numbers[at].end() :][:1] for at in rest[:-1]):
            sign = -1 if match and match["sign"] == "-" else 1
            return Layout(
                dates, clock, offset, sign, wording.month, wording.hours, month is not None, "." in between
            )
    return None


def _marked(symbols: str, numbers: Sequence[re.Match[str]], among: Sequence[int], mark: str) -> int | None:
    for at in among:
        if symbols[numbers[at].end() :].lstrip().startswith(mark):
            return at
        if mark == "m" and symbols[: numbers[at].start()].rstrip().endswith("n"):
            return at
    return None


def _orders(
    symbols: str, numbers: Sequence[re.Match[str]], date: Sequence[int], month: int | None
) -> Iterator[tuple[DateOrder, tuple[int, int, int]]]:
    choices: dict[DateOrder, tuple[int, int, int]]
    if month is None:
        first, second, third = date
        choices = {
            "dmy": (third, second, first),
            "mdy": (third, first, second),
            "ymd": (first, second, third),
        }
    else:
        first, last = (at for at in date if at != month)
        choices = {"dmy": (last, month, first), "ymd": (first, month, last)}
    marked_year = _marked(symbols, numbers, date, "y")
    for order, (year, month, day) in choices.items():
        is_short = all(len(numbers[at][0]) <= 2 for at in (month, day) if at < len(numbers))
        if is_short and len(numbers[year][0]) in (2, 4) and marked_year in (None, year):
            yield order, (year, month, day)


def _full_year(year: int) -> int:
    if year < 100:
        return year + (1900 if year >= 70 else 2000)
    return year - 543 if year in _BUDDHIST_YEARS else year


def _on_24_hours(hour: int, period: tuple[int, int] | None) -> int:
    if period is None:
        return hour
    start, end = period
    for candidate in (hour,) if hour > 12 else (hour % 12, hour % 12 + 12):
        if (candidate - start) % 24 < ((end - start) % 24 or 24):
            return candidate
    raise ValueError("the hour is not in that part of the day")
