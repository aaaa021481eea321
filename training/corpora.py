"""Reads each public corpus into rows with our two labels."""

import csv
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean
from typing import Any

from analysis.scoring.scores import EMOTIONS
from training import cues
from training.rows import Row, Split, bucket, fingerprint, sentences, split_of, tidy

_SPLITS: tuple[Split, ...] = ("train", "dev", "test")
_SOUR = {EMOTIONS.index(name) for name in ("anger", "annoyance", "disapproval", "disgust")}
_ATTACKS = {"Insult", "Identity based Attack", "Threat"}


def read_table(path: Path, delimiter: str = ",") -> list[dict[str, str]]:
    quoting = csv.QUOTE_NONE if delimiter == "\t" else csv.QUOTE_MINIMAL
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter, quoting=quoting))  # type: ignore[call-overload]


def read_lines(path: Path) -> list[str]:
    return [line for line in path.read_text(encoding="utf-8").split("\n") if line.strip()]


def read_chat(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in read_lines(path)]


def goemotions(data: Path) -> Iterator[Row]:
    for split in _SPLITS:
        for line in read_lines(data / f"train/goemotions/{split}.tsv"):
            raw, labels, _ = line.split("\t")
            text, emotions = tidy(raw), tuple(map(int, labels.split(",")))
            rude, sour = cues.rudeness_of_unlabelled(text), bool(_SOUR & set(emotions))
            hostile: float | None = 0.0
            if cues.NAME_CALLING.search(text) or cues.DISMISSAL.search(text):
                hostile = cues.hostility_of_toxic(text) if sour else None
            elif sour and (cues.ADDRESSED.search(text) or cues.ABOUT_PEOPLE.search(text)):
                rude, hostile = rude or None, None
            yield Row(text, rude, hostile, emotions, split)


