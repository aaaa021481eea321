"""`backchannel filter` as a user runs it, with the shipped model."""

import json
import os
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner, Result

from bot.cli import main
from tests.analysis.danmaku.samples import KIND, MIXED, RUDE, bilibili, tencent


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("in.xml").write_text(bilibili(MIXED), "utf-8")


def run(*arguments: str) -> Result:
    return CliRunner().invoke(main, ["filter", *arguments], catch_exceptions=False)


def test_rude_lines_leave_bilibili_xml_and_nothing_else_changes() -> None:
    result = run("in.xml", "-o", "out.xml", "--json")
    assert json.loads(result.stdout) == {"comments": 6, "removed": 3}
    lines = bilibili(MIXED).splitlines(keepends=True)
    assert Path("out.xml").read_text("utf-8") == "".join(
        x for x in lines if not any(rude in x for rude in RUDE)
    )
    assert [comment.text for comment in ElementTree.parse("out.xml").iter("d")] == KIND
    assert Path("in.xml").read_text("utf-8") == bilibili(MIXED)


def test_a_disguised_insult_leaves_tencent_json_and_the_list_says_why() -> None:
    Path("in.json").write_text(tencent([KIND[0], "you are a fuck1ng 1d10t"]), "utf-8")
    [removal] = json.loads(run("in.json", "-o", "out.json", "--json", "--list").stdout)["removals"]
    assert (removal["number"], removal["seconds"], removal["reason"]) == (2, 1.5, "attack")
    assert Path("out.json").read_text("utf-8") == tencent(KIND[:1])


def test_the_threshold_decides_and_the_table_is_safe_in_a_terminal() -> None:
    Path("in.xml").write_text(bilibili([KIND[0], "nice\x1b[2J"]), "utf-8")
    lines = run("in.xml", "-o", "out.xml", "--threshold", "0", "--list").stdout.splitlines()
    assert lines[2].split()[:2] == ["2", "0:01"]
    assert lines[2].endswith("nice [2J")
    assert lines[3] == "Removed 2 of 2 comments and wrote out.xml."


def test_ambiguous_times_are_mentioned_but_do_not_stop_it() -> None:
    Path("in.xml").write_text(bilibili(MIXED, every=30_000), "utf-8")
    result = run("in.xml", "-o", "out.xml", "--json")
    assert json.loads(result.stdout)["removed"] == 3
    assert "seconds or milliseconds" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("in.xml -o in.xml", "also the input"),
        ("in.xml -o link.xml", "also the input"),
        ("in.xml -o .", "is a folder"),
        ("in.xml -o nowhere/out.xml", "folder that exists"),
        ("gone.xml -o out.xml", "does not exist"),
        ("in.xml -o out.xml --threshold 50", "from 0 to 1"),
        ("in.xml -o out.xml --threshold nan", "from 0 to 1"),
    ],
)
def test_a_slip_gets_one_sentence_and_harms_nothing(arguments: str, complaint: str) -> None:
    Path("link.xml").symlink_to("in.xml")
    result = run(*arguments.split())
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert complaint in result.stderr
    assert sorted(path.name for path in Path().iterdir()) == ["in.xml", "link.xml"]
    assert Path("in.xml").read_text("utf-8") == bilibili(MIXED)


def test_a_full_disk_leaves_the_old_output_whole(monkeypatch: pytest.MonkeyPatch) -> None:
    def full(_: Any) -> None:
        raise OSError(28, "No space left on device")

    Path("out.xml").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in run("in.xml", "-o", "out.xml").stderr
    assert Path("out.xml").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["in.xml", "out.xml"]


def test_pictures_stay_but_hide_no_insult() -> None:
    art = ["█ █ █ █ █ █ █ █", "■ ■ ■ ■ ■ ■ ■ ■", "╔═╦═╗ ◢◤ ⣿⣿", "★ ★ ★ ★ ★ ★", "█ █ █ 好看 █ █ █"]
    Path("in.xml").write_text(bilibili([*art, "你这个傻█逼", "ⓕⓤⓒⓚ ⓨⓞⓤ"]), "utf-8")
    run("in.xml", "-o", "out.xml")
    assert [comment.text for comment in ElementTree.parse("out.xml").iter("d")] == art
