"""Templates to and from TOML, JSON and CSV files."""

import io
import json
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Literal

from nudges.errors import Refusal
from nudges.spreadsheet import unguarded, write_csv
from nudges.templates.library import TEMPLATE_LIMIT
from nudges.templates.template import Template, checked_template
from reading import limits
from reading.errors import BadInput
from reading.nesting import load_json, load_toml
from reading.tables import read_table
from reading.text import decode

Format = Literal["toml", "json", "csv"]
FILE_LIMIT = 1_000_000
_MAX_VALUES = 20_000
_FIELDS = ("key", "name", "text")

_Entries = Iterator[tuple[str, object]]


def write_templates(templates: Sequence[Template], file_format: Format) -> bytes:
    if file_format == "csv":
        return write_csv(_FIELDS, [(t.key, t.name, t.text) for t in templates])
    document = {"templates": [vars(template) for template in templates]}
    if file_format == "json":
        return json.dumps(document, ensure_ascii=False, indent=2).encode()
    import tomli_w

    return tomli_w.dumps(document, multiline_strings=True).encode()


def check_size(name: str, size: int) -> None:
    limits.check_size(name, size, max_bytes=FILE_LIMIT)


def read_templates(name: str, data: bytes, encoding: str | None = None) -> list[Template]:
    """Every template in the file, or `BadInput` naming the first one at fault."""
    check_size(name, len(data))
    templates: dict[str, Template] = {}
    entries = _entries(name, decode(data, name=name, encoding=encoding))
    cure = "remove some, since a server can have no more"
    for place, entry in limits.at_most(entries, TEMPLATE_LIMIT, name=name, what="templates", cure=cure):
        try:
            template = _template(entry)
        except Refusal as refusal:
            raise BadInput(f"{name}, {place}: {refusal}") from None
        if template.key in templates:
            raise BadInput(f"{name}, {place}: the key “{template.key}” is used twice; change one of them.")
        templates[template.key] = template
    if not templates:
        raise BadInput(f"{name} holds no templates: `/template export` gives a file to start from.")
    return list(templates.values())


def _entries(name: str, text: str) -> _Entries:
    suffix = PurePath(name).suffix.lower()
    if suffix in (".csv", ".tsv", ".txt"):
        for row, cells in read_table(io.StringIO(text), name=name, required=["text"]):
            yield f"row {row}", {column: unguarded(cell) for column, cell in cells.items()}
        return
    if suffix not in (".json", ".toml"):
        raise BadInput(f"{name} is not a kind of file that I read: save it as .csv, .json or .toml.")
    try:
        document = (
            load_json(text, name=name, max_values=_MAX_VALUES)
            if suffix == ".json"
            else load_toml(text, name=name)
        )
    except ValueError as error:
        kind = suffix[1:].upper()
        raise BadInput(f"{name} is not valid {kind} ({error}): mend that place and try again.") from None
    yield from _document_entries(name, document)


def _document_entries(name: str, document: object) -> _Entries:
    if isinstance(document, dict):
        lists = [value for key, value in document.items() if key.strip().lower() in ("templates", "template")]
        if lists and isinstance(lists[0], list | dict):
            document = lists[0]
    if isinstance(document, dict) and _is_one_template(document):
        document = [document]
    if isinstance(document, list):
        yield from ((f"template {number}", entry) for number, entry in enumerate(document, 1))
    elif isinstance(document, dict):
        for number, (key, entry) in enumerate(document.items(), 1):
            yield (
                f"template {number}",
                {"key": key, **(entry if isinstance(entry, dict) else {"text": entry})},
            )
    else:
        raise BadInput(f"{name} is not a list of templates: `/template export` shows the layout.")


def _is_one_template(table: dict[str, object]) -> bool:
    """As opposed to texts by their keys. One that lacks its text is still one, and is refused for that."""
    fields = {field.strip().lower() for field, value in table.items() if not isinstance(value, dict)}
    return "text" in fields or {"key", "name"} <= fields or ("name" in fields and len(table) <= 2)


def _template(entry: object) -> Template:
    if not isinstance(entry, dict):
        raise Refusal("Each template needs a name and a text.")
    given = {str(field).strip().lower(): value for field, value in entry.items() if value is not None}
    key, name, text = (given.get(field, "") for field in _FIELDS)
    if not (isinstance(key, str) and isinstance(name, str) and isinstance(text, str)):
        raise Refusal("The key, name and text must each be in quotes.")
    return checked_template(key=key, name=name.strip() or key, text=text)
