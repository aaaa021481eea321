"""The part of `backchannel doctor` that tries the caption and image models."""

from typing import Literal

from analysis.captions.endpoint import Endpoint, EndpointFailure, NoUsableAnswer
from analysis.captions.probe import shutdown_date, try_writer
from bot.analysis_options import caption_model, openai_key
from bot.settings import Settings

Result = tuple[Literal["ok", "warning", "problem"], str]

_CAPTION_SETTING = "BACKCHANNEL_ANALYSIS__CAPTION_MODEL"
_CURES = {
    400: f"check that {_CAPTION_SETTING} names a chat model",
    401: "check OPENAI_API_KEY",
    403: "check that OPENAI_API_KEY may use this model",
    404: f"check {_CAPTION_SETTING} and OPENAI_BASE_URL",
    429: "check the account's credit and rate limits",
}


async def check_caption_models(settings: Settings) -> list[Result]:
    """Asks for one caption. No picture is ordered, since one costs far more."""
    writer, address, key = caption_model(settings), settings.openai_base_url, openai_key(settings)
    results = [await _try(Endpoint(writer, address, key))] if writer else []
    if results and results[0][0] == "problem":
        return results
    models = {_CAPTION_SETTING: writer, "BACKCHANNEL_ANALYSIS__IMAGE_MODEL": settings.analysis.image_model}
    for setting, model in models.items():
        if model and (date := await shutdown_date(Endpoint(model, address, key))):
            results.append(("warning", f"'{model}' shuts down on {date}: name another in {setting}."))
    return results


async def _try(endpoint: Endpoint) -> Result:
    try:
        caption = await try_writer(endpoint)
    except EndpointFailure as failure:
        cure = _CURES.get(failure.status or 0, "check OPENAI_BASE_URL, and that the service is running")
        return "problem", (
            f"'{endpoint.model}' wrote nothing, because {failure}: {cure}. "
            "Until then the phrase book writes the captions."
        )
    except NoUsableAnswer as reason:
        return (
            "warning",
            f"'{endpoint.model}' answers, but {reason}: if that recurs, change {_CAPTION_SETTING}.",
        )
    return "ok", f"'{endpoint.model}' answers at its endpoint: {caption}"
