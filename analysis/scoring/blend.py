"""Weighs the models' raw outputs into log-odds, and says when the cheap ones are enough."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.scoring.network import Evidence, Logits

_OTHER_SCRIPT = re.compile("[\u0370-\u1cff\u3040-\ud7ff]")
_NOT_ENGLISH = re.compile("[\u00df-\u1eff\u3040-\ud7ff]")

LogOdds = NDArray[np.float64]


class Blend:
    """Reads calibration.json. In each of its blends, a row weighs one model, and the last is a constant."""

    def __init__(self, calibration: Mapping[str, Any]) -> None:
        self._blends = {name: np.array(rows) for name, rows in calibration["blends"].items()}
        self._harmless_below: Mapping[str, float] = calibration["harmless_below"]

    def emotions(self, window: Evidence) -> LogOdds:
        assert window.lstm is not None
        if len(_OTHER_SCRIPT.findall(window.text)) * 5 > len(window.text):
            # The emotions' n-grams know only Latin letters, while the word pieces carry over.
            return self._weigh("emotions_in_other_scripts", window.lstm[:-2])
        return self._weigh("emotions", window.ngrams[:-2], window.lstm[:-2])

    def offence(self, window: Evidence) -> LogOdds:
        """For `rude` and `hostile`."""
        assert window.lstm is not None
        if window.encoder is None:
            return self._weigh("first_reading", window.ngrams[-2:], window.lstm[-2:])
        return self._weigh("second_reading", window.ngrams[-2:], window.lstm[-2:], window.encoder)

    def offence_by_ngrams(self, sums: Logits) -> LogOdds:
        return self._weigh("ngrams", sums)

    def is_plainly_harmless(self, window: Evidence) -> bool:
        """The first reading is weaker outside English, so it must be surer there."""
        language = "other" if _NOT_ENGLISH.search(window.text) else "english"
        return bool(self.offence(window).max() < self._harmless_below[language])

    def _weigh(self, name: str, *outputs: Logits) -> LogOdds:
        blend = self._blends[name]
        total: LogOdds = blend[-1]
        for row, output in enumerate(outputs):
            total = total + blend[row] * output
        return total
