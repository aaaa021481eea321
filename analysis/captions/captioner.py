"""The front door: writes a caption by the best means at hand, and draws it."""

import asyncio
import logging
import time
from collections import deque
from pathlib import Path

from PIL import Image

from analysis.captions.bubbles import Bubble, draw_bubble
from analysis.captions.caption import Caption, Language, Source, Style, Voice, fitting_style
from analysis.captions.endpoint import Connection, Endpoint, NoUsableAnswer
from analysis.captions.fonts import check_font
from analysis.captions.moment import Moment
from analysis.captions.painter import ask_for_paint
from analysis.captions.phrase_book import PhraseBook
from analysis.captions.vetting import are_polite, safe_topics
from analysis.captions.writer import ask_for_caption
from analysis.scoring.scores import Scorer

log = logging.getLogger(__name__)

_ANSWERS_REMEMBERED = 500
# Pictures are slow and cost money: each style's paint, or the failure to get it, stands this long.
_PAINT_SECONDS = 900
_HARDSHIP = "someone seems to be going through a hard time"


class Captioner:
    """One serves every channel. Use it from one event loop; scoring and drawing run in threads."""

    def __init__(
        self,
        scorer: Scorer,
        *,
        writer: Endpoint | None = None,
        painter: Endpoint | None = None,
        font_file: Path | None = None,
        seed: int | None = None,
    ) -> None:
        if font_file:
            check_font(font_file)
        self._scorer = scorer
        self._writer = Connection(writer) if writer else None
        self._painter = Connection(painter) if painter else None
        self._font_file = font_file
        self._phrase_book = PhraseBook(seed)
        self._answers: deque[tuple[str, str]] = deque(maxlen=_ANSWERS_REMEMBERED)
        self._paints: dict[Style, tuple[float, Image.Image | None]] = {}
        self._drawing = asyncio.Lock()

    async def write(
        self,
        moment: Moment,
        *,
        channel: str = "",
        style: Style | None = None,
        voice: Voice = Voice.FIRST,
        language: Language = Language.ENGLISH,
        use_model: bool = True,
    ) -> Caption:
        """Always gives a caption, and a different one when asked again.

        `style` is a preference: one that may not answer the moment's tone yields to the default.
        Talk of hardship gets a plain line from the phrase book, whatever was asked for.
        """
        if moment.is_hardship or moment.needs_comfort:
            text = self._phrase_book.choose(
                moment, (), channel=channel, style=Style.EXPOSITORY, voice=voice, language=language
            )
            return Caption(text, Style.EXPOSITORY, Source.PHRASE_BOOK, moment.pace, _HARDSHIP, language)
        style = fitting_style(moment.tone, style)
        topics = await self._safe_topics(moment, language)
        fallback_reason = ""
        if self._writer and use_model:
            try:
                text = await ask_for_caption(
                    self._writer,
                    tone=moment.tone,
                    emotion=moment.emotion,
                    topics=topics,
                    style=style,
                    voice=voice,
                    language=language,
                )
                await self._accept(text, moment, channel)
                return Caption(text, style, Source.MODEL, moment.pace, language=language)
            except NoUsableAnswer as reason:
                fallback_reason = str(reason)

        def choose(words: tuple[str, ...]) -> str:
            return self._phrase_book.choose(
                moment, words, channel=channel, style=style, voice=voice, language=language
            )

        text = choose(topics)
        # A harmless word and a harmless line can still add up to something rude.
        if topics and topics[0] in text and not await self._is_polite(text):
            text = choose(())
        return Caption(text, style, Source.PHRASE_BOOK, moment.pace, fallback_reason, language)

    async def topic(self, moment: Moment) -> str | None:
        """What several people are talking about, if it is fit to show. Most talk has no such topic."""
        return None if moment.is_hardship else next(iter(await self._safe_topics(moment, None)), None)

    async def draw(self, caption: Caption) -> Bubble | None:
        """None when no font has every character: send `caption.text` instead."""
        paint = await self._paint(caption.style)
        # One at a time: a drawing takes megabytes, and threads may not share a font.
        async with self._drawing:
            return await asyncio.to_thread(draw_bubble, caption, font_file=self._font_file, paint=paint)

    async def aclose(self) -> None:
        for connection in filter(None, (self._writer, self._painter)):
            await connection.close()

    async def _accept(self, text: str, moment: Moment, channel: str) -> None:
        if moment.names_someone(text):
            raise NoUsableAnswer("the model named someone")
        if (channel, text) in self._answers:
            raise NoUsableAnswer("the model repeated itself")
        if not await self._is_polite(text):
            raise NoUsableAnswer("the model's line did not pass the scorer")
        self._answers.append((channel, text))

    async def _safe_topics(self, moment: Moment, language: Language | None) -> tuple[str, ...]:
        if not moment.topics:
            return ()
        try:
            return await asyncio.to_thread(safe_topics, moment, language, self._scorer)
        except Exception:
            log.exception("The scorer failed, so this caption has no topic.")
            return ()

    async def _is_polite(self, text: str) -> bool:
        try:
            return (await asyncio.to_thread(are_polite, [text], self._scorer))[0]
        except Exception:
            log.exception("The scorer failed, so a caption was turned down unread.")
            return False

    async def _paint(self, style: Style) -> Image.Image | None:
        if self._painter is None:
            return None
        stale_at, paint = self._paints.get(style, (0.0, None))
        if time.monotonic() >= stale_at:
            # Noted first, so that captions drawn meanwhile do not each order a picture.
            stale_at = time.monotonic() + _PAINT_SECONDS
            self._paints[style] = stale_at, paint
            try:
                paint = await ask_for_paint(self._painter, style)
            except NoUsableAnswer as reason:
                log.warning("No new paint for %s bubbles, because %s.", style, reason)
            self._paints[style] = stale_at, paint
        return paint
