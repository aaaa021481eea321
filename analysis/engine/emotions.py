"""Folds GoEmotions' 28 labels into the eight of the board, and into polarity."""

from collections.abc import Mapping

from analysis.scoring.scores import Score

BOARD_EMOTIONS = ("anger", "fear", "disgust", "sadness", "surprise", "anticipation", "trust", "joy")
ANGER, FEAR = 0, 1
POSITIVE = slice(5, 8)

_WARM = ("admiration", "caring", "excitement", "gratitude", "joy", "love", "pride")
_POSITIVE = (*_WARM, "amusement", "approval", "desire", "optimism", "relief")
_NEGATIVE = (
    *("anger", "annoyance", "disappointment", "disapproval", "disgust", "embarrassment"),
    *("fear", "grief", "nervousness", "remorse", "sadness"),
)
# Neutral nearly always has the largest sum, so it leads only when no feeling reaches this mean.
_FELT = 0.1


def board_strengths(score: Score) -> tuple[float, ...]:
    """In the order of `BOARD_EMOTIONS`."""
    e = score.emotions
    return (
        # A cold insult shows little emotion, but angers a room all the same. Disagreement is not yet anger.
        max(e["anger"], e["annoyance"], e["disapproval"] / 2, score.hostile),
        max(e["fear"], e["nervousness"]),
        e["disgust"],
        max(e["sadness"], e["grief"], e["disappointment"], e["remorse"], e["embarrassment"]),
        max(e["surprise"], e["realization"], e["confusion"]),
        max(e["curiosity"], e["desire"], e["optimism"]),
        max(e["admiration"], e["approval"], e["caring"], e["gratitude"]),
        max(e["joy"], e["amusement"], e["excitement"], e["love"], e["pride"], e["relief"]),
    )


def warmth(score: Score) -> float:
    return max(map(score.emotions.__getitem__, _WARM))


def leading_emotion(sums: Mapping[str, float], message_count: int) -> str:
    strongest = max((name for name in sums if name != "neutral"), key=sums.__getitem__)
    return strongest if sums[strongest] >= _FELT * max(1, message_count) else "neutral"


def polarity(sums: Mapping[str, float]) -> float:
    lean = sum(map(sums.__getitem__, _POSITIVE)) - sum(map(sums.__getitem__, _NEGATIVE))
    total = sum(sums.values())
    return max(-1.0, min(1.0, lean / total)) if total > 1e-6 else 0.0
