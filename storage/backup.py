"""One file that holds a whole store, and that either database can be filled from.

It is JSON Lines: a header with the format version, one line a record, and a closing count.
"""

import json
import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import TextIO

from migrations import FORMAT_VERSION, STEPS
from reading.errors import BadInput
from reading.limits import bounded_lines
from reading.nesting import load_json
from reading.text import open_text
from storage.database import Condition, Database, Row, refuse_newer
from storage.tables import codecs

_HEADER_KEY = "backchannel_backup"
_BATCH = 1000
MAX_BACKUP_BYTES = 20_000_000_000
# The longest record is a server's templates, or a megabyte of a held file, escaped.
MAX_RECORD_CHARACTERS = 16_000_000
_MAX_RECORD_VALUES = 100_000
_CURE = "use a file made by `backchannel backup`, unedited"
_UNIQUE = [index for step in STEPS for index in step.indexes if index.unique]


async def write_backup(database: Database, path: Path) -> Counter[str]:
    """The file appears whole or not at all, readable by its owner alone. Returns records by table."""
    counts: Counter[str] = Counter()
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, "backup")
            draft.touch(mode=0o600)
            with draft.open("w", encoding="utf-8") as out:
                print(json.dumps({_HEADER_KEY: FORMAT_VERSION}), file=out)
                for table, codec in codecs().items():
                    last_id = ""
                    while rows := await database.find(
                        table, [Condition("id", ">", last_id)], ["id"], _BATCH, 0
                    ):
                        for row in rows:
                            print(
                                json.dumps({"table": table, "row": codec.to_row(codec.from_row(row))}),
                                file=out,
                            )
                        counts[table] += len(rows)
                        last_id = rows[-1]["id"]
                print(json.dumps({"records": counts.total()}), file=out, flush=True)
                os.fsync(out.fileno())
            draft.replace(path)
    except OSError as error:
        raise BadInput(f"{path} cannot be written ({error.strerror}): choose another folder.") from error
    return counts


async def restore_backup(database: Database, path: Path, *, replace: bool = False) -> Counter[str]:
    """Checks the whole file before it touches the store. Returns records by table."""
    # Opened once: a pipe would be empty the second time, when the store has already been erased.
    with open_text(path, max_bytes=MAX_BACKUP_BYTES, cure="copy the database with its own tools") as file:
        return await _restore(database, path, file, replace=replace)


async def _restore(database: Database, path: Path, file: TextIO, *, replace: bool) -> Counter[str]:
    counts = Counter(table for table, _ in _records(path, file))
    if not replace and any([await database.find(table, [], [], 1, 0) for table in codecs()]):
        raise BadInput(
            f"{database.description} already holds data: restore into an empty store, "
            "or add --replace to erase what is there first."
        )
    for table in codecs():
        await database.delete(table, [])
    for table, records in groupby(_records(path, file), key=lambda record: record[0]):
        rows = (row for _, row in records)
        while batch := list(islice(rows, _BATCH)):
            await database.insert_many(table, batch)
    return counts


def _exact(number: str) -> float:
    """A tool that rewrites JSON through floats changes the last digits of Discord's ids."""
    if abs(float(number)) >= 2**53:
        raise ValueError("an id was rounded")
    return float(number)


def _check_storable(table: str, row: Row, seen: set[tuple[str, ...]]) -> None:
    """A database would refuse these only part-way through, after `--replace` has emptied it."""
    for value in row.values():
        if isinstance(value, int) and not -(2**63) <= value < 2**63:
            raise ValueError("a number is too large")
        if isinstance(value, str):
            value.encode()
    unique = ["id", *(index.fields[0] for index in _UNIQUE if index.table == table)]
    keys = {(table, field, row[field]) for field in unique if row[field] is not None}
    if keys & seen:
        raise ValueError("a record comes twice")
    seen |= keys


def _records(path: Path, file: TextIO) -> Iterator[tuple[str, Row]]:
    seen: set[tuple[str, ...]] = set()
    count = 0
    has_header = False
    file.seek(0)
    lines = bounded_lines(file, name=str(path), max_characters=MAX_RECORD_CHARACTERS, cure=_CURE)
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            entry = load_json(
                line, name=f"{path}, line {number},", max_values=_MAX_RECORD_VALUES, parse_float=_exact
            )
            if not has_header:
                refuse_newer(str(path), entry[_HEADER_KEY])
                has_header = True
            elif "records" in entry:
                if entry["records"] == count:
                    return
                break
            else:
                codec = codecs()[entry["table"]]
                row = codec.to_row(codec.from_row(entry["row"]))
                _check_storable(entry["table"], row, seen)
                count += 1
                yield entry["table"], row
        except (ValueError, KeyError, TypeError, OverflowError, AttributeError):
            raise BadInput(f"{path}, line {number}, is not part of a Backchannel backup: {_CURE}.") from None
    raise BadInput(f"{path} is cut short, so nothing was restored: copy it again, or make a new backup.")
