"""Tries an endpoint as captions would use it, for `backchannel doctor`."""

from contextlib import suppress

from analysis.captions.caption import Language, Style, Voice
from analysis.captions.endpoint import Connection, Endpoint, NoUsableAnswer
from analysis.captions.writer import ask_for_caption
from analysis.engine import Tone


async def try_writer(endpoint: Endpoint) -> str:
    """Asks for one caption about an imagined room. Raises `NoUsableAnswer`."""
    connection = Connection(endpoint)
    try:
        return await ask_for_caption(
            connection,
            tone=Tone.WARM,
            emotion="joy",
            topics=(),
            style=Style.EXPOSITORY,
            voice=Voice.FIRST,
            language=Language.ENGLISH,
        )
    finally:
        await connection.close()


async def shutdown_date(endpoint: Endpoint) -> str | None:
    """When the service says that the model will go. Most services other than OpenAI do not say."""
    connection = Connection(endpoint)
    try:
        with suppress(NoUsableAnswer):
            async with connection.request() as client:
                date = getattr(await client.models.retrieve(endpoint.model), "shutdown_date", None)
                return date if isinstance(date, str) else None
        return None
    finally:
        await connection.close()
