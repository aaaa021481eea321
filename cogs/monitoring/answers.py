"""Keeps what the people on a heated card say next. Without it, a victim's one retort reads as the attack."""

from collections.abc import Iterable
from datetime import timedelta

from analysis.chat.message import ChatMessage
from analysis.engine import Tone
from cogs.monitoring.channel_state import Card

_MOST = 3
_WITHIN = timedelta(minutes=5)


def note_answer(cards: Iterable[Card], message: ChatMessage) -> list[Card]:
    """Returns the cards that changed. Only the first few after each line that counts, so edits stay few."""
    changed = []
    for card in cards:
        suggestion = card.suggestion
        if suggestion.tone is not Tone.HEATED or card.is_dismissed or not suggestion.messages:
            continue
        last = suggestion.messages[-1].time
        people = (*suggestion.involved, *(person.author for person in suggestion.targets))
        if (
            message.author in people
            and message.id not in suggestion.message_ids
            and message.time - last <= _WITHIN
            and sum(answer.time >= last for answer in card.answers) < _MOST
        ):
            card.answers = (*card.answers, message)[-_MOST:]
            changed.append(card)
    return changed


def replace_answer(cards: Iterable[Card], message_id: str, edited: ChatMessage | None) -> list[Card]:
    """Follows an edit, or with None a deletion."""
    changed = [card for card in cards if any(answer.id == message_id for answer in card.answers)]
    for card in changed:
        card.answers = tuple(filter(None, (edited if old.id == message_id else old for old in card.answers)))
    return changed
