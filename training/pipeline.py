"""The whole recipe. Each step keeps its result in the run's folder, so a stopped run goes on where it was."""

import logging
import pickle
import random
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import torch
from torch import Tensor
from transformers import AutoModel

from analysis.scoring.ngrams import BUCKETS
from analysis.scoring.windows import Windower
from training import written
from training.calibration import calibrate
from training.corpora import MIX
from training.encoder import BASE_MODEL, Encoder
from training.export import export_lstm, export_network, to_int8
from training.extra_emotions import cued_chinese, with_anger
from training.fitting import Schedule, fit
from training.lstm import Lstm
from training.ngram_model import fit_ngrams, ngram_features
from training.preparation import Prepared, prepare
from training.rows import Row, targets_of
from training.selection import choose
from training.short_chat import short_rows
from training.variation import vary

log = logging.getLogger(__name__)
T = TypeVar("T")

_EMOTION_PASSES = 5
# How many times its budget each network reads of a source.
_ENCODER_MULTIPLE, _FINISHING_MULTIPLE, _LSTM_MULTIPLE = 1.5, 0.16, 4
_EMOTION_BUCKETS = BUCKETS // 4


def build_model(data: Path, run: Path, out: Path, seed: int, share: float = 1.0) -> None:
    folder = run / "model"
    folder.mkdir(parents=True, exist_ok=True)
    log.info("Preparing the rows")
    prepared = _kept(run / "rows.pickle", lambda: prepare(data, folder, share, seed))
    base = AutoModel.from_pretrained(BASE_MODEL)
    vectors = base.embeddings.word_embeddings.weight.data[prepared.kept_pieces]
    pieces, scales = to_int8(vectors.numpy(), 1)
    np.save(folder / "pieces.npy", pieces)
    np.save(folder / "piece_scales.npy", scales)

    steps = _Steps(prepared, vectors, run, seed, share)
    export_network(steps.train_encoder(base), folder / "encoder.onnx")
    export_lstm(steps.train_lstm(), folder / "lstm.onnx")
    log.info("Fitting the n-grams")
    for name, make in (("emotion_ngrams", steps.emotion_ngrams), ("offence_ngrams", steps.offence_ngrams)):
        # Calibration refits each output's scale, so the int8 scales need not be kept.
        np.save(folder / f"{name}.npy", to_int8(_kept(run / f"{name}.pickle", make), 0)[0])
    log.info("Calibrating")
    calibrate(folder, prepared.dev, share)
    # Only a finished model replaces the one in use.
    shutil.copytree(folder, out, dirs_exist_ok=True)
    log.info("Wrote %s", out)


class _Steps:
    def __init__(self, prepared: Prepared, vectors: Tensor, run: Path, seed: int, share: float) -> None:
        self._reserved, self._share = prepared.reserved, share
        self._train, self._vectors, self._run, self._seed = prepared.train, vectors, run, seed
        self._windower = Windower(run / "model/tokenizer.json")
        self._rare_words = prepared.words[len(prepared.words) // 4 :]
        thousands = {reader.__name__: size for reader, size in MIX.items()}
        thousands |= {group: size for group, (_, size) in written.GROUPS.items()}
        self._budgets = {name: size * 1000 * share for name, size in thousands.items()}

    def train_encoder(self, base: Any) -> Encoder:
        rows, pieces = self._windows(self._varied(self._chosen(_ENCODER_MULTIPLE)))
        log.info("Training the encoder on %d rows, %d pieces", len(rows), sum(map(len, pieces)))
        torch.manual_seed(self._seed)
        encoder = Encoder(base)
        schedule = Schedule(
            1e-4, 1e-3, batch_pieces=300, batches_per_step=3, weight_decay=0.01, seed=self._seed
        )
        fit(encoder, self._vectors, pieces, targets_of(rows)[:, -2:], schedule, self._run / "encoder.pt")
        # It ends on a fresh draw of every source, a third of it lines as short as chat's.
        rows, pieces = self._windows(self._varied(self._chosen(_FINISHING_MULTIPLE, draw=1) + self._short(1)))
        log.info("Finishing the encoder on %d rows, %d pieces", len(rows), sum(map(len, pieces)))
        schedule = replace(schedule, rate=4e-5, pool_rate=2e-4, batches_per_step=4, batch_pieces=225)
        fit(encoder, self._vectors, pieces, targets_of(rows)[:, -2:], schedule, self._run / "finished.pt")
        return encoder

    def train_lstm(self) -> Lstm:
        chooser = random.Random(self._seed)
        offence = [with_anger(row, chooser) for row in self._chosen(_LSTM_MULTIPLE) + self._short(3)]
        chinese = cued_chinese(self._rows("cold") + self._rows("short_chinese"))
        feelings = (self._rows("goemotions") + self._rows("feelings") + chinese) * _EMOTION_PASSES
        # Emotions are not varied: punctuation and an added "lol" would change them.
        rows, pieces = self._windows(self._varied(offence) + feelings)
        log.info("Training the LSTM on %d rows, %d pieces", len(rows), sum(map(len, pieces)))
        targets = targets_of(rows)
        shares = np.nanmean(targets[:, :-2], axis=0).clip(1e-4)
        lift_rare_emotions = torch.tensor([*((1 - shares) / shares) ** 0.3, 1.0, 1.0], dtype=torch.float32)
        torch.manual_seed(self._seed)
        lstm = Lstm(self._vectors)
        schedule = Schedule(
            3e-3, 3e-3, batch_pieces=900, batches_per_step=2, weight_decay=0.05, seed=self._seed
        )
        fit(lstm, self._vectors, pieces, targets, schedule, self._run / "lstm.pt", lift_rare_emotions)
        return lstm

    def emotion_ngrams(self) -> Any:
        rows = self._rows("goemotions") + self._rows("feelings")
        features = ngram_features([row.text for row in rows], _EMOTION_BUCKETS)
        return fit_ngrams(features, targets_of(rows)[:, :-2], 5.0, self._seed)[0]

    def offence_ngrams(self) -> Any:
        rows = self._varied([row for name in self._train for row in self._rows(name)] + self._short(3))
        return fit_ngrams(
            ngram_features([row.text for row in rows]), targets_of(rows)[:, -2:], 3.0, self._seed
        )[0]

    def _rows(self, source: str) -> list[Row]:
        return [candidate.row for candidate in self._train[source]]

    def _short(self, draws: int) -> list[Row]:
        chooser = random.Random(self._seed)
        return [
            row for _ in range(draws) for row in short_rows(self._train, self._reserved, self._share, chooser)
        ]

    def _chosen(self, multiple: float, draw: int = 0) -> list[Row]:
        dice = np.random.default_rng(self._seed + draw)
        return [
            row
            for name, size in self._budgets.items()
            for row in choose(self._train[name], size * multiple, dice)
        ]

    def _varied(self, rows: list[Row]) -> list[Row]:
        chooser = random.Random(self._seed)
        return [replace(row, text=vary(row.text, self._rare_words, chooser)) for row in rows]

    def _windows(self, rows: list[Row]) -> tuple[list[Row], list[list[int]]]:
        cuts = [(row, cut[0]) for row in rows if len(cut := self._windower.cut(row.text)) == 1]
        return [row for row, _ in cuts], [window for _, window in cuts]


def _kept(path: Path, make: Callable[[], T]) -> T:
    if not path.exists():
        partial = path.with_suffix(".partial")
        partial.write_bytes(pickle.dumps(make()))
        partial.replace(path)
    result: T = pickle.loads(path.read_bytes())
    return result
