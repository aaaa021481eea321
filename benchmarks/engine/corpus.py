"""The measuring sets, and a scorer that scores each text once."""

import argparse
import json
import pickle
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from analysis.chat.files import ChatMessage, by_channel, read_unsorted
from analysis.scoring.backends import load_scorer
from analysis.scoring.scores import Score


def parse_options(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds eval/ and files/")
    parser.add_argument("--scores", type=Path, help="keep scores here between runs; delete it with the model")
    return parser.parse_args()


def messages_in(path: Path) -> list[ChatMessage]:
    return list(by_channel(read_unsorted(path)))


def labels_in(path: Path) -> dict[str, dict[str, Any]]:
    with path.open(encoding="utf-8") as lines:
        return {row["id"]: row for row in map(json.loads, lines)}


class RememberingScorer:
    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._scorer = load_scorer()
        self._known: dict[str, Score] = pickle.loads(file.read_bytes()) if file and file.exists() else {}

    def score(self, texts: Sequence[str]) -> list[Score]:
        unknown = [text for text in dict.fromkeys(texts) if text not in self._known]
        self._known.update(zip(unknown, self._scorer.score(unknown), strict=True))
        return [self._known[text] for text in texts]

    def save(self) -> None:
        if self._file:
            self._file.write_bytes(pickle.dumps(self._known))
