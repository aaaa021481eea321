"""The cogs that exist only while analysis is on."""

# So that a missing library stops the start, not the first hold.
import cryptography.fernet  # noqa: F401

from cogs.analysis.desk import Desk
from cogs.analysis.live.admin import AnalysisAdmin
from cogs.analysis.live.captions import Captions
from cogs.analysis.live.choices import Choices
from cogs.analysis.live.listening import Listening
from cogs.analysis.live.mood import Mood
from cogs.analysis.live.queue import Queue
from cogs.analysis.live.watcher import Watcher
from cogs.analysis.options import Options
from cogs.interactions.feature import Feature


async def live_features(desk: Desk, options: Options) -> list[Feature]:
    watcher = desk.judge = Watcher(desk, options)
    await watcher.reader.start()
    return [feature(watcher) for feature in (Listening, Choices, Captions, Queue, Mood, AnalysisAdmin)]
