"""Runs the model's files on normalised text. Training calibrates on this very code."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from analysis.scoring.ngrams import hash_ngrams, is_chinese
from analysis.scoring.windows import Windower

_MOST_DEFAULT_THREADS = 4


@dataclass(frozen=True, slots=True)
class Evidence:
    """What one window says about each output (the emotions, `rude`, `hostile`), before calibration."""

    encoder: NDArray[np.float32] | None
    """None if the caller found the n-grams enough."""
    ngrams: NDArray[np.float32]
    pieces: int
    chinese: bool


Screen = Callable[[Evidence], bool]


def _default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_DEFAULT_THREADS)


class Network:
    def __init__(self, folder: Path, threads: int | None = None) -> None:
        self._pool = ThreadPoolExecutor(threads or _default_threads(), "scorer")
        self._windower = Windower(folder / "tokenizer.json")
        self._ngram_weights = np.load(folder / "ngrams.npy", mmap_mode="r").view(np.ndarray)
        options = onnxruntime.SessionOptions()
        # A window is too short to share out: a thread for each takes far less processor time.
        options.intra_op_num_threads = 1
        # The graph is already fused, and further fusion picks a slower layer norm.
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        self._session = onnxruntime.InferenceSession(
            str(folder / "encoder.onnx"), options, providers=["CPUExecutionProvider"]
        )

    def read(self, texts: Sequence[str], is_enough: Screen | None = None) -> list[list[Evidence]]:
        """Return the evidence of each window of each text."""
        cuts = [self._windower.cut(text) for text in texts]
        windows = [window for cut in cuts for window in cut]
        evidence = list(map(self._count_ngrams, windows))
        wanted = [at for at, found in enumerate(evidence) if not (is_enough and is_enough(found))]
        # Only the encoder goes to the threads: it alone frees the GIL. Longest first, to end together.
        wanted.sort(key=lambda at: -len(windows[at]))
        run_each = self._pool.map if len(wanted) > 1 else map
        for at, logits in zip(wanted, run_each(self._encode, [windows[at] for at in wanted]), strict=True):
            evidence[at] = replace(evidence[at], encoder=logits)
        in_order = iter(evidence)
        return [[next(in_order) for _ in cut] for cut in cuts]

    def _count_ngrams(self, window: list[int]) -> Evidence:
        text = self._windower.spell(window)
        buckets = hash_ngrams(text)
        ngrams = self._ngram_weights[buckets].sum(0, dtype=np.float32) / np.float32(len(buckets) ** 0.5)
        return Evidence(None, ngrams, len(window), is_chinese(text))

    def _encode(self, window: list[int]) -> NDArray[np.float32]:
        # One window a run: int8 scales are set per run, so sharing one would let a neighbour move a score.
        (logits,) = self._session.run(None, {"ids": np.array([window], np.int64)})
        return np.asarray(logits[0], np.float32)
