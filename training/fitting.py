"""The training loop that both networks share: seeded, and resumable from its checkpoint."""

import logging
import random
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

log = logging.getLogger(__name__)

_CHECKPOINT_STEPS = 100
_WARM_UP_SHARE = 0.05


@dataclass(frozen=True)
class Schedule:
    rate: float
    pool_rate: float
    """For the last layer, which starts from nothing."""
    batch_pieces: int
    batches_per_step: int
    weight_decay: float
    seed: int


def _plan_steps(pieces: Sequence[list[int]], schedule: Schedule) -> list[list[list[int]]]:
    """Batches of rows of equal length. A step mixes several, since length goes with source and label."""
    shuffler = random.Random(schedule.seed)
    by_length = defaultdict(list)
    for index in shuffler.sample(range(len(pieces)), len(pieces)):
        by_length[len(pieces[index])].append(index)
    batches = []
    for length, indexes in by_length.items():
        size = max(1, round(schedule.batch_pieces / length))
        batches += [indexes[start : start + size] for start in range(0, len(indexes), size)]
    shuffler.shuffle(batches)
    size = schedule.batches_per_step
    return [batches[start : start + size] for start in range(0, len(batches), size)]


def fit(
    model: torch.nn.Module,
    vectors: Tensor,
    pieces: Sequence[list[int]],
    targets: NDArray[np.float32],
    schedule: Schedule,
    checkpoint: Path,
    positive_weights: Tensor | None = None,
) -> None:
    """Train `model` in place for one pass, going on from `checkpoint` if it exists. NaN targets are free."""
    steps = _plan_steps(pieces, schedule)
    groups = [
        {
            "params": [p for name, p in model.named_parameters() if name.startswith("pool") == is_pool],
            "top": top,
        }
        for is_pool, top in ((False, schedule.rate), (True, schedule.pool_rate))
    ]
    optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.99), weight_decay=schedule.weight_decay, fused=True)
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        model.load_state_dict(saved["model"])
        optimizer.load_state_dict(saved["optimizer"])
        done = saved["done"]
    model.train()
    rows_per_step = len(pieces) / len(steps)
    every = max(_CHECKPOINT_STEPS, len(steps) // 20)
    started, losses = time.monotonic(), []
    for step in range(done, len(steps)):
        torch.default_generator.manual_seed(schedule.seed * 1_000_000 + step)
        optimizer.zero_grad()
        for batch in steps[step]:
            truth = torch.from_numpy(targets[batch])
            logits = model(vectors[torch.tensor([pieces[index] for index in batch])])
            each = functional.binary_cross_entropy_with_logits(
                logits, truth.nan_to_num(), pos_weight=positive_weights, reduction="none"
            )
            # A fixed divisor gives every row the same weight, however many share its batch.
            loss = (each * ~truth.isnan()).sum() / rows_per_step
            torch.autograd.backward(loss)
            losses.append(loss.item() * schedule.batches_per_step)
        torch.nn.utils.clip_grad_norm_(model.parameters(), 2.0)
        progress = (step + 0.5) / len(steps)
        for group in optimizer.param_groups:
            group["lr"] = group["top"] * min(progress / _WARM_UP_SHARE, (1 - progress) / (1 - _WARM_UP_SHARE))
        optimizer.step()
        if (step + 1) % every == 0 or step + 1 == len(steps):
            partial = checkpoint.with_suffix(".partial")
            torch.save(
                {"model": model.state_dict(), "optimizer": optimizer.state_dict(), "done": step + 1}, partial
            )
            partial.replace(checkpoint)
            elapsed = time.monotonic() - started
            log.info("step %d of %d, loss %.3f, %.0f s", step + 1, len(steps), np.mean(losses), elapsed)
            losses = []
    model.eval()
