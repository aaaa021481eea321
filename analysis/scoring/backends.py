"""Chooses a scorer by name, importing only what that one needs."""

from pathlib import Path

from analysis.scoring.scores import Scorer
from reading.errors import BadInput

SCORERS = "builtin, hf:MODEL or nrc:FILE"


def load_scorer(spec: str = "builtin", *, threads: int | None = None) -> Scorer:
    """Load `builtin`, `hf:MODEL[,MODEL]` (Hugging Face names or folders) or `nrc:FILE`.

    `threads` defaults to the cores available, four at most for the built-in model.
    """
    if threads is not None and threads < 1:
        raise BadInput(f"The scorer cannot run on {threads} threads: give 1 or more.")
    kind, _, source = (part.strip() for part in spec.partition(":"))
    match kind.lower(), source:
        case "builtin", "":
            from analysis.scoring.builtin import BuiltinScorer

            return BuiltinScorer(threads=threads)
        case "hf", _ if source.strip(", "):
            from analysis.scoring.hugging_face import HuggingFaceScorer, load_classifier

            names = filter(None, map(str.strip, source.split(",")))
            return HuggingFaceScorer([load_classifier(name, threads) for name in names])
        case "nrc", _ if source:
            from analysis.scoring.nrc import NrcScorer, read_lexicon

            return NrcScorer(read_lexicon(Path(source).expanduser()))
    raise BadInput(f"'{spec}' is not a scorer: use {SCORERS}.")
