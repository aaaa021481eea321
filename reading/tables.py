"""Reads a table as spreadsheets and exporters write it."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from reading.errors import BadInput

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)', re.IGNORECASE)
_HEADER_WITHIN = 30


def read_table(
    lines: Iterable[str], *, name: str, required: Sequence[str]
) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row's number, as a spreadsheet shows it, and its trimmed cells by lower-cased header.

    The header is the first line that names every `required` column. Every column of it is in every row.
    """
    rest = (line if line.endswith(("\n", "\r")) else line + "\n" for line in lines)
    top = list(islice(rest, _HEADER_WITHIN))
    position, separator, header = _find_header(top, name, [column.lower() for column in required])
    for number, cells in _rows(chain(top[position + 1 :], rest), separator, name, first=position + 2):
        if not any(cells) or cells == ["```"]:
            continue
        if any(cells[len(header) :]):
            raise BadInput(
                f"{name}, row {number}: there are more cells than the header has columns; "
                f"put double quotes round text that contains {separator!r}."
            )
        cells += [""] * (len(header) - len(cells))
        yield number, {column: cell for column, cell in zip(header, cells, strict=False) if column}


def _find_header(top: list[str], name: str, required: list[str]) -> tuple[int, str, list[str]]:
    if not any(line.strip() for line in top):
        raise BadInput(f"{name} is empty: it needs a header row with the columns {', '.join(required)}.")
    declared = _SEPARATOR_LINE.match(top[0])
    separators = (declared[1] if declared and declared[1] not in '"\r ' else "") + _SEPARATORS
    fewest_missing = required
    for position, line in enumerate(top):
        if not line.strip() or (declared and position == 0):
            continue
        readings = ((separator, _header_cells(line, separator)) for separator in separators)
        for separator, header in sorted(readings, key=lambda reading: -len(reading[1])):
            missing = [column for column in required if column not in header]
            if not missing:
                if repeated := next((column for column in required if header.count(column) > 1), None):
                    raise BadInput(f"{name}, row {position + 1}: two columns are '{repeated}'; remove one.")
                return position, separator, header
            fewest_missing = min(fewest_missing, missing, key=len)
    raise BadInput(
        f"{name} has no '{fewest_missing[0]}' column: "
        f"start it with a header row that names {', '.join(required)}."
    )


def _header_cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip().lstrip("\ufeff").lower() for cell in cells]


def _rows(lines: Iterable[str], separator: str, name: str, *, first: int) -> Iterator[tuple[int, list[str]]]:
    ran_out = False

    def watched() -> Iterator[str]:
        nonlocal ran_out
        yield from lines
        ran_out = True

    number = first
    try:
        for cells in csv.reader(watched(), delimiter=separator, skipinitialspace=True):
            # csv reads past the last line only inside a quote, and then passes off the rest as one cell.
            if ran_out:
                raise BadInput(f"{name}, row {number}: a double quote is never closed; close or remove it.")
            yield number, [cell.strip() for cell in cells]
            number += 1
    except csv.Error:
        raise BadInput(
            f"{name}, row {number}: a cell is over {csv.field_size_limit():,} characters or broken; "
            "look there for a double quote that is never closed."
        ) from None
