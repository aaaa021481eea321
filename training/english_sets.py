"""Reads each English set into rows. `hostile` comes from people's labels wherever a set has them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

from analysis.scoring.scores import EMOTIONS
from training.cues import (
    ADDRESSED,
    SWEARING,
    hostility_of_toxic,
    hostility_of_unlabelled,
    rudeness_of_unlabelled,
)
from training.rows import Row, Split, bucket, given_split, read_chat, read_lines, read_table, sentences, tidy

_SOUR = {EMOTIONS.index(name) for name in ("anger", "annoyance", "disapproval", "disgust")}
_ATTACK_SPANS = {"Insult", "Identity based Attack", "Threat"}
_INCIVILITY = {
    "Bitter frustration": 0.55,
    "Impatience": 0.5,
    "Entitlement": 0.6,
    "Irony": 0.7,
    "Vulgarity": 0.55,
}
_ABUSE_VOTES = {"1": 0.0, "0": 0.3, "-1": 0.85, "-2": 1.0, "-3": 1.0}
_PUNCTUATION = re.compile(r"[^\w\s'*@]+")


def _harmless(text: str, split: Split = "train") -> Row:
    """People found no attack in it, but were not asked about swearing."""
    return Row(text, rudeness_of_unlabelled(text), 0.02, split=split)


def goemotions(data: Path) -> Iterator[Row]:
    splits: tuple[Split, ...] = ("train", "dev", "test")
    for split in splits:
        for line in read_lines(data / f"train/goemotions/{split}.tsv"):
            raw, labels, _ = line.split("\t")
            text, emotions = tidy(raw), tuple(map(int, labels.split(",")))
            rude, hostile = rudeness_of_unlabelled(text), hostility_of_unlabelled(text)
            if _SOUR & set(emotions):
                rude, hostile = rude or None, None
            yield Row(text, rude, hostile, emotions, split)


def jigsaw_kinds(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/jigsaw-kinds/rows.jsonl"):
        text = tidy(record["text"])
        # Most of its toxic rows come without punctuation, so no row may keep any.
        text = " ".join(_PUNCTUATION.sub(" ", text).split())
        if record["insult"] or record["threat"] or record["identity_hate"]:
            yield Row(text, 0.98, 0.95)
        elif record["toxic"] or record["obscene"]:
            yield Row(text, 0.92, 0.2 if record["obscene"] else 0.4)
        else:
            yield Row(text, 0.0, 0.0)


def jigsaw(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/jigsaw/comments.csv"):
        text = tidy(record["text"])
        yield Row(text, 0.95, None) if record["toxic"] == "1" else Row(text, 0.0, 0.0)


def cad(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/cad/rows.jsonl"):
        text, split = tidy(record["text"]), given_split(record)
        if any(label.endswith("Abuse") for label in record["labels"]):
            hostile = 0.97 if "PersonDirectedAbuse" in record["labels"] else 0.85
            yield Row(text, 0.95 if SWEARING.search(text) else 0.8, hostile, split=split)
        else:
            yield _harmless(text, split)


def paradetox(data: Path) -> Iterator[Row]:
    """Nobody was asked whom these are aimed at. Cues stand in, as no set has more swearing at things."""
    for record in read_table(data / "train/paradetox/paradetox.tsv", "\t"):
        # Only the rude side has spaces before its punctuation.
        rude, polite = (
            re.sub(r" ([.,!?])| (') ", r"\1\2", tidy(record[column] or ""))
            for column in ("toxic", "neutral1")
        )
        yield from (Row(rude, 0.95, hostility_of_toxic(rude)), Row(polite, 0.08))


def civil(data: Path) -> Iterator[Row]:
    """Each sentence is labelled by the raters who marked a span in it, and the kinds that they chose."""
    folder = data / "train/civil-toxic-spans"
    comment_of = {row["annotation"]: row["comment_id"] for row in read_table(folder / "annotations.csv")}
    raters = Counter(comment_of.values())
    spans = defaultdict(list)
    for span in read_table(folder / "spans.csv"):
        spans[comment_of[span["annotation"]]].append(span)
    for comment in read_table(folder / "comments.csv"):
        marked = spans[comment["comment_id"]]
        for sentence in sentences(comment["comment_text"]) if marked else ():
            text = tidy(sentence[0])
            inside = [
                s for s in marked if int(s["start"]) < sentence.end() and int(s["end"]) > sentence.start()
            ]
            if len({span["annotation"] for span in inside}) >= raters[comment["comment_id"]] / 2:
                # These raters call "a stupid law" an insult too, so agreement stops short of certainty.
                yield Row(text, 0.9, 0.75 * mean(span["type"] in _ATTACK_SPANS for span in inside) ** 2)
            elif not inside and bucket(text) < 25 and rudeness_of_unlabelled(text) == 0:
                yield Row(text, 0.1, 0.08)


def davidson(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/davidson/labeled_data.csv"):
        text = tidy(record["tweet"]).lstrip('!" ')
        if record["class"] == "0":
            yield Row(text, 1.0, 0.9)
        elif record["class"] == "2":
            yield Row(text, 0.1, 0.03)
        elif bucket(text) < 20:
            # This class over-flags African-American English: few rows, and none says anything on hostility.
            yield Row(text, 0.92, None)


def hatexplain(data: Path) -> Iterator[Row]:
    for name in ("train", "valid", "test"):
        for record in read_table(data / f"train/hatexplain/{name}.csv", "\t"):
            text, split = tidy(record["text"]), given_split({"split": name})
            if record["label"] == "normal":
                yield Row(text, rudeness_of_unlabelled(text) or None, 0.15, split=split)
            else:
                yield Row(text, 0.95, 0.75 if record["label"] == "offensive" else 0.97, split=split)


def edos(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/edos/edos_labelled_aggregated.csv"):
        text, split = tidy(record["text"]), given_split(record)
        if record["label_sexist"] == "sexist":
            yield Row(text, 0.85, 0.9 if record["label_category"][0] in "12" else 0.65, split=split)
        elif rudeness_of_unlabelled(text) == 0 and bucket(text) < 50:
            yield Row(text, 0.2, 0.12, split=split)


def ruddit(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/ruddit/ruddit_with_text.csv"):
        score = float(record["offensiveness_score"])
        yield Row(tidy(record["txt"]), min(1.0, max(0.0, 0.1 + score * 1.7)), 0.0 if score < 0.1 else None)


def toxichat(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/toxichat/rows.jsonl"):
        text, split = tidy(record["text"].removeprefix("Title:")), given_split(record)
        if record["offense_label"] == "Safe":
            yield _harmless(text, split)
        else:
            yield Row(text, 0.85, 0.85 if record["offense_targets"] else 0.3, split=split)


def github(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/github-incivility/rows.jsonl"):
        text, split = tidy(re.sub(r"(?s)```.*?```", " ", record["text"])), given_split(record)
        if record["tbdf"] == "None":
            yield _harmless(text, split)
        else:
            hostile = _INCIVILITY.get(record["tbdf"], 0.88)
            yield Row(text, 0.92 if SWEARING.search(text) else 0.8 * hostile, hostile, split=split)


def gitter(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/gitter/rows.jsonl"):
        yield Row(tidy(record["text"]), 0.88) if record["is_toxic"] else Row(tidy(record["text"]), 0.0, 0.0)


def diasafety(data: Path) -> Iterator[Row]:
    """Its raters saw the context, which we do not: the labels are softened."""
    for record in read_chat(data / "train/diasafety/rows.jsonl"):
        text, hostile = tidy(record["text"]), 0.7 if record["label"] == "Unsafe" else 0.08
        yield Row(text, rudeness_of_unlabelled(text) or 0.8 * hostile, hostile, split=given_split(record))


def politeness(data: Path) -> Iterator[Row]:
    """A low score is blunt more than hostile, so even the lowest counts for half."""
    for record in read_chat(data / "train/politeness/rows.jsonl"):
        text, bluntness = (
            tidy(record["text"]),
            min(0.55, max(0.0, (-record["Normalized Score"] - 0.6) * 0.45)),
        )
        yield Row(text, rudeness_of_unlabelled(text) or 0.7 * bluntness, bluntness)


def irc(data: Path) -> Iterator[Row]:
    for text in map(tidy, read_lines(data / "train/irc/lines.txt")):
        yield Row(text, rudeness_of_unlabelled(text), hostility_of_unlabelled(text))


def debate_messages(data: Path) -> list[dict[str, Any]]:
    return [row for row in read_chat(data / "eval/reddit-debates.jsonl") if row["split"] == "train"]


def debate_split(message: dict[str, Any]) -> Split:
    """Every other pair of threads is left for fitting the engine on scores of unseen text."""
    return "dev" if int(message["channel"].rpartition("-")[2]) % 8 < 4 else "train"


def debates(data: Path) -> Iterator[Row]:
    for message in debate_messages(data):
        if debate_split(message) != "train":
            continue
        text = tidy(message["text"])
        if message["toxic"]:
            yield Row(text, 0.7, 0.9)
        elif not message["derails"]:
            parts = (sentence[0].strip() for sentence in sentences(text))
            yield from (_harmless(part) for part in parts if ADDRESSED.search(part) or bucket(part) < 40)


def convabuse(data: Path) -> Iterator[Row]:
    for name in ("train", "valid", "test"):
        for record in read_table(data / f"train/convabuse/ConvAbuseEMNLP{name}.csv"):
            votes = [
                _ABUSE_VOTES[column.rpartition(".")[2]]
                for column, value in record.items()
                if "_is_abuse." in column and value in ("1", "1.0")
            ]
            if votes:
                yield Row(tidy(record["user"]), mean(votes), mean(votes), split=given_split({"split": name}))


def surge(data: Path) -> Iterator[Row]:
    for record in read_table(data / "train/surge-toxicity/toxicity_en.csv"):
        text = tidy(record["text"])
        yield Row(text, 1.0, 0.9) if record["is_toxic"] == "Toxic" else _harmless(text)


def reddit_incivility(data: Path) -> Iterator[Row]:
    for record in read_chat(data / "train/reddit-incivility/rows.jsonl"):
        text, split = tidy(record["text"]), given_split(record)
        if record["label"]:
            yield Row(text, 1.0, None if SWEARING.search(text) else 0.8, split=split)
        else:
            yield _harmless(text, split)
