"""Which sources are learned from, which only calibrate, and what is never seen."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from training import english_sets as english
from training import other_sets as other
from training.rows import Row, fingerprint, read_chat, read_table

Reader = Callable[[Path], Iterator[Row]]

# Each source and its budget, in thousands of word pieces. Only the n-grams read every row.
# Where two sources share a text, the earlier one's labels stand.
MIX: dict[Reader, int] = {
    english.goemotions: 25, english.jigsaw_kinds: 105, english.jigsaw: 40, english.cad: 130,
    english.civil: 75, english.paradetox: 25, english.davidson: 30, english.hatexplain: 25,
    english.edos: 25, english.ruddit: 50, english.toxichat: 45, english.github: 40, english.gitter: 40,
    english.diasafety: 20, english.politeness: 25, english.irc: 30, english.debates: 50,
    other.german: 75, other.spanish: 75, other.portuguese: 55, other.french: 30, other.russian: 40,
    other.turkish: 70, other.korean_swearing: 30, other.korean_news: 45, other.cold: 80,
    other.short_chinese: 20, other.written_chat: 110,
}  # fmt: skip
# Left out whole: a split of a source that was learned from would flatter whatever memorises best.
# The numbers are their weights in calibration; the last two have noisy labels.
LEFT_OUT: dict[Reader, int] = {
    english.surge: 700, english.reddit_incivility: 2000, english.convabuse: 1000,
    other.french_tweets: 100, other.swsr: 200,
}  # fmt: skip
READERS = (*MIX, *LEFT_OUT)
ENGLISH = tuple(reader.__name__ for reader in MIX if reader.__module__ == english.__name__)
_LONGEST_TEXT = 900
_NO_TEXT = ("", "[removed]", "[deleted]")


def evaluation_texts(data: Path) -> Iterator[str]:
    for name in ("game-chat", "discord-everyday", "reddit-debates", "wikipedia-talk"):
        yield from (r["text"] for r in read_chat(data / f"eval/{name}.jsonl") if r.get("split") != "train")
    for language in ("en", "zh"):
        yield from (row["test_case"] for row in read_table(data / f"eval/hatecheck-{language}.csv"))
    for post in json.loads((data / "eval/smp2020-emotion-zh.json").read_text(encoding="utf-8")):
        yield post["content"]


def load_corpora(data: Path) -> tuple[dict[str, list[Row]], set[str]]:
    """Return each source's train and dev rows, and the fingerprints that must never be trained on."""
    corpora: dict[str, list[Row]] = {}
    for reader in READERS:
        rows = [row for row in reader(data) if row.text not in _NO_TEXT and len(row.text) <= _LONGEST_TEXT]
        if reader in LEFT_OUT:
            rows = [row if row.split == "test" else replace(row, split="dev") for row in rows]
        corpora[reader.__name__] = rows
    reserved = set(map(fingerprint, evaluation_texts(data)))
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
