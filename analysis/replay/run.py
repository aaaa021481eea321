"""Scores messages in batches and plays each channel through the engine."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice

from analysis.chat.message import ChatMessage
from analysis.engine import Conversation, Event, Excerpt, Hold, HoldState, Review, Settings
from analysis.replay.cards import Cards, MarkedMessages
from analysis.replay.playback import AskReviewer, Playback
from analysis.replay.recorder import Recorder
from analysis.replay.results import CaptionChoices, Details, Held, Replay, ReviewUse
from analysis.scoring.scores import Score, Scorer

_BATCH = 256


def replay(
    messages: Iterable[ChatMessage],
    scorer: Scorer,
    settings: Settings | None = None,
    *,
    details: bool = False,
    on_scored: Callable[[ChatMessage, Score], None] | None = None,
    reviewer: AskReviewer | None = None,
    captions: CaptionChoices | None = None,
) -> Replay:
    """`messages` come a channel at a time, oldest first, as `by_channel` gives them.

    `details` also gathers what the HTML report shows. `on_scored` sees each message with its score.
    `reviewer` answers each excerpt, or gives None where the local verdict must stand.
    """
    settings = replace(settings or Settings(), review=reviewer is not None)
    result = Replay(settings, details=Details() if details else None)
    if reviewer:
        result.review = ReviewUse()
        reviewer = _counting(reviewer, result.review)
    for _, scored in groupby(_scored(messages, scorer), lambda pair: pair[0].channel):
        _play_channel(scored, result, on_scored, reviewer)
    if result.details:
        # Captions bring Pillow and the topic model, which a replay without a report need not load.
        from analysis.replay.offered_captions import offer_captions

        offer_captions(result.details.all_scenes, scorer, captions or CaptionChoices())
    return result


def _counting(reviewer: AskReviewer, use: ReviewUse) -> AskReviewer:
    def ask(excerpt: Excerpt) -> Review | None:
        review = reviewer(excerpt)
        use.requests += 1
        use.unanswered += review is None
        return review

    return ask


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
    reviewer: AskReviewer | None,
) -> None:
    # Suggestions come from the chat as it was, and holds from a twin that has the queue on throughout.
    plain = Playback(Conversation(result.settings), reviewer)
    queued = Conversation(replace(result.settings, review=False))
    cards, marked = Cards(), MarkedMessages()
    recorder = None
    for message, score in scored:
        result.count_message(message.time)
        marked.note(message)
        if on_scored:
            on_scored(message, score)
        events = plain.observe(message, score)
        cards.note(events)
        _keep_holds(queued.observe(message, score, may_hold=True), result)
        if result.details:
            recorder = recorder or Recorder(result.details, message.channel_name, plain.conversation, queued)
            recorder.observe(message, score, events)
    last_events = plain.run_out()
    cards.note(last_events)
    _keep_holds(Playback(queued).run_out(), result)
    if recorder:
        recorder.finish(last_events)
    marked.add_to(result.marks, cards)
    result.channel_count += 1
    result.suggestions += cards.standing.values()


def _keep_holds(events: Sequence[Event], result: Replay) -> None:
    for event in events:
        if isinstance(event, Hold) and event.state in (HoldState.RELEASED, HoldState.REVISION_REQUESTED):
            result.holds.append(Held(event.message.channel, event.message.id, event.seconds, event.state))
