"""The stages in order. Each keeps a checkpoint in the run's folder, so a stopped run goes on where it was."""

import logging
from pathlib import Path

import numpy as np
import torch
from transformers import AutoTokenizer

from analysis.scoring.normaliser import Normaliser
from analysis.scoring.windows import Windower
from training.calibration import calibrate
from training.chat_stage import CHAT, STAGES, chat_passes, mine_debates, normalised, written_rounds
from training.corpora import load_corpora, read_chat
from training.encoder import BASE_MODEL, Encoder
from training.export import export_network, to_int8
from training.fitting import Schedule, fit, targets_of
from training.ngram_model import fit_ngrams
from training.public_stage import public_passes
from training.rows import Row, fingerprint
from training.vocabulary import prune_vocabulary
from training.word_list import list_words
from training.written import written_words

log = logging.getLogger(__name__)

# Later stages improve hostility but overfit the emotions; on dev data, a blend of weights keeps most of both.
_SHARE_OF_CHAT_STAGE = 0.4


def _only(split: str, rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.split == split]


def build_model(data: Path, run: Path, out: Path, seed: int) -> None:
    run.mkdir(parents=True, exist_ok=True)
    out.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(seed)
    log.info("Reading the corpora")
    corpora, reserved = load_corpora(data)
    texts = [row.text for rows in corpora.values() for row in _only("train", rows)]
    tokenizer, kept = prune_vocabulary(AutoTokenizer.from_pretrained(BASE_MODEL).backend_tokenizer, texts)
    model = Encoder(kept)

    log.info("Training on the public corpora")
    schedule = Schedule(1.7e-4, 5e-5, seed, stop_after=2100)
    fit(model, public_passes(corpora, tokenizer, seed), schedule, run / "public.pt")

    words = list_words(texts, written_words())
    (out / "words.txt").write_text("\n".join(words) + "\n", encoding="utf-8")
    (out / "tokenizer.json").write_text(tokenizer.to_str(), encoding="utf-8")
    normaliser, windower = Normaliser(words), Windower(out / "tokenizer.json")
    corpora = normalised(corpora, normaliser)
    corpora["clauses"] = [
        row for row in corpora["clauses"] if row.split == "dev" or fingerprint(row.text) not in reserved
    ]
    for stage in STAGES:
        log.info("Training on %s", stage.name)
        written = written_rounds(corpora, stage, reserved, normaliser, seed)
        found = mine_debates(data, model, normaliser, windower)
        mined = [row for row in found if fingerprint(row.text) not in reserved]
        passes = chat_passes(corpora, stage, written, mined, windower, seed)
        fit(model, passes, Schedule(stage.first_rate, 0, seed), run / f"{stage.name}.pt")
    earlier = torch.load(run / f"{CHAT.name}.pt")["model"]
    for name, weights in model.state_dict().items():
        weights.lerp_(earlier[name], _SHARE_OF_CHAT_STAGE)
    export_network(model, out / "encoder.onnx")

    log.info("Fitting the n-grams")
    corpora |= {"written": [row for rows in written for row in rows], "mined": mined}
    rows = [row for rows in corpora.values() for row in _only("train", rows)]
    ngrams = fit_ngrams([row.text for row in rows], targets_of(rows), seed)
    # Calibration refits each output's scale, so the int8 scales need not be kept.
    np.save(out / "ngrams.npy", to_int8(ngrams, 0)[0])

    log.info("Calibrating")
    everyday = [message["text"] for message in read_chat(data / "eval/discord-everyday.jsonl")]
    dev = {name: _only("dev", rows) for name, rows in corpora.items()}
    calibrate(out, dev, everyday[: len(everyday) // 2])
