"""Speed, size and memory beside roberta-base: `python -m benchmarks.scorer.speed --data DIR`.

Needs the `transformers` extra and Linux. Each side runs in its own process, in turns, on the same
messages and all cores. The peer's head is untrained, which costs the same time as a trained one.
"""

import json
import random
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import click

_PEER = "FacebookAI/roberta-base"
_PEER_BATCH = 32
_MESSAGES = 192
_ROUNDS = 3
_LEAST_SECONDS = 2


def _load(side: str) -> Callable[[list[str]], object]:
    if side == "ours":
        from analysis.scoring.backends import load_scorer

        return load_scorer().score
    from transformers import pipeline

    peer = pipeline("text-classification", _PEER, top_k=None, device="cpu")
    return lambda texts: peer(texts, batch_size=_PEER_BATCH, truncation=True)


def _rate(score: Callable[[list[str]], object], calls: list[list[str]]) -> float:
    started, done = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - started) < _LEAST_SECONDS:
        for texts in calls:
            score(texts)
            done += len(texts)
    return done / elapsed


def _measure(side: str, texts: list[str]) -> dict[str, float]:
    score = _load(side)
    score(texts[:8])
    figures = {
        "single": _rate(score, [[text] for text in texts]),
        "batched": _rate(score, [texts]),
        "batched, sorted by length": _rate(score, [sorted(texts, key=len)]),
    }
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return figures | {"peak MB": int(peak) * 1024 / 1e6}


@click.command()
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
@click.option("--side", type=click.Choice(["ours", "peer"]), hidden=True)
def main(data: Path, side: str | None) -> None:
    if side:
        lines = (data / "eval/discord-everyday.jsonl").read_text(encoding="utf-8").strip().split("\n")
        # Distinct texts, since our scorer reads a repeat only once.
        texts = sorted({json.loads(line)["text"] for line in lines})
        click.echo(json.dumps(_measure(side, random.Random(0).sample(texts, _MESSAGES))))
        return
    runs: dict[str, list[dict[str, float]]] = {"ours": [], "peer": []}
    for _ in range(_ROUNDS):
        for name, results in runs.items():
            command = [sys.executable, "-m", "benchmarks.scorer.speed", "--data", str(data), "--side", name]
            results.append(json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))
    click.echo(f"{'messages a second, median':<28}{'ours':>8}{'peer':>8}{'ratio':>8}  each round")
    for figure in runs["ours"][0]:
        ours, peer = ([run[figure] for run in runs[name]] for name in runs)
        rounds = " ".join(f"{one / other:.3g}" for one, other in zip(ours, peer, strict=True))
        ratio = median(ours) / median(peer)
        click.echo(f"{figure:<28}{median(ours):8.0f}{median(peer):8.1f}{ratio:8.3g}  {rounds}")
    from analysis.scoring.builtin import MODEL_FOLDER

    click.echo(f"model files: {sum(file.stat().st_size for file in MODEL_FOLDER.iterdir()) / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
