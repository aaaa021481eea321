"""Records to flat rows and back, the same way for every database and for backups."""

import json
from dataclasses import fields
from datetime import UTC, datetime, timedelta
from enum import Enum
from typing import Any, Generic, get_args, get_origin, get_type_hints

from pydantic import TypeAdapter

from nudges.tables import R
from storage.database import Row

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def flat(value: Any) -> Any:
    if isinstance(value, datetime):
        return (value - _EPOCH) // _MICROSECOND
    if isinstance(value, tuple):
        return json.dumps(value, default=vars, ensure_ascii=False) if value else "[]"
    return value.value if isinstance(value, Enum) else value


class Codec(Generic[R]):
    def __init__(self, record_type: type[R]) -> None:
        hints = get_type_hints(record_type)
        self._fields = [field.name for field in fields(record_type)]
        self._times = [name for name, hint in hints.items() if datetime in (hint, *get_args(hint))]
        self._tuples = [name for name, hint in hints.items() if get_origin(hint) is tuple]
        self._adapter = TypeAdapter(record_type)

    def to_row(self, record: R) -> Row:
        return {name: flat(getattr(record, name)) for name in self._fields}

    def changes(self, before: R, after: R) -> Row:
        pairs = ((name, getattr(after, name)) for name in self._fields)
        return {name: flat(value) for name, value in pairs if value != getattr(before, name)}

    def from_row(self, row: Row) -> R:
        """A field that the row lacks takes its default, which is how older documents stay readable."""
        values = dict(row)
        for name in self._times:
            if values.get(name) is not None:
                values[name] = _EPOCH + values[name] * _MICROSECOND
        for name in self._tuples:
            if name in values:
                values[name] = () if values[name] == "[]" else json.loads(values[name])
        return self._adapter.validate_python(values)