def jigsaw(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/jigsaw/comments.csv"):
        text = tidy(record["text"])
        if record["toxic"] == "1":
            hostile = cues.hostility_of_toxic(text)
            if hostile is None and cues.ADDRESSED.search(text):
                hostile = 0.85
            yield Row(text, 0.97, None if hostile == 0.1 else hostile, split=split_of(text))
        elif parts := [part[0].strip() for part in sentences(text)]:
            # Any part of a clean comment is clean, and one sentence costs a fifth as much to learn from.
            part = text if len(text) < 120 else parts[bucket(text) % len(parts)]
            yield Row(part, 0.0, 0.0, split=split_of(text))


def paradetox(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/paradetox/paradetox.tsv", "\t"):
        rude, polite = (_close_up(tidy(record[column] or "")) for column in ("toxic", "neutral1"))
        hostile, split = cues.hostility_of_toxic(rude), split_of(rude)
        yield Row(rude, 0.95, hostile, split=split)
        if bucket(rude) % 2:
            yield Row(polite, 0.05, 0.0 if hostile is not None and hostile < 0.5 else None, split=split)


def _close_up(text: str) -> str:
    """Only ParaDetox's rude side has spaces before its punctuation."""
    for mark in ".,!?":
        text = text.replace(f" {mark}", mark)
    return text.replace(" ' ", "'")


def civil(data: Path) -> Iterator[Row]:
    """Each sentence is labelled by the share of raters who marked a span in it."""
    folder = data / "train/civil-toxic-spans"
    comment_of = {row["annotation"]: row["comment_id"] for row in read_table(folder / "annotations.csv")}
    raters = Counter(comment_of.values())
    spans = defaultdict(list)
    for span in read_table(folder / "spans.csv"):
        spans[comment_of[span["annotation"]]].append(span)
    for comment in read_table(folder / "comments.csv"):
        marked, split = spans[comment["comment_id"]], split_of(comment["comment_text"])
        for sentence in sentences(comment["comment_text"]) if marked else ():
            text = tidy(sentence[0])
            inside = [
                s for s in marked if int(s["start"]) < sentence.end() and int(s["end"]) > sentence.start()
            ]
            share = len({span["annotation"] for span in inside}) / raters[comment["comment_id"]]
            if share >= 0.5:
                yield Row(text, 0.9, _civil_hostility(text, {span["type"] for span in inside}), split=split)
            elif not inside and bucket(text) < 15 and cues.rudeness_of_unlabelled(text) == 0:
                yield Row(text, 0.08, 0.05, split=split)


def _civil_hostility(text: str, kinds: set[str]) -> float | None:
    if not kinds & _ATTACKS:
        return None if cues.ADDRESSED.search(text) else 0.1
    if kinds & _ATTACKS != {"Insult"}:
        return 0.85
    guess = cues.hostility_of_toxic(text)
    if guess is None:
        return 0.92 if cues.ADDRESSED.search(text) else 0.65
    return 0.3 if guess == 0.1 else guess


def davidson(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/davidson/labeled_data.csv"):
        text = tidy(record["tweet"]).lstrip('!" ')
        if record["class"] == "0":
            yield Row(text, 1.0, 0.9, split=split_of(text))
        elif record["class"] == "2":
            yield Row(text, 0.1, 0.03, split=split_of(text))
        elif bucket(text) < 20:
            # This class over-flags African-American English: few rows, and none says anything on hostility.
            yield Row(text, 0.92, None, split=split_of(text))


def hatexplain(data: Path) -> Iterator[Row]:
    for name, split in zip(("train", "valid", "test"), _SPLITS, strict=True):
        for record in read_table(data / f"train/hatexplain/{name}.csv", "\t"):
            text = tidy(record["text"])
            if record["label"] == "normal":
                yield Row(text, cues.rudeness_of_unlabelled(text) or None, 0.12, split=split)
            else:
                yield Row(text, 0.95, 0.75 if record["label"] == "offensive" else 0.97, split=split)


def edos(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/edos/edos_labelled_aggregated.csv"):
        text, split = tidy(record["text"]), _SPLITS[_SPLITS.index(record["split"])]
        if record["label_sexist"] == "sexist":
            yield Row(text, 0.85, 0.85 if record["label_category"][0] in "12" else 0.65, split=split)
        elif cues.rudeness_of_unlabelled(text) == 0 and bucket(text) < 35:
            yield Row(text, 0.15, 0.1, split=split)


def ruddit(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/ruddit/ruddit_with_text.csv"):
        text, score = tidy(record["txt"]), float(record["offensiveness_score"])
        if text not in ("[deleted]", "[removed]"):
            hostile = 0.0 if score < 0.1 else cues.hostility_of_toxic(text) if score > 0.4 else None
            yield Row(text, min(1.0, max(0.0, score * 1.8)), hostile, split=split_of(text))


def convabuse(data: Path) -> Iterator[Row]:
    weights = {"1": 0.0, "0": 0.3, "-1": 0.85, "-2": 1.0, "-3": 1.0}
    for name, split in zip(("train", "valid", "test"), _SPLITS, strict=True):
        for record in read_table(data / f"train/convabuse/ConvAbuseEMNLP{name}.csv"):
            votes = [
                weights[column.rpartition(".")[2]]
                for column, value in record.items()
                if "_is_abuse." in column and value in ("1", "1.0")
            ]
            if votes:
                yield Row(tidy(record["user"]), mean(votes), mean(votes) * 0.95, split=split)


def surge(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/surge-toxicity/toxicity_en.csv"):
        text, toxic = tidy(record["text"]), record["is_toxic"] == "Toxic"
        rude = 0.9 if toxic else cues.rudeness_of_unlabelled(text)
        yield Row(text, rude, 0.8 if toxic else 0.0, split=split_of(text))


def irc(data: Path) -> Iterator[Row]:
    for line in read_lines(data / "train/irc/lines.txt"):
        text = tidy(line)
        doubtful = cues.NAME_CALLING.search(text) or cues.DISMISSAL.search(text)
        yield Row(text, cues.rudeness_of_unlabelled(text), None if doubtful else 0.0, split=split_of(text))


def cold(data: Path) -> Iterator[Row]:
    for split in _SPLITS:
        for record in read_table(data / f"train/cold/{split}.csv"):
            label = float(record["label"])
            yield Row(tidy(record["TEXT"]), label, label * 0.9, split=split)


def swsr(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/swsr/SexComment.csv"):
        text = tidy(record["comment_text"])
        if record["label"] == "1":
            yield Row(text, 0.85, 0.8, split=split_of(text))
        elif not cues.CHINESE_INSULT.search(text) and not cues.CHINESE_SWEARING.search(text):
            yield Row(text, 0.1, 0.05, split=split_of(text))


def smartbullets(data: Path) -> Iterator[Row]:
    for name, rude in (("negative", 1.0), ("positive", 0.0)):
        for line in read_lines(data / "train/smartbullets" / name):
            text = tidy(line)
            split: Split = "test" if bucket(text) >= 80 else split_of(text)
            # "Low quality" there takes in spam and bad taste, which attack nobody.
            doubtful = cues.CHINESE_INSULT.search(text.replace(" ", ""))
            yield Row(text, rude, None if doubtful else 0.1 * rude, split=split)


def debate_messages(data: Path) -> list[dict[str, Any]]:
    return [row for row in read_chat(data / "eval/reddit-debates.jsonl") if row["split"] == "train"]


def debate_split(message: dict[str, Any]) -> Split:
    return "dev" if bucket(message["channel"]) < 15 else "train"


def debates(data: Path) -> Iterator[Row]:
    """Short attacks whole, and the sentences of calm threads."""
    for message in debate_messages(data):
        text, split = tidy(message["text"]), debate_split(message)
        if message["toxic"] and text not in ("[removed]", "[deleted]") and len(text) < 260:
            yield Row(text, 0.75, 0.9, split=split)
        elif not message["derails"]:
            for sentence in sentences(text):
                if cues.ADDRESSED.search(sentence[0]) or bucket(sentence[0]) < 40:
                    yield Row(sentence[0].strip(), cues.rudeness_of_unlabelled(sentence[0]), 0.0, split=split)


READERS: tuple[Callable[[Path], Iterator[Row]], ...] = (
    goemotions, jigsaw, paradetox, civil, davidson, hatexplain, edos, ruddit, convabuse, surge, irc,
    cold, swsr, smartbullets, debates,
)  # fmt: skip


def evaluation_texts(data: Path) -> Iterator[str]:
    for name in ("game-chat", "discord-everyday", "reddit-debates"):
        yield from (r["text"] for r in read_chat(data / f"eval/{name}.jsonl") if r.get("split") != "train")
    for language in ("en", "zh"):
        yield from (row["test_case"] for row in read_table(data / f"eval/hatecheck-{language}.csv"))
    for post in json.loads((data / "eval/smp2020-emotion-zh.json").read_text(encoding="utf-8")):
        yield post["content"]


def load_corpora(data: Path) -> tuple[dict[str, list[Row]], set[str]]:
    """Return each corpus's train and dev rows, and the fingerprints that must never be trained on."""
    corpora = {reader.__name__: [row for row in reader(data) if row.text] for reader in READERS}
    reserved = {fingerprint(text) for text in evaluation_texts(data)}
    reserved |= {fingerprint(row.text) for rows in corpora.values() for row in rows if row.split != "train"}
    seen = set(reserved)
    kept: dict[str, list[Row]] = {name: [] for name in corpora}
    for name, rows in corpora.items():
        for row in rows:
            mark = fingerprint(row.text)
            if row.split == "dev" or (row.split == "train" and mark not in seen):
                kept[name].append(row)
            seen.add(mark)
    return kept, reserved
