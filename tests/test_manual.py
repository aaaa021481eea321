"""The manual says what the product does."""

import re
from pathlib import Path

import pytest

from scripts import list_commands

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


async def test_the_list_of_commands_is_current():
    written = list_commands.PAGE.read_text(encoding="utf-8")
    assert written == await list_commands.page(), "Run `.venv/bin/python -m scripts.list_commands`."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_use_a_command_that_a_clone_has(page):
    examples = "".join(page.read_text(encoding="utf-8").split("```")[1::2])
    bare = re.findall(r"(?:^|\| )(?:\w+=\S+ )*backchannel\b.*", examples, re.MULTILINE)
    assert not bare, "`backchannel` is not on PATH in a clone: write ./run."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
                path,
                anchor,
            )
