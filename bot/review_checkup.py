"""The part of `backchannel doctor` that sets the review model its exam."""

from typing import Literal

from analysis.captions.endpoint import Endpoint, EndpointFailure
from analysis.review.advice import advice_for
from analysis.review.exam import sit_exam

_MISTAKES_NAMED = 3


async def check_review_model(endpoint: Endpoint) -> tuple[Literal["ok", "problem"], str]:
    try:
        result = await sit_exam(endpoint)
    except EndpointFailure as failure:
        return "problem", (
            f"'{endpoint.model}' could not sit its exam, because {failure}: {advice_for(failure)}. "
            "Until then the local verdict stands."
        )
    right = f"{result.asked - len(result.mistakes)} of {result.asked} excerpts right"
    more = "; and more" if len(result.mistakes) > _MISTAKES_NAMED else ""
    mistakes = f" (it {'; '.join(result.mistakes[:_MISTAKES_NAMED])}{more})" if result.mistakes else ""
    if result.has_passed:
        return "ok", (
            f"'{endpoint.model}' is good enough: it passed the exam with {right}{mistakes}, "
            f"and took {result.slowest_seconds:.1f} s at most"
        )
    return "problem", (
        f"'{endpoint.model}' is not good enough: it failed the exam with {right}{mistakes}. "
        "Name a stronger model in BACKCHANNEL_ANALYSIS__REVIEW_MODEL, or none."
    )
