"""From the sources to normalised rows of one window each, with the word list and the vocabulary."""

import random
from dataclasses import dataclass, replace
from pathlib import Path

from transformers import AutoTokenizer

from analysis.scoring.normaliser import Normaliser
from analysis.scoring.windows import Windower
from training import written
from training.corpora import ENGLISH, load_corpora
from training.encoder import BASE_MODEL
from training.rows import Row, Split, fingerprint
from training.selection import Candidate, scout
from training.vocabulary import prune_vocabulary
from training.word_list import list_words

_ROWS_FOR_VOCABULARY = 6000
_WRITTEN_ROUNDS = 2


@dataclass(frozen=True)
class Prepared:
    train: dict[str, list[Candidate]]
    dev: dict[str, list[Row]]
    words: list[str]
    kept_pieces: list[int]
    """Each of our word pieces' id in the base model."""
    reserved: set[str]
    """The fingerprints of texts that must never be trained on."""


def _split(sources: dict[str, list[Row]], split: Split) -> dict[str, list[Row]]:
    parts = {name: [row for row in rows if row.split == split] for name, rows in sources.items()}
    return {name: rows for name, rows in parts.items() if rows}


def prepare(data: Path, folder: Path, share: float, seed: int) -> Prepared:
    """Also writes words.txt and tokenizer.json into `folder`."""
    chooser = random.Random(seed)
    sources, reserved = load_corpora(data)
    train, dev = _split(sources, "train"), _split(sources, "dev")
    for group, (files, _) in written.GROUPS.items():
        rows = written.written_rows(chooser, files * _WRITTEN_ROUNDS)
        train[group] = [row for row in rows if fingerprint(row.text) not in reserved]
    train = {name: chooser.sample(rows, max(1, round(len(rows) * share))) for name, rows in train.items()}

    words = list_words(
        (row.text for name in ENGLISH for row in train[name]),
        written.written_words(),
        (row.text for name, rows in train.items() if name not in ENGLISH for row in rows),
    )
    (folder / "words.txt").write_text("\n".join(words) + "\n", encoding="utf-8")
    normalise = Normaliser(words).normalise
    for corpora in (train, dev):
        for name, source in corpora.items():
            corpora[name] = [replace(row, text=text) for row in source if (text := normalise(row.text))]

    sample = [row.text[:300] for rows in train.values() for row in rows[:_ROWS_FOR_VOCABULARY]]
    tokenizer, kept = prune_vocabulary(AutoTokenizer.from_pretrained(BASE_MODEL).backend_tokenizer, sample)
    (folder / "tokenizer.json").write_text(tokenizer.to_str(), encoding="utf-8")
    return Prepared(scout(train, Windower(folder / "tokenizer.json"), seed), dev, words, kept, reserved)
