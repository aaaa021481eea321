"""Expands the model-written, model-labelled examples in training/examples."""

import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from analysis.scoring.scores import EMOTIONS
from training.rows import Row, Split, bucket

_FOLDER = Path(__file__).parent / "examples"
CHAT_FILES = ("hostile.txt", "harmless.txt", "feelings.txt")
FORUM_FILES = (*CHAT_FILES, "arguments.txt", "rare_feelings.txt")
ALL_FILES = (*FORUM_FILES, "video_comments.txt")
_SLOT = re.compile(r"\{(\w+)\}")
_DEV_PERCENT = 6


def _sections(name: str) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    entries: list[str] = []
    for line in (_FOLDER / name).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            entries = sections.setdefault(line.strip("[]"), [])
        elif line and not line.startswith("#"):
            entries += line.split(" | ")
    return sections


def written_rows(chooser: random.Random, files: Sequence[str] = ALL_FILES) -> Iterator[Row]:
    """Each call draws new fillings. A whole pattern is held out for dev, never some of its fillings."""
    slots = _sections("slots.txt")
    for name in files:
        for heading, patterns in _sections(name).items():
            labels = dict(field.split("=") for field in heading.split())
            rude, hostile = (float(labels[key]) if key in labels else None for key in ("rude", "hostile"))
            emotions = (
                tuple(map(EMOTIONS.index, labels["emotion"].split(","))) if "emotion" in labels else None
            )
            for pattern in patterns:
                split: Split = "dev" if emotions is None and bucket(pattern) < _DEV_PERCENT else "train"
                for _ in range(int(labels["fillings"]) if _SLOT.search(pattern) else 2):
                    text = _SLOT.sub(lambda slot: chooser.choice(slots[slot[1]]), pattern)
                    yield Row(text, rude, hostile, emotions, split)


def written_words() -> list[str]:
    """Slang that the corpora may lack, and that must not be "corrected" into something else."""
    entries = (
        entry for name in (*ALL_FILES, "slots.txt") for part in _sections(name).values() for entry in part
    )
    return [word for entry in entries for word in re.findall(r"\b[a-z]{2,}\b", _SLOT.sub("", entry))]
