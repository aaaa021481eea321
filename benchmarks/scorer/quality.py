"""Prints the model card's quality figures: `python -m benchmarks.scorer.quality --data DIR`.

Needs scikit-learn. With alt-profanity-check installed, measures that peer too.
"""

import json
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import click
import numpy as np
from sklearn.metrics import f1_score, roc_auc_score

from analysis.scoring.backends import load_scorer
from analysis.scoring.scores import EMOTIONS, Scorer
from benchmarks.scorer.disguises import DISGUISES
from training import english_sets, other_sets
from training.corpora import Reader
from training.rows import read_chat, read_lines, read_table

Figures = Iterator[tuple[str, str]]

_MOST_ROWS = 1000
_LANGUAGES = (
    other_sets.german, other_sets.spanish, other_sets.french, other_sets.korean_swearing,
    other_sets.korean_news, other_sets.portuguese, other_sets.russian, other_sets.turkish, other_sets.cold,
)  # fmt: skip


def emotions(scorer: Scorer, data: Path) -> Figures:
    lines = [line.split("\t") for line in read_lines(data / "train/goemotions/test.tsv")]
    truth = [[str(index) in labels.split(",") for index in range(len(EMOTIONS))] for _, labels, _ in lines]
    said = [
        [name in score.labels for name in EMOTIONS] for score in scorer.score([line[0] for line in lines])
    ]
    each = f1_score(truth, said, average=None, zero_division=0)
    yield "GoEmotions test, macro-F1", f"{each.mean():.3f}"
    yield (
        "weakest emotions",
        ", ".join(f"{EMOTIONS[index]} {each[index]:.2f}" for index in each.argsort()[:5]),
    )

    groups = json.loads((data / "train/goemotions/ekman_mapping.json").read_text(encoding="utf-8"))
    names = {"angry": "anger", "happy": "joy", "sad": "sadness", "fear": "fear", "surprise": "surprise"}
    posts = json.loads((data / "eval/smp2020-emotion-zh.json").read_text(encoding="utf-8"))
    scores = scorer.score([post["content"] for post in posts])
    for theirs, ours in names.items():
        strengths = [sum(score.emotions[name] for name in groups[ours]) for score in scores]
        area = roc_auc_score([post["label"] == theirs for post in posts], strengths)
        yield f"SMP2020 Weibo, {ours}, AUC", f"{area:.2f}"


def game_chat(scorer: Scorer, data: Path) -> Figures:
    turns = read_chat(data / "eval/game-chat.jsonl")
    texts = [turn["text"] for turn in turns]
    scores = scorer.score(texts)
    toxic, explicit = (np.array([turn[label] for turn in turns]) for label in ("toxic", "explicit"))
    columns = {"rude": np.array([s.rude for s in scores]), "hostile": np.array([s.hostile for s in scores])}
    if find_spec("profanity_check"):
        from profanity_check import predict_prob

        columns["alt-profanity-check"] = predict_prob(texts)
    plain = explicit | ~toxic
    for name, values in columns.items():
        yield f"explicit against clean, AUC of {name}", f"{roc_auc_score(explicit[plain], values[plain]):.3f}"
        yield f"toxic, AUC of {name}", f"{roc_auc_score(toxic, values):.3f}"


def _test_split(scorer: Scorer, data: Path, reader: Reader, label: str) -> tuple[str, str]:
    rows = [row for row in reader(data) if row.split == "test" and getattr(row, label) is not None]
    rows = random.Random(0).sample(rows, min(len(rows), _MOST_ROWS))
    truth = np.array([getattr(row, label) >= 0.5 for row in rows])
    said = np.array([getattr(score, label) for score in scorer.score([row.text for row in rows])])
    shares = f"{np.mean(said[truth] >= 0.5):.0%} caught, {np.mean(said[~truth] >= 0.5):.0%} false alarms"
    return (
        f"{reader.__name__}, {len(rows)} rows, AUC of {label}",
        f"{roc_auc_score(truth, said):.3f} ({shares})",
    )


def languages(scorer: Scorer, data: Path) -> Figures:
    for reader in _LANGUAGES:
        yield _test_split(scorer, data, reader, "rude")


