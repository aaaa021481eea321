"""The parts of training that decide what the model may learn from. None needs torch."""

import json
import random
import re
from collections.abc import Iterator
from pathlib import Path

import pytest

from training import corpora, cues, english_sets
from training.rows import Row, fingerprint, tidy
from training.variation import vary
from training.word_list import list_words
from training.written import written_rows


def test_nothing_held_out_or_repeated_is_trained_on(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    def first(data: Path) -> Iterator[Row]:
        yield from map(Row, ["kept", "in a test!", "in dev", "in an eval file"])

    def second(data: Path) -> Iterator[Row]:
        yield from [Row("kept."), Row("in a test", split="test"), Row("in dev", split="dev")]

    monkeypatch.setattr(corpora, "READERS", (first, second))
    monkeypatch.setattr(corpora, "evaluation_texts", lambda data: ["In an EVAL file?"])
    kept, reserved = corpora.load_corpora(tmp_path)
    assert kept == {"first": [Row("kept")], "second": [Row("in dev", split="dev")]}
    assert fingerprint("In a test") in reserved


def test_only_the_debates_train_split_is_read(tmp_path: Path) -> None:
    attack = {"channel": "thread-5", "toxic": True, "derails": True}
    messages = [{**attack, "text": f"> quoted\nFrom {split}", "split": split} for split in ("train", "test")]
    (tmp_path / "eval").mkdir()
    (tmp_path / "eval/reddit-debates.jsonl").write_text("\n".join(map(json.dumps, messages)))
    assert [row.text for row in english_sets.debates(tmp_path)] == ["from train"]


def test_placeholders_cannot_tell_the_corpora_apart() -> None:
    assert {tidy(text) for text in ("RT @bob: hi &amp; bye", "[NAME] hi & bye [URL]")} == {"@ hi & bye"}


@pytest.mark.parametrize(
    ("text", "hostility"),
    [("you moron", 0.97), ("i am such an idiot", 0.05), ("fucking rain", 0.1), ("he is fucking tall", None)],
)
def test_a_toxic_label_is_hostile_only_with_a_target(text: str, hostility: float | None) -> None:
    assert cues.hostility_of_toxic(text) == hostility


def test_written_examples_are_filled_labelled_and_seeded() -> None:
    rows = list(written_rows(random.Random(0)))
    assert rows == list(written_rows(random.Random(0)))
    assert [row for row in rows if {"{", "}", "|"} & set(row.text) or row.hostile is None] == []


def test_the_word_list_holds_no_disguises() -> None:
    assert list_words(["good good goood sh1t f*ck"] * 30 + ["typpo"], always=["noob"]) == ["good", "noob"]


def test_a_left_out_source_is_never_trained_on(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    def learned(data: Path) -> Iterator[Row]:
        yield from map(Row, ["kept", "shared"])

    def left_out(data: Path) -> Iterator[Row]:
        yield from [Row("shared"), Row("for reporting", split="test")]

    monkeypatch.setattr(corpora, "READERS", (learned, left_out))
    monkeypatch.setattr(corpora, "LEFT_OUT", {left_out: 1})
    monkeypatch.setattr(corpora, "evaluation_texts", lambda data: [])
    kept, _ = corpora.load_corpora(tmp_path)
    assert kept == {"learned": [Row("kept")], "left_out": [Row("shared", split="dev")]}


def test_peoples_labels_decide_hostility_whatever_the_words(tmp_path: Path) -> None:
    records = [
        {"text": "run along, dear", "labels": ["PersonDirectedAbuse"]},
        {"text": "fuck you, rain", "labels": ["Neutral"]},
    ]
    (tmp_path / "train/cad").mkdir(parents=True)
    (tmp_path / "train/cad/rows.jsonl").write_text("\n".join(map(json.dumps, records)))
    jab, oath = english_sets.cad(tmp_path)
    assert jab.hostile > 0.9 and oath.rude > 0.9 > 0.1 > oath.hostile


def test_spellings_vary_both_ways() -> None:
    chooser = random.Random(0)
    for text in ("you rock", "u rock"):
        words = {word for _ in range(50) for word in vary(text, ["zebra"], chooser).split()}
        assert {"you", "u", "zebra"} <= words


def test_a_moved_reader_keeps_its_old_path() -> None:
    with pytest.warns(DeprecationWarning, match="training.english_sets.cad"):
        assert corpora.cad is english_sets.cad


def test_the_notice_credits_every_set_that_the_models_page_does() -> None:
    root = Path(__file__).parents[2]
    table = (root / "docs/model.md").read_text(encoding="utf-8").partition("| Folder |")[2]
    notice = (root / "NOTICE").read_text(encoding="utf-8")
    repositories = re.findall(r"\b[\w-]+/[\w-]+(?= \|)", table)
    assert len(repositories) > 20 and [name for name in repositories if name not in notice] == []
