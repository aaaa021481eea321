"""Writes an output whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from reading.errors import BadInput


def check_destination(path: Path, inputs: Iterable[Path]) -> None:
    """Call before the work, which can take minutes."""
    try:
        if path.is_dir():
            raise BadInput(f"{path} is a folder: name a file to write.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise BadInput(f"{path} is also the input, which is never changed: name another file to write.")
        if not (os.access(path, os.W_OK) if path.exists() else _takes_files(path.resolve().parent)):
            raise BadInput(
                f"{path} cannot be written: choose a folder that exists and that you may write to."
            )
    except OSError as error:
        raise _unwritable(path, error) from None


def save(path: Path, data: bytes) -> None:
    try:
        # Renaming onto a pipe or /dev/null would replace it.
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise _unwritable(path, error) from None


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _takes_files(folder: Path) -> bool:
    return folder.is_dir() and os.access(folder, os.W_OK)


def _unwritable(path: Path, error: OSError) -> BadInput:
    return BadInput(f"{path} cannot be written ({error.strerror}): choose another place.")
