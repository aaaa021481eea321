"""The fitted numbers that decide on a card. `python -m training.decision` writes `decision.json`."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import NamedTuple, Self

from analysis.engine.settings import Sensitivity


class Signals(NamedTuple):
    """What is known of a message where it stands, or the weight of each. None is a word of any language."""

    hostile: float
    """The log-odds of its score."""
    length: float
    """0 for a line of chat, 1 for a long post, whose many sentences each have a chance to look bad."""
    addressed: float
    """1 when it replies to someone, or names them."""
    traded: float
    """The recent hostility that its target sent its author."""
    repeated: float
    """The same, from its author to its target."""
    joined: float
    """The same, from other people to its target."""


class Thresholds(NamedTuple):
    """A message that reaches any one earns a card."""

    plain: float
    """For `Signals.hostile` alone, so that nothing round a plain attack explains it away."""
    weighed: float
    """For the weighted sum of the signals."""
    post: float = math.inf
    """`plain`, for a paragraph. Rough fun comes in short lines, while a composed attack scores lower."""

    def for_words_alone(self, post_share: float) -> float:
        return self.plain + post_share * min(0.0, self.post - self.plain)


@dataclass(frozen=True, slots=True)
class Decision:
    weights: Signals
    thresholds: Mapping[Sensitivity, Thresholds]
    doubtful: float
    """The least `Signals.hostile` at which a message may go for review."""

    @classmethod
    def from_json(cls, text: str) -> Self:
        found = json.loads(text)
        thresholds = {Sensitivity(name): Thresholds(**pair) for name, pair in found["thresholds"].items()}
        return cls(Signals(**found["weights"]), thresholds, found["doubtful"])

    def as_json(self) -> str:
        thresholds = {name: pair._asdict() for name, pair in self.thresholds.items()}
        found = {"weights": self.weights._asdict(), "thresholds": thresholds, "doubtful": self.doubtful}
        return json.dumps(found, indent=2) + "\n"


def log_odds(chance: float) -> float:
    return math.log(max(1e-4, chance) / max(1e-4, 1 - chance))


FITTED = Decision.from_json(files("analysis.engine").joinpath("decision.json").read_text(encoding="utf-8"))
