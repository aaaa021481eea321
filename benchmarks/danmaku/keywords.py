"""Disguised insults, beside a keyword list: `python -m benchmarks.danmaku.keywords --data DIR`.

So that the list is no straw man, it is learned from training data: every word used ten times or more,
nine times in ten in a rude text. English words match whole and in any case, Chinese ones anywhere.
"""

import csv
import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import click
import rjieba

from analysis.danmaku.filtering import DEFAULT_THRESHOLD, comment_rudeness
from analysis.scoring.backends import load_scorer
from benchmarks.danmaku.corpus import from_files, game_chat, smartbullets
from benchmarks.scorer.disguises import DISGUISES

_SAMPLE = 300
_ENGLISH_WORD = re.compile("[a-z]{3,}")
_CHINESE_WORD = re.compile("[\u3400-\u9fff]{2,}")

Judge = Callable[[list[str]], list[bool]]


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _learn(texts: Iterable[tuple[Iterable[str], bool]]) -> set[str]:
    uses: Counter[str] = Counter()
    rude_uses: Counter[str] = Counter()
    for words, is_rude in texts:
        distinct = set(words)
        uses.update(distinct)
        rude_uses.update(distinct if is_rude else ())
    return {word for word, count in uses.items() if count >= 10 and rude_uses[word] >= 0.9 * count}


def _keyword_list(data: Path) -> Judge:
    jigsaw = (row for path in sorted((data / "train/jigsaw").glob("*.csv")) for row in _rows(path))
    english = _learn((_ENGLISH_WORD.findall(row["text"].lower()), row["toxic"] == "1") for row in jigsaw)
    chinese_texts = [
        *((rjieba.cut(row["TEXT"]), row["label"] == "1") for row in _rows(data / "train/cold/train.csv")),
        *(
            (words, label == "negative")
            for label in ("negative", "positive")
            for words in smartbullets(data, label)
        ),
    ]
    chinese = set(filter(_CHINESE_WORD.fullmatch, _learn(chinese_texts)))
    click.echo(f"The list has {len(english)} English and {len(chinese)} Chinese words.\n")
    return lambda texts: [
        not english.isdisjoint(_ENGLISH_WORD.findall(text.lower())) or any(word in text for word in chinese)
        for text in texts
    ]


def _cases(data: Path, judges: list[Judge]) -> Iterator[tuple[str, list[str]]]:
    dice = random.Random(0)

    def caught_by_both(texts: list[str]) -> list[str]:
        return [text for text, *caught in zip(texts, *(j(texts) for j in judges), strict=True) if all(caught)]

    def sample(texts: Iterable[str], count: int) -> list[str]:
        return dice.sample(sorted(set(texts)), count)

    harmless, insults = game_chat(data, for_choosing=False)
    yield "Game chat insults, as written", insults
    plain = caught_by_both(sample(insults, _SAMPLE))
    yield (
        f"Those that both catch, in {len(DISGUISES)} disguises",
        [disguise(text, dice) for disguise in DISGUISES.values() for text in plain],
    )
    for language, code in (("English", "en"), ("Chinese", "zh")):
        rows = _rows(data / f"eval/hatecheck-{code}.csv")
        misspelled = [row["test_case"] for row in rows if row["functionality"].startswith("spell_")]
        yield f"HateCheck's disguised spellings, {language}", misspelled
    cold = _rows(data / "train/cold/test.csv")
    insults = sample((row["TEXT"] for row in cold if row["label"] == "1"), _SAMPLE)
    yield "COLD's offensive posts, as written", insults
    yield (
        "Those that both catch, with marks between characters",
        [dice.choice(" .*/_").join(text) for text in caught_by_both(insults)],
    )
    yield "Harmless game chat (fewer is better)", harmless
    yield (
        "COLD's harmless posts (fewer is better)",
        sample((r["TEXT"] for r in cold if r["label"] == "0"), _SAMPLE),
    )
    yield "Real danmaku, unlabelled and mostly friendly", from_files(data)


@click.command(help=__doc__)
@click.option("--data", required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--threshold", default=DEFAULT_THRESHOLD, type=click.FloatRange(0, 1))
def main(data: Path, threshold: float) -> None:
    scorer = load_scorer()
    judges: list[Judge] = [
        lambda texts: [rude >= threshold for rude in comment_rudeness(scorer, texts)],
        _keyword_list(data),
    ]
    click.echo("| Comments | Number | Filter removes | Keyword list removes |\n|---|--:|--:|--:|")
    for name, texts in _cases(data, judges):
        shares = " | ".join(f"{sum(judge(texts)) / len(texts):.1%}" for judge in judges)
        click.echo(f"| {name} | {len(texts):,} | {shares} |")


if __name__ == "__main__":
    main()
