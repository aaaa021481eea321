"""The one way that a request fails."""

from collections.abc import Mapping


class Refusal(Exception):
    """Its text says what to change, and becomes the answer's `error`."""

    def __init__(self, status: int, advice: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(advice)
        self.status = status
        self.headers = headers or {}
