"""Builds a room from a file of comments and what earlier viewers added to it."""

import importlib
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from analysis.captions import Captioner, Endpoint, Language
from analysis.danmaku.filtering import DEFAULT_THRESHOLD
from analysis.danmaku.remembering import RememberingScorer
from analysis.danmaku.screening import Cue
from analysis.danmaku.track import commenters_language
from analysis.danmaku.videos import Videos
from analysis.scoring.scores import Scorer
from bot.live_room.audience import Audience
from bot.live_room.captions import LiveCaptions
from bot.live_room.messages import RoomSettings
from bot.live_room.room import Room
from bot.live_room.store import RoomStore
from bot.live_room.timeline import Entry, Timeline, score_all


@asynccontextmanager
async def open_room(
    videos: Videos,
    store: RoomStore,
    scorer: Scorer,
    *,
    window_seconds: int,
    most_viewers: int,
    threshold: float | None = None,
    language: Language | None = None,
    writer: Endpoint | None = None,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
) -> AsyncIterator[Room]:
    """A `threshold` outranks the one that a moderator last set."""
    danmaku, screening = videos.first, videos.screening
    messages = sorted(videos.messages(danmaku.path), key=lambda message: message.time)
    saved = await store.comments()
    scores = score_all([m.text for m in messages] + [c.text for c in saved], scorer, on_progress)

    timeline = Timeline(window_seconds)
    for message in messages:
        score, rude = scores[message.text]
        screening.observe(message, score)
        number = int(message.id)
        timeline.add(Entry(-number, message.time.timestamp(), danmaku.comments[number - 1], score, rude))
    screening.finish()
    for comment in saved:
        timeline.add(Entry(comment.number, comment.seconds, comment, *scores[comment.text]))
    cues: dict[int, Cue | None] = {int(cue.start): cue for cue in screening.cues}
    for window in {timeline.window_at(comment.seconds) for comment in saved}:
        cues[window] = timeline.cue(timeline.entries(window))

    settings = await store.settings() or RoomSettings(threshold=DEFAULT_THRESHOLD)
    if threshold is not None:
        settings = settings.model_copy(update={"threshold": threshold})
    if writer:
        # It takes a second, which the first caption cannot spare.
        importlib.import_module("openai.resources")
    audience = Audience(most_viewers)
    captions = LiveCaptions(
        timeline,
        audience,
        Captioner(RememberingScorer(scorer), writer=writer, seed=0),
        language=language or commenters_language(screening),
        has_model=writer is not None,
    )
    await captions.open(filter(None, cues.values()), settings)
    try:
        yield Room(danmaku, scorer, store, timeline, audience, captions, settings)
    finally:
        await captions.close()
