"""Templates to and from TOML, JSON and CSV files."""

import io
import json
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Literal

from nudges.errors import Refusal
from nudges.spreadsheet import unguarded, write_csv
from nudges.templates.template import Template, checked_template
from reading.errors import BadInput
from reading.tables import read_table
from reading.text import decode

Format = Literal["toml", "json", "csv"]
FILE_LIMIT = 1_000_000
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
    if size > FILE_LIMIT:
        raise BadInput(
            f"{name} is over the limit of {FILE_LIMIT // 1_000_000} MB: split it into smaller files."
        )


def read_templates(name: str, data: bytes, encoding: str | None = None) -> list[Template]:
    """Every template in the file, or `BadInput` naming the first one at fault."""
    check_size(name, len(data))
    templates: dict[str, Template] = {}
    for place, entry in _entries(name, decode(data, name=name, encoding=encoding)):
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
        document = json.loads(text) if suffix == ".json" else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        kind = suffix[1:].upper()
        raise BadInput(f"{name} is not valid {kind} ({error}): mend that place and try again.") from None
    yield from _document_entries(name, document)


def _document_entries(name: str, document: object) -> _Entries:
    if isinstance(document, dict):
        lists = [value for key, value in document.items() if key.lower() in ("templates", "template")]
        if lists and isinstance(lists[0], list | dict):
            document = lists[0]
        elif "text" in document:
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


def _template(entry: object) -> Template:
    if not isinstance(entry, dict):
        raise Refusal("Each template needs a name and a text.")
    given = {str(field).strip().lower(): value for field, value in entry.items() if value is not None}
    key, name, text = (given.get(field, "") for field in _FIELDS)
    if not (isinstance(key, str) and isinstance(name, str) and isinstance(text, str)):
        raise Refusal("The key, name and text must each be in quotes.")
    return checked_template(key=key, name=name.strip() or key, text=text)
