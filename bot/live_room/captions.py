"""Keeps each window's caption up to date, and tells the audience."""

import asyncio
import logging
from collections import deque
from collections.abc import Coroutine, Iterable
from typing import Any, TypeVar

from analysis.captions import Caption, Captioner, Language, Source, Style, Voice
from analysis.danmaku.player import bubble, timing
from analysis.danmaku.screening import Cue
from bot.filter_service.rate_limit import RateLimit
from bot.live_room.audience import Audience
from bot.live_room.messages import RoomSettings
from bot.live_room.timeline import Timeline

log = logging.getLogger(__name__)

MODEL_REQUESTS_A_MINUTE = 60
# A comment waits for one such turn to end and for its own, which keeps a caption within two seconds.
_TURN_SECONDS = 0.7
_RESTYLED_BY_MODEL = 10

_Result = TypeVar("_Result")


class LiveCaptions:
    def __init__(
        self,
        timeline: Timeline,
        audience: Audience,
        captioner: Captioner,
        *,
        language: Language,
        has_model: bool,
    ) -> None:
        self.language = language
        self._timeline, self._audience, self._captioner = timeline, audience, captioner
        self._has_model = has_model
        self._model_requests = RateLimit(MODEL_REQUESTS_A_MINUTE)
        self._manner = ("automatic", "first")
        self._captions: dict[int, tuple[Cue, Caption]] = {}
        self._drawn: dict[int, dict[str, object]] = {}
        self._shapes: dict[str, dict[str, object]] = {}
        self._changed: dict[int, asyncio.Event] = {}
        self._latest: deque[int] = deque(maxlen=_RESTYLED_BY_MODEL)
        self._tasks: set[asyncio.Task[Any]] = set()

    def shown(self) -> dict[str, object]:
        return {"captions": list(self._drawn.values()), "shapes": self._shapes}

    async def open(self, cues: Iterable[Cue], settings: RoomSettings) -> None:
        self._manner = settings.style, settings.voice
        self._publish([(cue, await self._from_phrase_book(cue)) for cue in cues])

    async def restyle(self, settings: RoomSettings) -> None:
        """Call one at a time."""
        if self._manner == (settings.style, settings.voice):
            return
        self._manner = settings.style, settings.voice
        before = dict(self._captions)
        written = {window: (cue, await self._from_phrase_book(cue)) for window, (cue, _) in before.items()}
        self._publish(
            [new for window, new in written.items() if self._captions.get(window) is before[window]]
        )
        overtaken = [window for window, old in self._captions.items() if old is not written.get(window)]
        for window in {*overtaken, *self._changed, *(self._latest if self._has_model else ())}:
            self.refresh(window)

    def refresh(self, window: int) -> None:
        """Call when a window's comments have changed."""
        if window not in self._latest:
            self._latest.append(window)
        if window not in self._changed:
            self._changed[window] = asyncio.Event()
            self._start(self._follow(window))
        self._changed[window].set()

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await self._captioner.aclose()

    async def _follow(self, window: int) -> None:
        """Comments that come during a turn share the next, so a burst does not make the caption flicker."""
        changed = self._changed[window]
        try:
            while changed.is_set():
                changed.clear()
                await asyncio.gather(self._rewrite(window, changed), asyncio.sleep(_TURN_SECONDS))
        except Exception:
            log.exception("A window's caption could not be rewritten.")
        finally:
            del self._changed[window]

    async def _rewrite(self, window: int, changed: asyncio.Event) -> None:
        cue = await asyncio.to_thread(self._timeline.cue, self._timeline.entries(window))
        if cue is None:
            self._captions.pop(window, None)
            self._drawn.pop(window, None)
            self._audience.tell("captions", captions=[], shapes={}, gone=[window])
        elif self._has_model and not self._model_requests.spend():
            await self._ask_model(cue, changed)
        else:
            self._publish([(cue, await self._from_phrase_book(cue))])

    async def _ask_model(self, cue: Cue, changed: asyncio.Event) -> None:
        """If the model is late, the phrase book's line stands until it answers or is overtaken."""
        asking = self._start(self._write(cue, channel=str(cue.start), use_model=True))
        await asyncio.wait([asking], timeout=_TURN_SECONDS)
        if not asking.done() or asking.result().source is not Source.MODEL:
            self._publish([(cue, await self._from_phrase_book(cue))])
        outdated = self._start(changed.wait())
        await asyncio.wait([asking, outdated], return_when=asyncio.FIRST_COMPLETED)
        outdated.cancel()
        if asking.cancel():
            return
        if (caption := asking.result()).source is Source.MODEL:
            self._publish([(cue, caption)])
        else:
            log.warning("A caption came from the phrase book, because %s.", caption.fallback_reason)

    async def _from_phrase_book(self, cue: Cue) -> Caption:
        caption = await self._write(cue)
        _, shown = self._captions.get(int(cue.start), (None, None))
        return await self._write(cue) if shown and shown.text == caption.text else caption

    async def _write(self, cue: Cue, *, channel: str = "", use_model: bool = False) -> Caption:
        style, voice = self._manner
        turn = round(cue.start / (cue.end - cue.start))
        return await self._captioner.write(
            cue.moment,
            channel=channel,
            style=None if style == "automatic" else Style(style),
            voice=list(Voice)[turn % len(Voice)] if voice == "both" else Voice(voice),
            language=self.language,
            use_model=use_model,
        )

    def _publish(self, written: list[tuple[Cue, Caption]]) -> None:
        known, drawn = set(self._shapes), []
        for pair in written:
            cue, caption = self._captions[int(pair[0].start)] = pair
            drawn.append(timing(cue) | bubble(caption, self._shapes))
            self._drawn[int(cue.start)] = drawn[-1]
        shapes = {key: shape for key, shape in self._shapes.items() if key not in known}
        self._audience.tell("captions", captions=drawn, shapes=shapes, gone=[])

    def _start(self, work: Coroutine[Any, Any, _Result]) -> asyncio.Task[_Result]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task
