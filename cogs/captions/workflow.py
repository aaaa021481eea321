"""Finds a channel's topics and writes its captions, away from the event loop."""

import asyncio
from typing import Protocol

from analysis.captions import LONGEST_CAPTION, Caption, Captioner, Endpoint, Language, Moment, Style, Voice
from analysis.engine import Conversation, Tone
from analysis.scoring.scores import Scorer
from analysis.topics.lda import find_topics
from analysis.topics.talk import Topic
from cogs.platform.analysis_context import Proposal
from nudges.analysis_options import AnalysisOptions
from nudges.channel_choices import Policy
from nudges.text import plain

AUTOMATIC = "automatic"
_PAINT_SECONDS = 60


class WatchedChannel(Protocol):
    conversation: Conversation


class CaptionService:
    def __init__(self, scorer: Scorer, options: AnalysisOptions) -> None:
        address, key = options.openai_base_url, options.openai_api_key
        self.font_file = options.font_file
        self.has_model = options.caption_model is not None
        self.captioner = Captioner(
            scorer,
            writer=Endpoint(options.caption_model, address, key) if options.caption_model else None,
            painter=Endpoint(options.image_model, address, key, _PAINT_SECONDS)
            if options.image_model
            else None,
            font_file=options.font_file,
        )
        # Many cards at once must not take both cores from the scorer.
        self._one_at_a_time = asyncio.Lock()

    async def topics(self, watched: WatchedChannel | None) -> list[Topic]:
        if watched is None:
            return []
        talk = watched.conversation.talk()
        async with self._one_at_a_time:
            return await asyncio.to_thread(find_topics, talk)

    async def write(
        self,
        moment: Moment,
        policy: Policy,
        *,
        channel_id: int,
        server_language: str,
        style: Style | None = None,
        use_model: bool = True,
    ) -> Caption:
        return await self.captioner.write(
            moment,
            channel=str(channel_id),
            style=style or (None if policy.caption_style == AUTOMATIC else Style(policy.caption_style)),
            voice=Voice(policy.caption_voice),
            language=language_for(policy, server_language),
            use_model=use_model,
        )


def language_for(policy: Policy, server_language: str) -> Language:
    language = server_language if policy.caption_language == AUTOMATIC else policy.caption_language
    return Language(language) if language in list(Language) else Language.ENGLISH


def moment_of(watched: WatchedChannel | None, tone: Tone | None, topics: list[Topic]) -> Moment:
    if watched is None:
        return Moment(tone)
    conversation = watched.conversation
    return Moment.of(tone, conversation.last_window, topics, [node.message for node in conversation.nodes()])


def spelled(topics: list[Topic]) -> str:
    return " · ".join(plain(", ".join(topic.words[:4])) for topic in topics)


def proposal(caption: Caption, tone: Tone | None) -> Proposal:
    look = f"{tone or ''}-{caption.style}-{min(round(caption.pace), 99_999)}"
    return Proposal(text=caption.text, credit=caption.credit, look=look)


def from_look(look: str, text: str) -> tuple[Tone | None, Caption]:
    tone, style, pace = look.split("-")
    return Tone(tone) if tone else None, Caption(text[:LONGEST_CAPTION], Style(style), pace=int(pace))
