"""Reaches an OpenAI-compatible service."""

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from openai import AsyncOpenAI


@dataclass(frozen=True, slots=True)
class Endpoint:
    model: str
    base_url: str | None = None
    """None means `OPENAI_BASE_URL`, or else OpenAI itself."""
    api_key: str | None = field(default=None, repr=False)
    """None suits a local server that asks for no key."""
    timeout_seconds: float = 10


def hasty_options(model: str) -> dict[str, Any]:
    """Luna models reason at length unless told not to, and we have seconds. Others may refuse this."""
    return {"reasoning_effort": "none"} if re.fullmatch(r"gpt-(?:5\.6|6)-luna", model) else {}


class NoUsableAnswer(Exception):
    """Its text ends the sentence "From the phrase book, because …"."""


class EndpointFailure(NoUsableAnswer):
    """No answer came from the model at all."""

    def __init__(self, reason: str, status: int | None = None, *, is_late: bool = False) -> None:
        super().__init__(reason)
        self.status = status
        self.is_late = is_late


class Connection:
    """Imports openai on first use, so that a bot without an endpoint never pays for it."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.model = endpoint.model
        self._endpoint = endpoint
        self._client: AsyncOpenAI | None = None
        self._opening = asyncio.Lock()

    @asynccontextmanager
    async def request(self) -> AsyncIterator["AsyncOpenAI"]:
        """Whatever goes wrong inside, late answers included, comes out as `NoUsableAnswer`."""
        async with self._opening:
            self._client = self._client or await asyncio.to_thread(self._open)
        import openai

        try:
            # The client's own limit is per read, so a server that drips bytes would outlast it.
            async with asyncio.timeout(self._endpoint.timeout_seconds):
                yield self._client
        except (TimeoutError, openai.APITimeoutError):
            raise EndpointFailure("the model timed out", is_late=True) from None
        except openai.APIStatusError as error:
            status = error.status_code
            raise EndpointFailure(f"the endpoint answered with HTTP {status}", status) from None
        except openai.APIConnectionError:
            raise EndpointFailure("the endpoint could not be reached") from None
        # The client does not validate answers: one of another shape fails only when it is read.
        except (openai.OpenAIError, AttributeError, LookupError, TypeError, ValueError):
            raise EndpointFailure("the endpoint's answer could not be read") from None

    async def close(self) -> None:
        if self._client:
            await self._client.close()
            self._client = None

    def _open(self) -> "AsyncOpenAI":
        from openai import AsyncOpenAI

        client = AsyncOpenAI(
            base_url=self._endpoint.base_url, api_key=self._endpoint.api_key or "none", max_retries=0
        )
        # These import on first touch, which had better happen here than on the event loop.
        _ = client.chat.completions, client.images
        return client
