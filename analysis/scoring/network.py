"""Runs the model's files on normalised text. Training calibrates on this very code."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from analysis.scoring.ngrams import hash_many, is_chinese, sum_weights
from analysis.scoring.windows import Windower

_MOST_DEFAULT_THREADS = 4

Logits = NDArray[np.float32]


@dataclass(frozen=True, slots=True)
class Evidence:
    """What one window says about each output (the emotions, `rude`, `hostile`), before calibration."""

    encoder: Logits | None
    """For `rude` and `hostile` alone. None if the caller found the rest enough."""
    ngrams: Logits
    pieces: int
    chinese: bool
    lstm: Logits | None = None
    text: str = ""


Screen = Callable[[Evidence], bool]


def _default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_DEFAULT_THREADS)


def _mapped(path: Path) -> NDArray[Any]:
    """Only the rows that are used take memory."""
    return np.asarray(np.load(path, mmap_mode="r"))


def _session(path: Path) -> Any:
    options = onnxruntime.SessionOptions()
    # A window is too short to share out: a thread for each takes far less processor time.
    options.intra_op_num_threads = 1
    # The graph is already fused, and further fusion picks a slower layer norm.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    return onnxruntime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"])


class Network:
    def __init__(self, folder: Path, threads: int | None = None) -> None:
        threads = threads or _default_threads()
        self._pool = ThreadPoolExecutor(threads, "scorer") if threads > 1 else None
        # First, so that the tokenizer reuses the memory that loading these frees.
        self._encoder = _session(folder / "encoder.onnx")
        self._lstm = _session(folder / "lstm.onnx")
        self._windower = Windower(folder / "tokenizer.json")
        self._emotion_ngrams = _mapped(folder / "emotion_ngrams.npy")
        self._offence_ngrams = _mapped(folder / "offence_ngrams.npy")
        self._pieces = _mapped(folder / "pieces.npy")
        self._piece_scales = _mapped(folder / "piece_scales.npy")

    def read(self, texts: Sequence[str], is_enough: Screen | None = None) -> list[list[Evidence]]:
        """Return the evidence of each window of each text. Windows that pass `is_enough` skip the encoder."""
        if not texts:
            return []
        cuts = [self._windower.cut(text) for text in texts]
        windows = [window for cut in cuts for window in cut]
        spelled = [
            text if len(cut) == 1 else self._windower.spell(window)
            for text, cut in zip(texts, cuts, strict=True)
            for window in cut
        ]
        hashed = hash_many(spelled)
        ngrams = np.hstack(
            [sum_weights(self._emotion_ngrams, *hashed), sum_weights(self._offence_ngrams, *hashed)]
        )
        evidence: list[Evidence] = []
        pending: dict[int, Future[Logits]] = {}
        for window, text, sums in zip(windows, spelled, ngrams, strict=True):
            found = Evidence(None, sums, len(window), is_chinese(text), self._run(self._lstm, window), text)
            if is_enough is None or not is_enough(found):
                # Only the encoder goes to the threads: it alone frees the GIL for long.
                if self._pool and len(windows) > 1:
                    pending[len(evidence)] = self._pool.submit(self._run, self._encoder, window)
                else:
                    found = replace(found, encoder=self._run(self._encoder, window))
            evidence.append(found)
        for at, logits in pending.items():
            evidence[at] = replace(evidence[at], encoder=logits.result())
        in_order = iter(evidence)
        return [[next(in_order) for _ in cut] for cut in cuts]

    def read_ngrams(self, texts: Sequence[str]) -> Logits:
        """What the n-grams alone say of each whole text's `rude` and `hostile`."""
        return sum_weights(self._offence_ngrams, *hash_many(texts)) if texts else np.zeros((0, 2), np.float32)

    def _run(self, session: Any, window: list[int]) -> Logits:
        # One window a run: int8 scales are set per run, so sharing one would let a neighbour move a score.
        ids = np.array([window])
        (logits,) = session.run(None, {"vectors": self._pieces[ids] * self._piece_scales[ids]})
        return np.asarray(logits[0], np.float32)
