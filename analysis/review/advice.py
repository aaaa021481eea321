"""What the operator can do about a review that failed."""

from analysis.captions.endpoint import EndpointFailure, NoUsableAnswer

_MODEL = "BACKCHANNEL_ANALYSIS__REVIEW_MODEL"
_BY_STATUS = {
    400: f"check that {_MODEL} names a chat model",
    401: "check OPENAI_API_KEY",
    403: "check that OPENAI_API_KEY may use this model",
    404: f"check {_MODEL} and OPENAI_BASE_URL",
    429: "check the account's credit and rate limits",
}


def advice_for(failure: NoUsableAnswer) -> str:
    if not isinstance(failure, EndpointFailure):
        return f"name a stronger model in {_MODEL}"
    if failure.is_late:
        return "choose a faster model, or raise BACKCHANNEL_ANALYSIS__REVIEW_TIMEOUT_SECONDS"
    return _BY_STATUS.get(failure.status or 0, "check OPENAI_BASE_URL, and that the service is running")
