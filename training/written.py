"""Expands the model-written, model-labelled examples in training/examples."""

import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from analysis.scoring.scores import EMOTIONS
from training.rows import Row

_FOLDER = Path(__file__).parent / "examples"
CHAT_FILES = ("hostile.txt", "harmless.txt", "threats.txt", "art.txt", "video_comments.txt")
FORUM_FILES = (*CHAT_FILES, "arguments.txt")
# Each group's files and its budget, in thousands of word pieces.
GROUPS = {
    "examples": (FORUM_FILES, 100),
    "japanese_examples": (("ja.txt",), 22),
    "russian_examples": (("ru.txt",), 12),
    "other_examples": (("de.txt", "es.txt", "fr.txt", "ko.txt", "pt.txt", "tr.txt"), 36),
    "feelings": (("feelings.txt", "rare_feelings.txt"), 3),
}
ALL_FILES = tuple(name for files, _ in GROUPS.values() for name in files)
_SLOT = re.compile(r"\{(\w+)\}")


def _sections(name: str) -> list[tuple[str, list[str]]]:
    sections: list[tuple[str, list[str]]] = []
    for line in (_FOLDER / name).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            sections.append((line.strip("[]"), []))
        elif line and not line.startswith("#"):
            sections[-1][1].extend(line.split(" | "))
    return sections


def written_rows(chooser: random.Random, files: Sequence[str] = ALL_FILES) -> Iterator[Row]:
    """Each call draws new fillings."""
    for name in files:
        yield from _expand(name, chooser)


def _expand(name: str, chooser: random.Random) -> Iterator[Row]:
    """A file's own word lists come before those of slots.txt."""
    sections = _sections(name)
    slots = dict(_sections("slots.txt") + sections)
    for heading, patterns in sections:
        if "=" not in heading:
            continue
        labels = dict(field.split("=") for field in heading.split())
        rude, hostile = (float(labels[key]) if key in labels else None for key in ("rude", "hostile"))
        emotions = tuple(map(EMOTIONS.index, labels["emotion"].split(","))) if "emotion" in labels else None
        for pattern in patterns:
            for _ in range(int(labels["fillings"]) if _SLOT.search(pattern) else 1):
                yield Row(
                    _SLOT.sub(lambda slot: chooser.choice(slots[slot[1]]), pattern), rude, hostile, emotions
                )


def written_words() -> list[str]:
    """Slang that the corpora may lack, and that must not be "corrected" into something else."""
    names = [path.name for path in sorted(_FOLDER.iterdir())]
    entries = (entry for name in names for _, part in _sections(name) for entry in part)
    return [word for entry in entries for word in re.findall(r"\b[a-zà-ÿığş]{2,}\b", _SLOT.sub("", entry))]
