"""Finds a process's children, on Linux."""

from contextlib import suppress
from pathlib import Path


def children_of(pid):
    children = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if f"\nPPid:\t{pid}\n" in status.read_text():
                children.append(int(status.parent.name))
    return children
