"""Heat over time in a fixed number of bins, however long the history turns out to be."""

from dataclasses import dataclass

BINS = 160
_NARROWEST_SECONDS = 4.0


@dataclass(slots=True)
class Bin:
    message_count: int = 0
    peak_heat: float = 0.0
    heated_count: int = 0


class Timeline:
    def __init__(self) -> None:
        self.start = 0.0
        self.bin_seconds = _NARROWEST_SECONDS
        self.bins: list[Bin] = []

    def add(self, at: float, heat: float, *, suggested: bool) -> None:
        if not self.bins:
            self.start = at
        while (index := max(0, int((at - self.start) / self.bin_seconds))) >= BINS:
            self._halve()
        self.bins += (Bin() for _ in range(index + 1 - len(self.bins)))
        current = self.bins[index]
        current.message_count += 1
        current.peak_heat = max(current.peak_heat, heat)
        current.heated_count += suggested

    def _halve(self) -> None:
        self.bin_seconds *= 2
        pairs = (self.bins[index : index + 2] for index in range(0, len(self.bins), 2))
        self.bins = [
            Bin(
                sum(half.message_count for half in pair),
                max(half.peak_heat for half in pair),
                sum(half.heated_count for half in pair),
            )
            for pair in pairs
        ]
