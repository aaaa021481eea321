"""The cogs that exist only while analysis is on."""

# So that a missing library stops the start, not the first hold.
import cryptography.fernet  # noqa: F401

from cogs.captions.commands import Captions
from cogs.holds.commands import Queue
from cogs.incidents.commands import IncidentButtons
from cogs.monitoring.commands import AnalysisAdmin
from cogs.monitoring.listeners import Listening
from cogs.monitoring.mood_commands import Mood
from cogs.monitoring.pipeline import AnalysisPipeline
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.router import Feature
from nudges.analysis_options import AnalysisOptions


async def live_features(context: AnalysisContext, options: AnalysisOptions) -> list[Feature]:
    context.core.review_host = options.review_host
    pipeline = context.evaluator = AnalysisPipeline(context, options)
    await pipeline.scorer_client.start()
    return [
        feature(pipeline) for feature in (Listening, IncidentButtons, Captions, Queue, Mood, AnalysisAdmin)
    ]
