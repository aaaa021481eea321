"""Runs labelled conversations through the real engine, beside a plain threshold."""

from collections.abc import Sequence
from typing import NamedTuple

from analysis.engine import Conversation, Sensitivity, Settings, Status, Suggestion, Tone
from analysis.engine.decision import FITTED, Decision
from analysis.scoring.scores import Scorer
from training.decision.corpus import Thread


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


def try_out(
    threads: Sequence[Thread],
    scorer: Scorer,
    sensitivity: Sensitivity = Sensitivity.NORMAL,
    decision: Decision = FITTED,
) -> Outcome:
    scorer.score([message.text for thread in threads for message in thread.messages])
    carded: dict[bool, list[bool]] = {True: [], False: []}
    worst: dict[bool, list[float]] = {True: [], False: []}
    for thread in threads:
        if thread.deserves_card is None:
            continue
        conversation = Conversation(Settings(sensitivity=sensitivity), decision)
        scores = scorer.score([message.text for message in thread.messages])
        standing = {
            event.message_id: event.status is not Status.RETRACTED
            for message, score in zip(thread.messages, scores, strict=True)
            for event in conversation.observe(message, score)
            if isinstance(event, Suggestion) and event.tone is Tone.HEATED
        }
        carded[thread.deserves_card].append(any(standing.values()))
        worst[thread.deserves_card].append(max(score.hostile for score in scores))
    threshold = [*sorted(worst[False], reverse=True), 0][sum(carded[False])]
    return Outcome(
        _share(carded[True]), _share(carded[False]), _share([score > threshold for score in worst[True]])
    )


def _share(flags: Sequence[bool]) -> float:
    return sum(flags) / len(flags)
