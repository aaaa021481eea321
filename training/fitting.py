"""The training loop: seeded, resumable, and the same result on any number of cores."""

import logging
import random
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from analysis.scoring.scores import EMOTIONS
from training.encoder import OUTPUTS, Encoder
from training.rows import Row

log = logging.getLogger(__name__)

Example = tuple[list[int], Row]

_BATCH_PIECES = 320
_BATCHES_PER_STEP = 4
_WARM_UP_STEPS = 100
_CHECKPOINT_STEPS = 100
_EMOTION_LOSS_WEIGHT = 0.5


@dataclass(frozen=True)
class Schedule:
    first_rate: float
    last_rate: float
    seed: int
    stop_after: int | None = None
    """Steps to take, if the stage hands over part-way down its slope."""


def targets_of(rows: Sequence[Row]) -> NDArray[np.float32]:
    """One column for each output, with NaN where the label is unknown."""
    targets = np.full((len(rows), OUTPUTS), np.nan, np.float32)
    for target, row in zip(targets, rows, strict=True):
        if row.emotions is not None:
            target[: len(EMOTIONS)] = [index in row.emotions for index in range(len(EMOTIONS))]
        target[-2:] = [np.nan if label is None else label for label in (row.rude, row.hostile)]
    return targets


def _equal_length_batches(pieces: Sequence[list[int]]) -> list[list[int]]:
    by_length = defaultdict(list)
    for index, ids in enumerate(pieces):
        by_length[len(ids)].append(index)
    batches = []
    for length, indexes in by_length.items():
        size = max(1, round(_BATCH_PIECES / length))
        batches += [indexes[start : start + size] for start in range(0, len(indexes), size)]
    return batches


def predict(model: Encoder, pieces: Sequence[list[int]]) -> NDArray[np.float32]:
    logits = np.empty((len(pieces), OUTPUTS), np.float32)

    def run(batch: list[int]) -> None:
        with torch.no_grad():
            logits[batch] = model(torch.tensor([pieces[index] for index in batch])).numpy()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, _equal_length_batches(pieces)))
    return logits


def _plan_steps(passes: Sequence[list[Example]], seed: int) -> list[list[list[Example]]]:
    shuffler = random.Random(seed)
    batches: list[list[Example]] = []
    for examples in passes:
        examples = shuffler.sample(examples, len(examples))
        groups = _equal_length_batches([ids for ids, _ in examples])
        shuffler.shuffle(groups)
        batches += [[examples[index] for index in group] for group in groups]
    return [batches[start : start + _BATCHES_PER_STEP] for start in range(0, len(batches), _BATCHES_PER_STEP)]


def _positive_weights(examples: list[Example]) -> Tensor:
    """Lifts rare emotions. `rude` and `hostile` stay unweighted."""
    shares = np.nanmean(targets_of([row for _, row in examples])[:, : len(EMOTIONS)], axis=0)
    return torch.tensor([*((1 - shares) / shares.clip(1e-4)) ** 0.3, 1.0, 1.0], dtype=torch.float32)


def fit(model: Encoder, passes: Sequence[list[Example]], schedule: Schedule, checkpoint: Path) -> None:
    """Train `model` in place, going on from `checkpoint` if it exists."""
    steps = _plan_steps(passes, schedule.seed)
    last = min(len(steps), schedule.stop_after or len(steps))
    heads = [*model.votes.parameters(), *model.weights.parameters()]
    body = [model.positions, *model.norm.parameters(), *model.layers.parameters()]
    parameters = [*body, *heads, model.pieces.weight]
    groups = [{"params": body, "boost": 1}, {"params": heads, "boost": 6}]
    optimizers = [
        torch.optim.AdamW(groups, betas=(0.9, 0.99), weight_decay=0.01, fused=True),
        torch.optim.SparseAdam([{"params": [model.pieces.weight], "boost": 2}]),
    ]
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        model.load_state_dict(saved["model"])
        for optimizer, state in zip(optimizers, saved["optimizers"], strict=True):
            optimizer.load_state_dict(state)
        done = saved["done"]
    positive_weights = _positive_weights(passes[0])
    label_weights = torch.tensor([_EMOTION_LOSS_WEIGHT] * len(EMOTIONS) + [1.0, 1.0])

    def gradients(batch: list[Example], seed: tuple[int, ...]) -> tuple[float, Sequence[Tensor]]:
        logits = model(torch.tensor([ids for ids, _ in batch]), np.random.default_rng(seed))
        targets = torch.from_numpy(targets_of([row for _, row in batch]))
        losses = functional.binary_cross_entropy_with_logits(
            logits, targets.nan_to_num(), pos_weight=positive_weights, reduction="none"
        )
        # A fixed divisor gives every row the same weight, however many share its batch.
        loss = (losses * label_weights * ~targets.isnan()).sum() / 64
        return loss.item(), torch.autograd.grad(loss, parameters)

    started, recent_loss = time.monotonic(), 0.0
    # A thread for each batch loses less to a busy machine than threads inside each multiplication.
    with ThreadPoolExecutor(2) as pool:
        for step in range(done, last):
            seeds = [(schedule.seed, step, part) for part in range(len(steps[step]))]
            losses, parts = zip(*pool.map(gradients, steps[step], seeds), strict=True)
            for parameter, (total, *others) in zip(parameters, zip(*parts, strict=True), strict=True):
                for other in others:
                    total.add_(other)
                parameter.grad = total
            torch.nn.utils.clip_grad_norm_([*body, *heads], 2.0)
            rate = schedule.first_rate + (schedule.last_rate - schedule.first_rate) * step / len(steps)
            for optimizer in optimizers:
                for group in optimizer.param_groups:
                    group["lr"] = rate * group["boost"] * min(1, (step + 1) / _WARM_UP_STEPS)
                optimizer.step()
            recent_loss += sum(losses)
            if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == last:
                states = [optimizer.state_dict() for optimizer in optimizers]
                partial = checkpoint.with_suffix(".partial")
                torch.save({"model": model.state_dict(), "optimizers": states, "done": step + 1}, partial)
                partial.replace(checkpoint)
                elapsed = time.monotonic() - started
                log.info("step %d of %d, loss %.1f, %.0f s", step + 1, last, recent_loss, elapsed)
                recent_loss = 0.0
