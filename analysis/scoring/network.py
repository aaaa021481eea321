"""Runs the model's files on normalised text. Training calibrates on this very code."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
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

    encoder: NDArray[np.float32]
    ngrams: NDArray[np.float32]
    pieces: int
    chinese: bool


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

    def read(self, texts: Sequence[str]) -> list[list[Evidence]]:
        """Return the evidence of each window of each text."""
        cuts = [self._windower.cut(text) for text in texts]
        windows = [window for cut in cuts for window in cut]
        # One window a run: int8 scales are set per run, so sharing one would let a neighbour move a score.
        evidence = self._pool.map(self._weigh, windows) if len(windows) > 1 else map(self._weigh, windows)
        return [[next(evidence) for _ in cut] for cut in cuts]

    def _weigh(self, window: list[int]) -> Evidence:
        (logits,) = self._session.run(None, {"ids": np.array([window], np.int64)})
        text = self._windower.spell(window)
        buckets = hash_ngrams(text)
        ngrams = self._ngram_weights[buckets].sum(0, dtype=np.float32) / np.float32(len(buckets) ** 0.5)
        return Evidence(logits[0], ngrams, len(window), is_chinese(text))
