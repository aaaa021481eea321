"""Runs labelled conversations through the real engine, beside a plain threshold."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Sensitivity, Settings
from analysis.engine.decision import FITTED, Decision, Thresholds
from analysis.replay.cards import Cards
from analysis.replay.playback import AskReviewer, Playback
from analysis.scoring.scores import Scorer
from training.decision.corpus import Thread

_WIDEST_SHIFT = 8.0
_HALVINGS = 9


class Outcome(NamedTuple):
    caught: float
    """The share of the conversations that deserve a card, and got one."""
    false_cards: float
    """The share of the calm ones that got one."""
    caught_by_threshold: float
    """By the lowest threshold on `hostile` that flags no more calm ones."""

    def __str__(self) -> str:
        return (
            f"{self.caught:5.1%} caught, {self.false_cards:5.1%} of calm ones flagged; "
            f"a plain threshold {self.caught_by_threshold:5.1%}"
        )


def heated_cards(
    messages: Sequence[ChatMessage],
    scorer: Scorer,
    sensitivity: Sensitivity = Sensitivity.NORMAL,
    decision: Decision = FITTED,
    reviewer: AskReviewer | None = None,
) -> list[set[str]]:
    """The messages shown on each card that still stands at the end of one channel's chat."""
    settings = Settings(sensitivity=sensitivity, review=reviewer is not None)
    playback, cards = Playback(Conversation(settings, decision), reviewer), Cards()
    for message, score in zip(messages, scorer.score([message.text for message in messages]), strict=True):
        cards.note(playback.observe(message, score))
    cards.note(playback.run_out())
    return cards.heated


def try_out(
    threads: Sequence[Thread],
    scorer: Scorer,
    sensitivity: Sensitivity = Sensitivity.NORMAL,
    decision: Decision = FITTED,
    reviewer: AskReviewer | None = None,
) -> Outcome:
    labelled = [thread for thread in threads if thread.deserves_card is not None]
    scorer.score([message.text for thread in labelled for message in thread.messages])
    carded: dict[bool, list[bool]] = {True: [], False: []}
    worst: dict[bool, list[float]] = {True: [], False: []}
    for thread in labelled:
        cards = heated_cards(thread.messages, scorer, sensitivity, decision, reviewer)
        scores = scorer.score([message.text for message in thread.messages])
        carded[bool(thread.deserves_card)].append(bool(cards))
        worst[bool(thread.deserves_card)].append(max(score.hostile for score in scores))
    threshold = [*sorted(worst[False], reverse=True), 0][sum(carded[False])]
    return Outcome(
        _share(carded[True]), _share(carded[False]), _share(score > threshold for score in worst[True])
    )


def try_at_rate(threads: Sequence[Thread], scorer: Scorer, decision: Decision, false_cards: float) -> Outcome:
    """With all thresholds moved together until that share of calm ones is flagged, so that fits compare."""
    calm = [thread for thread in threads if thread.deserves_card is False]
    low, high = -_WIDEST_SHIFT, _WIDEST_SHIFT
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        moved = _shifted(decision, middle)
        flagged = _share(bool(heated_cards(thread.messages, scorer, decision=moved)) for thread in calm)
        low, high = (middle, high) if flagged > false_cards else (low, middle)
    return try_out(threads, scorer, decision=_shifted(decision, high))


def _shifted(decision: Decision, by: float) -> Decision:
    moved = {name: Thresholds(*(value + by for value in each)) for name, each in decision.thresholds.items()}
    return replace(decision, thresholds=moved)


def _share(flags: Iterable[bool]) -> float:
    found = list(flags)
    return sum(found) / len(found)
