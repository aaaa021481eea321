"""The wheel, and an install from a git URL, run outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
ROOMS = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
LICENCES = ["LICENSE", *(path.name for path in ROOT.glob("NOTICE"))]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def repository(tmp_path):
    """The working tree as a repository of its own, so that uncommitted changes are tested too."""
    folder = tmp_path / "repository"
    for room in ROOMS:
        shutil.copytree(ROOT / room, folder / room)
    for name in ("pyproject.toml", "README.md", ".gitignore", *LICENCES):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "core.compression=0"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        run(*git, *step, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git URL"])
def test_it_runs_outside_the_checkout(source, repository, tmp_path):
    wanted, target = f"git+{repository.as_uri()}", tmp_path / "installed"
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=repository)
        (wanted,) = (repository / "dist").iterdir()
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, wanted)
    shutil.rmtree(repository)

    # Without `site`, the checkout's editable install is invisible; the libraries come by the path.
    path = os.pathsep.join([str(target), sysconfig.get_path("purelib")])
    elsewhere = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": path}}
    assert "Case 1" in run(
        sys.executable, "-S", target / "bin" / "backchannel", "demo", "--no-browser", **elsewhere
    )
    probe = "import nudges.languages as l; print(l.__file__, l.translator('de')('Reply'))"
    assert re.fullmatch(
        f"{re.escape(str(target))}.* Antworten\n", run(sys.executable, "-S", "-c", probe, **elsewhere)
    )
    assert (target / "bot" / "demo" / "page.html").exists() and not (target / "training").exists()
    assert sorted(path.name for path in target.glob("*.dist-info/licenses/*")) == LICENCES


def test_the_image_is_given_all_that_the_wheel_needs():
    allowed = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    assert {*ROOMS, *LICENCES, "pyproject.toml", "README.md"} <= allowed


@pytest.mark.parametrize(
    ("name", "extras"), [("requirements.txt", []), ("requirements-extras.txt", ["analysis", "demo"])]
)
def test_the_pins_cover_the_project_and_name_no_index(name, extras):
    pins = (ROOT / name).read_text()
    project = PROJECT["project"]
    for requirement in project["dependencies"] + [
        r for e in extras for r in project["optional-dependencies"][e]
    ]:
        package = re.match(r"[\w.-]+", requirement)[0].replace(".", "-")
        assert re.search(f"^{package}==", pins, re.MULTILINE), f"Run scripts/pin.sh: {package} is not pinned."
    assert "://" not in pins and "torch" not in pins
    assert set(re.findall(r"^\S+", pins, re.MULTILINE)) <= set(
        (ROOT / "requirements-dev.txt").read_text().split()
    )
