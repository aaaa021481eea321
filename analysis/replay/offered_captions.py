"""Writes the caption that each of the report's cards would have offered."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from analysis.captions import Captioner, Language, Moment, Style, Voice
from analysis.engine import Tone
from analysis.replay.results import CaptionChoices, Scene
from analysis.scoring.scores import Scorer
from analysis.topics.lda import find_topics
from analysis.topics.shared import shared_phrases


def offer_captions(scenes: Sequence[Scene], scorer: Scorer, choices: CaptionChoices) -> None:
    """From the phrase book, so that a replay asks nothing of a model unless it was told to."""
    # On a thread of its own, since the caller's may already have an event loop.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, _write(scenes, scorer, choices)).result()


async def _write(scenes: Sequence[Scene], scorer: Scorer, choices: CaptionChoices) -> None:
    captioner = Captioner(scorer, seed=0)
    for scene in scenes:
        tone = scene.suggestion.tone
        # The topic model is slow, and only vets the phrases of a heated room.
        topics = find_topics(scene.talk) if tone is Tone.HEATED and shared_phrases(scene.recent) else []
        caption = await captioner.write(
            Moment.of(tone, scene.window, topics, scene.recent),
            channel=scene.suggestion.channel,
            style=Style(choices.style) if choices.style else None,
            voice=Voice(choices.voice),
            language=Language(choices.language),
        )
        scene.caption = caption.text
