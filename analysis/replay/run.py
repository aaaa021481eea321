"""Scores messages in batches and plays each channel through the engine."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Event, Hold, HoldState, Settings, Suggestion
from analysis.replay.recorder import Recorder
from analysis.replay.results import Details, Held, Replay, Suggested
from analysis.scoring.scores import Score, Scorer

_BATCH = 256


def replay(
    messages: Iterable[ChatMessage],
    scorer: Scorer,
    settings: Settings | None = None,
    *,
    details: bool = False,
    on_scored: Callable[[ChatMessage, Score], None] | None = None,
) -> Replay:
    """`messages` come a channel at a time, oldest first, as `by_channel` gives them.

    `details` also gathers what the HTML report shows. `on_scored` sees each message with its score.
    """
    result = Replay(settings or Settings(), details=Details() if details else None)
    for _, scored in groupby(_scored(messages, scorer), lambda pair: pair[0].channel):
        _play_channel(scored, result, on_scored)
    return result


def _scored(messages: Iterable[ChatMessage], scorer: Scorer) -> Iterator[tuple[ChatMessage, Score]]:
    remaining = iter(messages)
    while batch := list(islice(remaining, _BATCH)):
        texts = list(dict.fromkeys(message.text for message in batch))
        scores = dict(zip(texts, scorer.score(texts), strict=True))
        yield from ((message, scores[message.text]) for message in batch)


def _play_channel(
    scored: Iterable[tuple[ChatMessage, Score]],
    result: Replay,
    on_scored: Callable[[ChatMessage, Score], None] | None,
) -> None:
    # Suggestions come from the chat as it was, and holds from a twin that has the queue on throughout.
    plain, queued = Conversation(result.settings), Conversation(result.settings)
    suggestions: dict[tuple[str, str], Suggested] = {}
    recorder = None
    for message, score in scored:
        result.message_count += 1
        if on_scored:
            on_scored(message, score)
        events = plain.observe(message, score)
        _keep_suggestions(events, suggestions)
        _keep_holds(queued.observe(message, score, may_hold=True), result)
        if result.details:
            recorder = recorder or Recorder(result.details, message.channel_name, plain, queued)
            recorder.observe(message, score, events)
    last_events = _run_out(plain)
    _keep_suggestions(last_events, suggestions)
    _keep_holds(_run_out(queued), result)
    if recorder:
        recorder.finish(last_events)
    result.channel_count += 1
    result.suggestions += suggestions.values()


def _run_out(conversation: Conversation) -> list[Event]:
    events: list[Event] = []
    while deadline := conversation.next_deadline:
        events += conversation.tick(deadline)
    return events


def _keep_suggestions(events: Sequence[Event], kept: dict[tuple[str, str], Suggested]) -> None:
    for event in events:
        if isinstance(event, Suggestion):
            named = tuple(message.id for message in event.messages)
            kept[event.tone, event.message_id] = Suggested(
                event.channel, event.message_id, event.kind, event.tone, event.reason, event.time, named
            )


def _keep_holds(events: Sequence[Event], result: Replay) -> None:
    for event in events:
        if isinstance(event, Hold) and event.state in (HoldState.RELEASED, HoldState.REVISION_REQUESTED):
            result.holds.append(Held(event.message.channel, event.message.id, event.seconds, event.state))
