"""Scores each text once for each model, since scoring takes nearly all of a fit's time."""

import hashlib
import pickle
import tempfile
from collections.abc import Sequence
from pathlib import Path

from analysis.scoring.builtin import MODEL_FOLDER, BuiltinScorer
from analysis.scoring.scores import Score

DEFAULT_FOLDER = Path(tempfile.gettempdir()) / "backchannel-scores"


def model_fingerprint(folder: Path = MODEL_FOLDER) -> str:
    digest = hashlib.sha256()
    for path in sorted(path for path in folder.iterdir() if path.is_file()):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


class CachedScorer:
    def __init__(self, folder: Path = DEFAULT_FOLDER, *, threads: int | None = 1) -> None:
        self._folder = folder / model_fingerprint()
        self._folder.mkdir(parents=True, exist_ok=True)
        self._scorer = BuiltinScorer(threads=threads)
        self._known: dict[str, Score] = {}
        for path in self._folder.glob("*.pickle"):
            self._known |= pickle.loads(path.read_bytes())

    def score(self, texts: Sequence[str]) -> list[Score]:
        if unknown := [text for text in dict.fromkeys(texts) if text not in self._known]:
            found = dict(zip(unknown, self._scorer.score(unknown), strict=True))
            self._known |= found
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as draft:
                pickle.dump(found, draft)
            Path(draft.name).rename(f"{draft.name}.pickle")
        return [self._known[text] for text in texts]
