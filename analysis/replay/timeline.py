"""Heat and emotions over time in a fixed number of bins, however long the history turns out to be."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import add

from analysis.engine import BOARD_EMOTIONS

BINS = 160
_NARROWEST_SECONDS = 4.0


@dataclass(slots=True)
class Bin:
    message_count: int = 0
    peak_heat: float = 0.0
    heated_count: int = 0
    emotions: tuple[float, ...] = (0.0,) * len(BOARD_EMOTIONS)
    """The strength of each, summed over the messages."""


class Timeline:
    def __init__(self) -> None:
        self.start = 0.0
        self.bin_seconds = _NARROWEST_SECONDS
        self.bins: list[Bin] = []

    def add(self, at: float, heat: float, *, suggested: bool = False, emotions: Sequence[float] = ()) -> None:
        if not self.bins:
            self.start = at
        while (index := max(0, int((at - self.start) / self.bin_seconds))) >= BINS:
            self._halve()
        self.bins += (Bin() for _ in range(index + 1 - len(self.bins)))
        current = self.bins[index]
        current.message_count += 1
        current.peak_heat = max(current.peak_heat, heat)
        current.heated_count += suggested
        if emotions:
            current.emotions = tuple(map(add, current.emotions, emotions))

    def mark(self, at: float) -> None:
        """Note a heated card."""
        index = int((at - self.start) / self.bin_seconds)
        self.bins[max(0, min(index, len(self.bins) - 1))].heated_count += 1

    def _halve(self) -> None:
        self.bin_seconds *= 2
        pairs = (self.bins[index : index + 2] for index in range(0, len(self.bins), 2))
        self.bins = [
            Bin(
                sum(half.message_count for half in pair),
                max(half.peak_heat for half in pair),
                sum(half.heated_count for half in pair),
                tuple(map(sum, zip(*(half.emotions for half in pair), strict=True))),
            )
            for pair in pairs
        ]
