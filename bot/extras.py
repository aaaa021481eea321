"""Turns a missing optional dependency into advice."""

from collections.abc import Iterator
from contextlib import contextmanager

from reading.errors import BadInput


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Wrap the imports of a feature whose libraries come with `extra`."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise BadInput(
            f"This needs the '{extra}' extra ({error.name} is missing): "
            f'in a clone of Backchannel, run pip install ".[{extra}]".'
        ) from error
