"""What an admin may choose for a channel."""

from dataclasses import dataclass
from enum import StrEnum


class Sensitivity(StrEnum):
    LOW = "low"
    NORMAL = "normal"
    HIGH = "high"


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    sensitivity: Sensitivity = Sensitivity.NORMAL
    suggest_warm: bool = True
    suggest_drifting: bool = True
    review: bool = False
    """Whether doubtful chat comes out as an `Excerpt`, and its verdict waits for the answer."""
    window_seconds: float | None = None
    """A fixed width, such as the paper's 8 or 12. With None, windows widen as the channel slows."""
    anger_limit: float = 0.5
    fear_limit: float = 0.6
    hold_budget: float = 0.04
    """The share of messages held above which the limits rise."""
    shortest_hold_seconds: float = 30
    longest_hold_seconds: float = 60
    """A message that still does not fit by then goes to its author."""
    revision_seconds: float = 600
    """How long its author has, before it is suspended."""

    def __post_init__(self) -> None:
        for name in ("anger_limit", "fear_limit", "hold_budget"):
            if not 0 < getattr(self, name) <= 1:
                raise ValueError(f"{name} must be above 0 and at most 1.")
        if self.window_seconds is not None and not 1 <= self.window_seconds <= 3600:
            raise ValueError("window_seconds must be from 1 to 3600.")
        if not 0 < self.shortest_hold_seconds <= self.longest_hold_seconds <= 86_400:
            raise ValueError(
                "Holds last from above 0 seconds to a day, and the shortest cannot be the longer."
            )
        if not 0 < self.revision_seconds <= 604_800:
            raise ValueError("revision_seconds must be above 0 and at most a week.")
