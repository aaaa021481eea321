"""Reads a table as spreadsheets and exporters write it."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from reading.errors import BadInput
from reading.limits import MAX_LINE_CHARACTERS, OverLimit

MAX_COLUMNS = 5000

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)', re.IGNORECASE)
_HEADER_WITHIN = 30


@dataclass(frozen=True)
class Table:
    header: list[str]
    header_row: int
    rows: Iterator[tuple[int, list[str]]]
    """Each row's number, as a spreadsheet shows it, and its trimmed cells. A row may stop short."""


def read_table(
    lines: Iterable[str], *, name: str, required: Sequence[str]
) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row's number, as a spreadsheet shows it, and its trimmed cells by lower-cased header.

    The header is the first line that names every `required` column. Every column of it is in every row.
    """
    wanted = [column.lower() for column in required]
    table = open_table(
        lines, name=name, count_missing=lambda cells: len({*wanted} - {*map(str.lower, cells)})
    )
    header = [column.lower() for column in table.header]
    if not header:
        raise BadInput(f"{name} is empty: it needs a header row with the columns {', '.join(wanted)}.")
    for column in wanted:
        if column not in header:
            raise BadInput(
                f"{name} has no '{column}' column: start it with a header row that names {', '.join(wanted)}."
            )
        if header.count(column) > 1:
            raise BadInput(f"{name}, row {table.header_row}: two columns are '{column}'; remove one.")
    for number, cells in table.rows:
        cells += [""] * (len(header) - len(cells))
        yield number, {column: cell for column, cell in zip(header, cells, strict=False) if column}


def open_table(lines: Iterable[str], *, name: str, count_missing: Callable[[list[str]], int]) -> Table:
    """The header is the first line that misses nothing, or else the line that comes nearest."""
    rest = (line if line.endswith(("\n", "\r")) else line + "\n" for line in lines)
    top = list(islice(rest, _HEADER_WITHIN))
    position, separator, header = _find_header(top, name, count_missing)
    rows = _rows(chain(top[position + 1 :], rest), separator, name, first=position + 2)
    return Table(header, position + 1, _filled(rows, len(header), separator, name))


def _find_header(
    top: list[str], name: str, count_missing: Callable[[list[str]], int]
) -> tuple[int, str, list[str]]:
    declared = _SEPARATOR_LINE.match(top[0]) if top else None
    separators = (declared[1] if declared and declared[1] not in '"\r ' else "") + _SEPARATORS
    near_misses = []
    for position, line in enumerate(top):
        if not line.strip() or (declared and position == 0):
            continue
        readings = ((separator, _header_cells(line, separator, name)) for separator in separators)
        for separator, header in sorted(readings, key=lambda reading: -len(reading[1])):
            if not (missing := count_missing(header)):
                return position, separator, header
            near_misses.append(
                (missing, -min(3, sum(map(bool, header))), position, -len(header), separator, header)
            )
    if not near_misses:
        return 0, ",", []
    _, _, position, _, separator, header = min(near_misses)
    return position, separator, header


def _header_cells(line: str, separator: str, name: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line[:80]]
    if len(cells) > MAX_COLUMNS:
        raise OverLimit(f"{name} has over {MAX_COLUMNS:,} columns: remove those that are not needed.")
    return [cell.strip().lstrip("\ufeff") for cell in cells]


def _filled(
    rows: Iterable[tuple[int, list[str]]], width: int, separator: str, name: str
) -> Iterator[tuple[int, list[str]]]:
    for number, cells in rows:
        if not any(cells) or cells == ["```"]:
            continue
        if any(cells[width:]):
            raise BadInput(
                f"{name}, row {number}: there are more cells than the header has columns; "
                f"put double quotes round text that contains {separator!r}."
            )
        yield number, cells


def _rows(lines: Iterable[str], separator: str, name: str, *, first: int) -> Iterator[tuple[int, list[str]]]:
    ran_out = False
    row_characters = 0

    def watched() -> Iterator[str]:
        nonlocal ran_out, row_characters
        for line in lines:
            # Quoted line breaks let one row run over any number of lines.
            row_characters += len(line)
            if row_characters > MAX_LINE_CHARACTERS + 2:
                raise OverLimit(
                    f"{name}, row {number}: it is over {MAX_LINE_CHARACTERS:,} characters; shorten it."
                )
            yield line
        ran_out = True

    number = first
    try:
        for cells in csv.reader(watched(), delimiter=separator, skipinitialspace=True):
            # csv reads past the last line only inside a quote, and then passes off the rest as one cell.
            if ran_out:
                raise BadInput(f"{name}, row {number}: a double quote is never closed; close or remove it.")
            yield number, [cell.strip() for cell in cells]
            number, row_characters = number + 1, 0
    except csv.Error:
        raise BadInput(
            f"{name}, row {number}: a cell is over {csv.field_size_limit():,} characters or broken; "
            "look there for a double quote that is never closed."
        ) from None