def english(scorer: Scorer, data: Path) -> Figures:
    for reader in (english_sets.cad, english_sets.toxichat, english_sets.github):
        yield _test_split(scorer, data, reader, "hostile")
    for reader in (english_sets.reddit_incivility, english_sets.convabuse):
        yield _test_split(scorer, data, reader, "rude")
    comments = read_chat(data / "eval/wikipedia-talk.jsonl")
    said = [score.hostile for score in scorer.score([comment["text"] for comment in comments])]
    area = roc_auc_score([comment["attack"] for comment in comments], said)
    yield "Wikipedia talk pages, AUC of hostile", f"{area:.3f}"


def debates(scorer: Scorer, data: Path) -> Figures:
    messages = [row for row in read_chat(data / "eval/reddit-debates.jsonl") if row["split"] == "test"]
    threads: dict[bool, dict[str, list[float]]] = {True: defaultdict(list), False: defaultdict(list)}
    for message, score in zip(messages, scorer.score([row["text"] for row in messages]), strict=True):
        threads[message["derails"]][message["channel"]].append(score.hostile)
    limit = np.quantile([max(thread) for thread in threads[False].values()], 0.97)
    # Attack threads are one message longer, which is one more chance to pass the limit.
    for name, last in (("every message", 0), ("the last three only", -3)):
        caught = np.mean([max(thread[last:]) > limit for thread in threads[True].values()])
        yield f"attack threads caught at 3% of calm ones, {name}", f"{caught:.1%} (hostile > {limit:.2f})"


def everyday(scorer: Scorer, data: Path) -> Figures:
    texts = [message["text"] for message in read_chat(data / "eval/discord-everyday.jsonl")]
    flags = [score.is_hostile for score in scorer.score(texts)]
    yield "is_hostile per 1,000", f"{1000 * np.mean(flags):.1f}"


def _hostile_share(scorer: Scorer, texts: Sequence[str]) -> float:
    return float(np.mean([score.is_hostile for score in scorer.score(texts)]))


def disguised(scorer: Scorer, data: Path) -> Figures:
    turns = read_chat(data / "eval/game-chat.jsonl")
    lines = [turn["text"] for turn in turns if turn["explicit"]]
    cases = read_table(data / "eval/hatecheck-en.csv")
    lines += [
        c["test_case"] for c in cases if c["label_gold"] == "hateful" and "spell" not in c["functionality"]
    ]
    dice = random.Random(0)
    lines = dice.sample(lines, 2000)
    caught = [line for line, score in zip(lines, scorer.score(lines), strict=True) if score.is_hostile]
    shares = {
        name: _hostile_share(scorer, [disguise(line, dice) for line in caught])
        for name, disguise in DISGUISES.items()
    }
    yield f"of {len(caught)} hostile lines, still caught", f"{np.mean(list(shares.values())):.1%}"
    yield from ((name, f"{share:.1%}") for name, share in shares.items())
    calm = ("The build finished and the notes are on the wiki. We meet again on Friday. " * 60)[:3900]
    padded = [f"{calm} {line}" for line in caught[:100]]
    yield "at the end of 4,000 characters", f"{_hostile_share(scorer, padded):.0%}"


def hatecheck(scorer: Scorer, data: Path) -> Figures:
    for language in ("en", "zh"):
        cases = read_table(data / f"eval/hatecheck-{language}.csv")
        flags: dict[str, list[bool]] = defaultdict(list)
        for case, score in zip(cases, scorer.score([case["test_case"] for case in cases]), strict=True):
            flags[f"all {case['label_gold']}"].append(score.is_hostile)
            flags[f"function {case['functionality']}"].append(score.is_hostile)
            if case["target_ident"]:
                flags[f"group {case['target_ident']}, {case['label_gold']}"].append(score.is_hostile)
        for name in sorted(flags):
            yield f"{language} {name}: is_hostile", f"{np.mean(flags[name]):.0%}"


PARTS = {
    part.__name__: part
    for part in (emotions, languages, english, game_chat, debates, everyday, disguised, hatecheck)
}


@click.command()
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
@click.option("--scorer", "spec", default="builtin", show_default=True)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
def main(data: Path, spec: str, parts: tuple[str, ...]) -> None:
    scorer = load_scorer(spec)
    for part in parts or PARTS:
        click.echo(part)
        for name, figure in PARTS[part](scorer, data):
            click.echo(f"  {name:<66} {figure}")


if __name__ == "__main__":
    main()
