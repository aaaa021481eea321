"""The parts of training that decide what the model may learn from. None needs torch."""

import json
import random
from collections.abc import Iterator
from pathlib import Path

import pytest

from training import corpora, cues
from training.rows import Row, fingerprint, tidy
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
    attack = {"channel": "thread-1", "toxic": True, "derails": True}
    messages = [{**attack, "text": f"> quoted\nFrom {split}", "split": split} for split in ("train", "test")]
    (tmp_path / "eval").mkdir()
    (tmp_path / "eval/reddit-debates.jsonl").write_text("\n".join(map(json.dumps, messages)))
    assert [row.text for row in corpora.debates(tmp_path)] == ["from train"]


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
    assert {row.split for row in rows} == {"train", "dev"}
    assert [row for row in rows if {"{", "}", "|"} & set(row.text) or row.hostile is None] == []


def test_the_word_list_holds_no_disguises() -> None:
    assert list_words(["good good goood sh1t f*ck"] * 30 + ["typpo"], always=["noob"]) == ["good", "noob"]
