"""`backchannel replay` as an admin runs it, with the shipped model."""

import csv
import json
import os
import random
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import pytest
from click.testing import CliRunner, Result

from analysis.scoring import backends
from bot.cli import main
from bot.commands import replay
from tests.browser import chromium

MARKUP = "</title></svg><script>document.title='run'</script><img src=x> {{ 7 * 7 }}"
FRIENDLY = [
    ("ann", "the new map is fucking amazing"),
    ("bo", "holy shit that last round was so good"),
    ("cy", "my dog died yesterday and I can't stop crying"),
    ("ann", "I'm so sorry, that is awful"),
    ("bo", "damn, I'm such an idiot, I forgot to save again"),
]
QUARREL = [
    ("di", "this patch is so annoying, I hate it"),
    ("ed", "stop complaining, it makes me so angry"),
    ("di", "shut up, you are a worthless idiot"),
    ("ed", "you are a pathetic moron and everyone hates you"),
    ("di", "go to hell you stupid loser"),
    (MARKUP[:35], MARKUP),
]
load_once = cache(backends.load_scorer)


@pytest.fixture(autouse=True)
def share_the_model(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(backends, "load_scorer", load_once)


def records(lines: list[tuple[str, str]], channel: str = "general") -> list[dict[str, str]]:
    start = datetime(2024, 3, 4, 15, tzinfo=UTC)
    return [
        {
            "id": str(n),
            "channel": channel,
            "author": author,
            "time": str(start + timedelta(minutes=n)),
            "text": text,
        }
        for n, (author, text) in enumerate(lines, 1)
    ]


def save(path: Path, rows: list[dict[str, str]]) -> Path:
    path.write_text("\n".join(map(json.dumps, rows)), encoding="utf-8")
    return path


def run(*arguments: object) -> Result:
    return CliRunner().invoke(main, ["replay", *map(str, arguments)], catch_exceptions=False)


def findings(*arguments: object) -> Any:
    return json.loads(run(*arguments, "--json").stdout)


def test_a_quarrel_gives_one_suggestion_and_friendly_swearing_none(tmp_path: Path) -> None:
    quarrel = save(tmp_path / "quarrel.jsonl", records(QUARREL))
    found = findings(quarrel, save(tmp_path / "friendly.jsonl", records(FRIENDLY, "lounge")), quarrel)
    assert found["messages"] == len(QUARREL) + len(FRIENDLY)
    [suggestion] = found["suggestions"]
    assert (suggestion["channel"], suggestion["tone"], suggestion["kind"]) == ("general", "heated", "hold")
    assert {"3", "4", "5"} <= set(suggestion["message_ids"])
    assert {"3", "4", "5"} <= {hold["message_id"] for hold in found["holds"]}
    assert {hold["channel"] for hold in found["holds"]} == {"general"}
    assert findings(quarrel, "--anger-limit", 100, "--fear-limit", 100)["holds"] == []
    assert "Suggestions: 1 heated" in run(quarrel).stdout


def test_a_shuffled_spreadsheet_gives_the_clean_result_once_its_dates_are_explained(tmp_path: Path) -> None:
    rows = [(row["author"], f"04/03/2024 {row['time'][11:16]}", row["text"]) for row in records(QUARREL)]
    random.Random(1).shuffle(rows)
    sheet = tmp_path / "general.csv"
    with sheet.open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter="\t").writerows([("AUTHOR", "date", "Content "), (), *rows])
    refused = run(sheet)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "general.csv, row 3" in refused.stderr
    assert "--date-order" in refused.stderr
    assert findings(sheet, "--date-order", "dmy") == findings(
        save(tmp_path / "clean.jsonl", records(QUARREL))
    )


@pytest.mark.parametrize(
    ("page", "cure"), [("chat.txt", "also the input"), ("b.json", "chat file"), ("no/r.html", "exists")]
)
def test_the_report_never_replaces_chat(tmp_path: Path, page: str, cure: str) -> None:
    chat = save(tmp_path / "chat.txt", records(QUARREL))
    before = chat.read_bytes()
    result = run(chat, "--html", tmp_path / page)
    assert (result.exit_code, chat.read_bytes()) == (2, before)
    assert cure in result.stderr


def test_too_many_messages_are_refused(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(replay, "MAX_MESSAGES", 3)
    result = run(save(tmp_path / "chat.jsonl", records(QUARREL)))
    assert result.exit_code == 2
    assert "past 3 messages" in result.stderr


def test_an_export_with_no_messages(tmp_path: Path) -> None:
    (tmp_path / "empty.json").write_text('{"messages": []}')
    found = findings(tmp_path / "empty.json", "--html", tmp_path / "report.html")
    assert found == {"messages": 0, "suggestions": [], "holds": []}
    assert "no messages" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_goes_to_a_terminal_and_leaves_the_json_clean(tmp_path: Path) -> None:
    screen, terminal = os.openpty()
    command = [
        sys.executable,
        "-m",
        "bot",
        "replay",
        "--json",
        save(tmp_path / "chat.jsonl", records(QUARREL)),
    ]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    )
    os.write(terminal, b"end")
    shown = os.read(screen, 65536)
    os.close(screen)
    os.close(terminal)
    assert json.loads(done.stdout)["messages"] == len(QUARREL)
    assert b"Reading" in shown


async def test_the_report_in_a_browser(tmp_path: Path) -> None:
    chat = save(tmp_path / "chat.jsonl", records(QUARREL, "<b>general") + records(FRIENDLY, "lounge"))
    report = tmp_path / "report.html"
    found = findings(chat, "--html", report)
    async with chromium() as browser:
        page = await browser.new_page(viewport={"width": 380, "height": 800})
        requests: list[str] = []
        page.on("request", lambda request: requests.append(request.url))
        await page.goto(report.as_uri())

        assert requests == [report.as_uri()]
        assert await page.locator("script, img").count() == 0
        assert MARKUP in await page.locator(".suggestion").inner_text()
        assert "#<b>general" in await page.locator(".suggestion summary").inner_text()
        assert await page.locator(".suggestion .named").count() == len(found["suggestions"][0]["message_ids"])
        assert await page.evaluate("document.documentElement.scrollWidth") <= 380

        hottest, calm = await page.locator(".channel").all()
        assert await hottest.locator(".heat .marker").count() == 1
        assert await hottest.locator(".graph circle").count() == len(QUARREL)
        assert not await calm.locator(".topics").is_visible()
        await calm.locator("summary").click()
        assert "dog" in await calm.locator(".topics").inner_text()

        without, with_queue = await page.locator("#board .anger td:not(.track)").all_inner_texts()
        assert float(with_queue.rstrip("%")) < float(without.rstrip("%"))
        assert f"{len(found['holds'])} messages held" in await page.locator("#holds").inner_text()
        assert (await page.locator("#sensitivity [aria-current]").inner_text()).split()[:2] == ["normal", "1"]
