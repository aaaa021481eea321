"""Reads the sets in other languages, and the written chat in all ten, into rows."""

import re
from collections.abc import Iterator
from pathlib import Path

from training import cues
from training.rows import Row, Split, bucket, given_split, read_chat, read_lines, read_table, split_of, tidy

# Where a set does not say whether its offensive rows are aimed at anyone. Most are.
_LIKELY_AIMED = 0.7
_CLAUSE = re.compile(r"[^,.!?;，！？；。、 ]{3,20}")
_CHAT_LABELS = {"0": (0.01, 0.01), "s": (0.6, 0.04), "1": (0.35, 0.5), "2": (0.9, 0.96)}


def _offensive_or_not(data: Path, folder: str, aimed: float = _LIKELY_AIMED) -> Iterator[Row]:
    records = read_chat(data / "train" / folder / "rows.jsonl")
    has_test = any(given_split(record) == "test" for record in records)
    for record in records:
        text = tidy(record["text"])
        split = given_split(record) if has_test else split_of(text)
        yield Row(text, 0.95, aimed, split=split) if record["rude"] else Row(text, 0.02, 0.01, split=split)


def german(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/de-germeval/rows.jsonl"):
        hostile = {"OTHER": 0.01, "PROFANITY": 0.1}.get(record["fine"], 0.88)
        yield Row(tidy(record["text"]), 0.95 if record["rude"] else 0.02, hostile, split=given_split(record))


def spanish(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/es-offendes/rows.jsonl"):
        rude, hostile = {"NO": (0.02, 0.01), "NOE": (0.8, 0.06)}.get(record["label"], (0.97, 0.92))
        yield Row(tidy(record["text"]), rude, hostile, split=given_split(record))


def portuguese(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/pt-toldbr/rows.jsonl"):
        text = tidy(record["text"])
        rude, hostile = (
            (0.08, 0.55, 0.9, 0.98)[record["votes_any"]],
            (0.02, 0.45, 0.85, 0.97)[record["insult"]],
        )
        yield Row(text, rude, hostile, split=split_of(text))


def french(data: Path) -> Iterator[Row]:
    return _offensive_or_not(data, "fr-toxifrench")


def french_tweets(data: Path) -> Iterator[Row]:
    return _offensive_or_not(data, "fr-mlma")


def russian(data: Path) -> Iterator[Row]:
    return _offensive_or_not(data, "ru-vk")


def turkish(data: Path) -> Iterator[Row]:
    return _offensive_or_not(data, "tr-offenseval")


def korean_swearing(data: Path) -> Iterator[Row]:
    return _offensive_or_not(data, "ko-curse", aimed=0.55)


def korean_news(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/ko-beep/rows.jsonl"):
        text, offence = tidy(record["text"]), {"none": 0.02, "offensive": 0.7, "hate": 0.95}[record["hate"]]
        yield Row(text, offence, offence, split=split_of(text))


def cold(data: Path) -> Iterator[Row]:
    for name in ("train", "dev", "test"):
        split: Split = given_split({"split": name})
        for record in read_table(data / f"train/cold/{name}.csv"):
            label = float(record["label"])
            yield Row(tidy(record["TEXT"]), 0.02 + 0.9 * label, 0.85 * label, split=split)


def swsr(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/swsr/SexComment.csv"):
        text = tidy(record["comment_text"])
        if record["label"] == "1":
            yield Row(text, 0.85, 0.8)
        elif not _is_coarse(text):
            yield Row(text, 0.1, 0.05)


def smartbullets(data: Path) -> Iterator[Row]:
    """Without its spaces, as people type.

    Most "low quality" bullets only hold a word such as "mother" or "France", so a label counts only
    where the words bear it out.
    """
    for name, is_poor in (("negative", True), ("positive", False)):
        for line in read_lines(data / "train/smartbullets" / name):
            text = tidy(line).replace(" ", "")
            if is_poor and _is_coarse(text):
                yield Row(text, 0.93)
            elif not _is_coarse(text) and not (is_poor and cues.CHINESE_DOUBTFUL.search(text)):
                yield Row(text, 0.15 if is_poor else 0.01, 0.02)


def short_chinese(data: Path) -> Iterator[Row]:
    """SmartBullets, and clauses of COLD's harmless posts."""
    yield from smartbullets(data)
    for row in cold(data):
        if row.split == "train" and row.offence < 0.5 and (clauses := _CLAUSE.findall(row.text)):
            start = bucket(row.text) % len(clauses)
            if not _is_coarse(text := " ".join(clauses[start : start + 1 + len(row.text) % 2])):
                yield Row(text, 0.03, 0.02)


def _is_coarse(text: str) -> bool:
    return bool(cues.CHINESE_INSULT.search(text) or cues.CHINESE_SWEARING.search(text))


def written_chat(data: Path) -> Iterator[Row]:
    """Model-written and model-labelled. Every third conversation is left for fitting the engine."""
    for path in sorted((data / "train/written-chat").iterdir()):
        conversation = -1
        for line in read_lines(path) if path.suffix == ".txt" else ():
            if line.startswith("#"):
                conversation += 1
                continue
            label, _, text = line.split("\t", 2)
            rude, hostile = _CHAT_LABELS[label]
            rude = 0.92 if cues.SWEARING.search(text.lower()) else rude
            yield Row(tidy(text), rude, hostile, split="train" if conversation % 3 else "test")
