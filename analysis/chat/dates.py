"""Reads dates as exporters and spreadsheets spell them, and never guesses between day, month and year."""

import re
from collections.abc import Callable, Collection, Iterable
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache

from analysis.chat.date_layout import DateOrder, Layout, find_layout
from analysis.chat.date_words import folded, language_groups, read_words
from reading.errors import BadInput

__all__ = ["DateOrder", "DateReader"]

_LONGEST_DATE = 120
# fromisoformat alone would read 15.09 as a fraction of a second past three, and 15-09 as a zone.
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d(?:[T ]\d\d:?\d\d(?::?\d\d(?:[.,]\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)?")
_COMPACT = re.compile(r"((?:19|20)\d{6})(\d{4}|\d{6})")
_PLAIN_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"\d+")
# Abbreviations such as CST name several zones, so they are read like no zone at all.
_ZONE_NAME = re.compile(
    r"(?:(?<=[:.]##)|(?<=[AP]M)) (?!GMT|O[CKTU]T|SAT|SEP?T|MRT|MRZ)[A-Z]{1,4}[TZK]\b"
    r"| ?\([^#]{8,}\)$|\[[\w/]+\]$"
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_DISCORD_OPENED = 2015
_ORDER_NAMES: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class DateReader:
    """Reads one file's dates. `all_dates` is called only if one date alone can be read two ways."""

    def __init__(self, name: str, order: DateOrder | None, all_dates: Callable[[], Iterable[str]]) -> None:
        self._name = name
        self._order = order
        self._all_dates = all_dates

    def read(self, value: str, place: str) -> datetime:
        """A time with no zone is taken as UTC: the engine uses only the gaps."""
        try:
            time = _from_standard(value) or self._from_spelling(value, place)
            if not 1970 <= time.year < 3000:
                raise ValueError(value)
            return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            order = f" written {_ORDER_NAMES[self._order]}" if self._order else ""
            raise BadInput(
                f"{self._name}, {place}: {value[:40]!r} is not a date and time{order}; "
                "write it like 2024-03-14T15:09:26Z."
            ) from None

    def _from_spelling(self, value: str, place: str) -> datetime:
        layouts = _layouts(value)
        if not layouts:
            raise ValueError(value)
        layout = next(iter(layouts))
        if len(layouts) > 1:
            # "lip" is July in Polish and June in Croatian: the file's other months may tell.
            layout = next((each for each in layouts if self._languages & layouts[each]), layout)
        times = layout.times(_NUMBER.findall(value))
        if len(layout.dates) > 1:
            if layout.has_named_month:
                # 05-Mar-21 is DiscordChatExporter's spelling in every language.
                orders: Collection[DateOrder] = ["ymd" if self._order == "ymd" else "dmy"]
            else:
                orders = [self._order] if self._order else self._orders
            times = {order: time for order, time in times.items() if order in orders}
        if len(set(times.values())) > 1:
            written = " ".join(value.split())
            readings = " or ".join(_ORDER_NAMES[order] for order in times)
            options = " or ".join(f"--date-order {order}" for order in times)
            raise BadInput(f"{self._name}, {place}: {written} could be {readings}; say which with {options}.")
        if not times:
            raise ValueError(value)
        return next(iter(times.values()))

    @cached_property
    def _orders(self) -> set[DateOrder]:
        """The orders that fit every date in the file."""
        orders = set(_ORDER_NAMES)
        years: dict[DateOrder, set[int]] = {order: set() for order in orders}
        is_dotted = False
        for value in self._all_dates():
            layout = None if _ISO.fullmatch(value) else next(iter(_layouts(value)), None)
            if layout is None or layout.has_named_month or len(layout.dates) == 1:
                continue
            times = layout.times(_NUMBER.findall(value))
            orders = orders.intersection(times) or orders
            if len(orders) == 1:
                return orders
            is_dotted = layout.is_dotted
            for order, time in times.items():
                years[order].add(time.year)
        # No locale writes the month first with dots.
        if is_dotted and "dmy" in orders:
            orders.discard("mdy")
        if "ymd" in orders and _year_first_is_ruled_out(years["ymd"], years["dmy"] | years["mdy"]):
            orders.remove("ymd")
        return orders

    @cached_property
    def _languages(self) -> set[str]:
        """The languages that know every word in the file's dates, English aside."""
        languages: set[str] = set()
        for value in self._all_dates():
            knowing = set[str]().union(*_layouts(value).values()) - {"en"}
            languages = languages & knowing or languages or knowing
        return languages


def _year_first_is_ruled_out(years_if_first: set[int], years_if_last: set[int]) -> bool:
    """Nearly any 14/03/24 is a valid date year first too, but often one on which Discord had no chat."""
    possible = set(range(_DISCORD_OPENED, datetime.now(UTC).year + 1))
    return (
        not years_if_first <= possible
        and years_if_last <= possible
        and (len(years_if_last) <= len(years_if_first))
    )


def _layouts(value: str) -> dict[Layout, set[str]]:
    """Each way to read the value, with the languages that read it so, the most used first."""
    if len(value) > _LONGEST_DATE or "#" in value:
        return {}
    return _layouts_of_shape(_DIGIT.sub("#", value))


@lru_cache(maxsize=4096)
def _layouts_of_shape(shape: str) -> dict[Layout, set[str]]:
    """A file of a million dates has only a few hundred shapes."""
    shape = folded(_ZONE_NAME.sub("", " ".join(shape.split()))).replace("−", "-")
    layouts: dict[Layout, set[str]] = {}
    if len(re.findall("#+", shape)) < 2:
        return layouts
    for languages in language_groups():
        is_understood = False
        for language in languages:
            if wording := read_words(shape, language):
                is_understood = True
                if layout := find_layout(wording):
                    layouts.setdefault(layout, set()).add(language)
        if layouts or (is_understood and len(languages) > 1):
            break
    return layouts


def _from_standard(value: str) -> datetime | None:
    """ISO 8601, Unix time or a spreadsheet's day number: the numbers' ranges do not meet."""
    if _PLAIN_NUMBER.fullmatch(value):
        if compact := _COMPACT.fullmatch(value):
            return datetime.fromisoformat("T".join(compact.groups()))
        number = float(value.replace(",", "."))
        if 36_000 < number < 80_000:
            return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
        for per_second in (1, 1000, 1_000_000):
            if 1e8 < number / per_second < 1e10:
                return datetime.fromtimestamp(number / per_second, UTC)
    return datetime.fromisoformat(value) if _ISO.fullmatch(value) else None
