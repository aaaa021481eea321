import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner, Result

from analysis.scoring import backends
from analysis.scoring.scores import EMOTIONS
from bot.cli import main

LINES = "Thank you so much, José!\n\nyou are a pathetic idiot\nsee you\u2028soon"
COMMAND = [sys.executable, "-m", "bot", "score"]
BUILTIN = backends.load_scorer()


@pytest.fixture(autouse=True)
def load_once(monkeypatch: pytest.MonkeyPatch) -> None:
    load = backends.load_scorer
    monkeypatch.setattr(
        backends, "load_scorer", lambda spec, threads: BUILTIN if spec == "builtin" else load(spec)
    )


def run(*arguments: object, stdin: bytes | str = b"") -> Result:
    return CliRunner().invoke(main, ["score", *map(str, arguments)], input=stdin)


def test_json_has_one_object_for_each_line_in_order() -> None:
    result = run("--json", stdin=LINES)
    thanks, blank, insult, _ = map(json.loads, result.stdout.splitlines())
    assert list(thanks) == ["rude", "hostile", "is_hostile", "emotions", "labels"]
    assert tuple(thanks["emotions"]) == EMOTIONS
    assert (thanks["labels"][0], blank["labels"], insult["is_hostile"]) == ("gratitude", ["neutral"], True)
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_and_pipes_as_people_save_them(tmp_path: Path, encoding: str, line_end: str) -> None:
    data = (LINES + "\n").replace("\n", line_end).encode(encoding)
    (tmp_path / "chat.txt").write_bytes(data)
    assert run(tmp_path / "chat.txt").stdout == run(stdin=data).stdout == run(stdin=LINES).stdout


def test_a_named_encoding() -> None:
    assert "你好" in run("--encoding", "gbk", stdin="你好".encode("gbk")).stdout


def test_the_table_marks_hostility_and_keeps_text_as_text() -> None:
    header, insult, styled = run(
        stdin="you are a pathetic idiot\n[red]hi[/red] \x1b[2J\x07"
    ).stdout.splitlines()
    assert header.split() == ["rude", "hostile", "emotions", "message"]
    assert insult.split()[2] == "!"
    assert styled[header.index("message") :] == "[red]hi[/red]  [2J"


def test_no_input_gives_no_output() -> None:
    result = run("--json")
    assert (result.exit_code, result.output) == (0, "")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (None, "does not exist"),
        (b"PK\x03\x04", "zip archive"),
        (b"ok\n" + b"a" * 20_001, "line 2: it has over"),
    ],
    ids=["missing", "zip", "long line"],
)
def test_a_bad_file_gets_one_sentence_and_no_rows(
    tmp_path: Path, content: bytes | None, complaint: str
) -> None:
    path = tmp_path / "chat.txt"
    if content:
        path.write_bytes(content)
    result = run(path, "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert str(path) in result.stderr
    assert complaint in result.stderr


def test_a_pipe_that_stops_being_utf8_names_the_line() -> None:
    result = run("--json", stdin=(b"fine " * 20 + b"\n") * 200 + b"caf\xe9 au lait\n")
    assert result.exit_code == 2
    assert "line 201: the text is not UTF-8; give its --encoding" in result.stderr


def test_another_back_end(tmp_path: Path) -> None:
    (tmp_path / "nrc.txt").write_text("cake\tjoy\t1\n")
    assert json.loads(run("--json", "--scorer", f"nrc:{tmp_path}/nrc.txt", stdin="cake").stdout)[
        "labels"
    ] == ["joy"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_it_answers_before_the_input_ends_and_shows_progress_on_a_terminal() -> None:
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*COMMAND, "--json"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    ) as process:
        assert process.stdin
        assert process.stdout
        process.stdin.write(b"you are a pathetic idiot\n")
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["is_hostile"]
        process.stdin.close()
        assert process.wait() == 0
    assert b"Scoring" in os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
