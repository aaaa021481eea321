"""Runs pip for ./run and ./check, and says on stderr how far it has got: a quiet pip looks hung for a minute.

It runs before anything is installed, so it uses the standard library alone.
"""

import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

_SECONDS_BETWEEN_LINES = 4
_FETCHED = re.compile(r"^(?:Collecting|Requirement already satisfied:) ([\w.-]+)==", re.MULTILINE)
_INSTALLING = re.compile(r"^Installing collected packages: (.*)", re.MULTILINE)
_LINES_OF_A_FAILURE = 25


def progress(output: str, pinned: int, installed: set[str]) -> str:
    """`output` is what pip has printed so far, and `installed` the packages that are in place."""
    if installing := _INSTALLING.search(output):
        wanted = {_plain(name) for name in installing[1].split(", ")}
        return f"Installing: {len(wanted & installed)} of {len(wanted)} packages"
    return f"Downloading: {min(pinned, len(set(_FETCHED.findall(output))))} of {pinned} packages"


def install(requirements: Path, root: Path) -> int:
    pinned = sum("==" in line for line in requirements.read_text(encoding="utf-8").splitlines())
    pip = [sys.executable, "-u", "-m", "pip", "install", "--disable-pip-version-check", "--progress-bar=off"]
    on_terminal, started = sys.stderr.isatty(), time.monotonic()
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "pip.log")).open("wb") as file:
        command = [*pip, "--requirement", str(requirements), "--editable", str(root)]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file) as child:
            while not _ends_within(child, 0.5 if on_terminal else _SECONDS_BETWEEN_LINES):
                line = progress(log.read_text(errors="replace"), pinned, _installed())
                line = f"  {line}, {time.monotonic() - started:.0f} s"
                print(
                    f"\r{line:<50}" if on_terminal else line, end="" if on_terminal else "\n", file=sys.stderr
                )
        if on_terminal:
            print(file=sys.stderr)
        if child.returncode:
            print(
                *log.read_text(errors="replace").splitlines()[-_LINES_OF_A_FAILURE:],
                sep="\n",
                file=sys.stderr,
            )
        else:
            print(f"Installed in {time.monotonic() - started:.0f} s.", file=sys.stderr)
    return child.returncode


def _ends_within(child: subprocess.Popen[bytes], seconds: float) -> bool:
    try:
        child.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _installed() -> set[str]:
    folders = Path(sysconfig.get_path("purelib")).glob("*.dist-info")
    return {_plain(folder.name.partition("-")[0]) for folder in folders}


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.strip()).lower()


if __name__ == "__main__":
    try:
        sys.exit(install(Path(sys.argv[1]), Path(sys.argv[2])))
    except KeyboardInterrupt:
        sys.exit(130)
