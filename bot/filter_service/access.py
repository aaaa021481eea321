"""Who may call: origin, host name, token and rate."""

import hmac
import ipaddress
import re
import time
from collections.abc import Callable, Iterable

from aiohttp import web

from bot.filter_service.rate_limit import RateLimit
from bot.filter_service.refusal import Refusal
from reading.errors import BadInput

_EXTENSION = re.compile(r"chrome-extension://[a-p]{32}")
_ORIGIN = re.compile(r"[a-z][a-z-]*://[a-z0-9.:\[\]-]+")
_PORT = re.compile(r":\d+$")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Access:
    def __init__(
        self,
        *,
        token: str = "",
        origins: Iterable[str] = (),
        requests_a_minute: int,
        clock: Callable[[], float] = time.monotonic,
        is_public: bool = False,
    ) -> None:
        """`is_public` says that the service listens for other machines, under names that it cannot know."""
        if not re.fullmatch(r"[!-~]*", token):
            raise BadInput(
                "The token cannot go in an HTTP header: use ASCII letters, digits and punctuation."
            )
        self._token = token
        self._origins = {origin.strip().lower().rstrip("/") for origin in origins}
        for origin in self._origins:
            if not _ORIGIN.fullmatch(origin):
                raise BadInput(f"'{origin}' is not an origin: name one site, such as https://example.org.")
        self._is_public = is_public
        self._requests = RateLimit(requests_a_minute, clock=clock)

    def allows_origin(self, origin: str) -> bool:
        return origin in self._origins or bool(_EXTENSION.fullmatch(origin))

    def check(self, request: web.Request) -> None:
        origin = request.headers.get("Origin")
        if origin is not None and not self.allows_origin(origin):
            raise Refusal(403, "This origin may not call: start the service with --allow-origin.")
        # A web page can point its own name at 127.0.0.1, and is then no foreign origin to the browser.
        if not self._token and not is_loopback(_PORT.sub("", request.headers.get("Host", "localhost"))):
            raise Refusal(403, "Without a token, the service answers only as localhost or 127.0.0.1.")
        # Before the token, so that guessing one is limited too.
        self._spend(request.remote or "")
        # A browser's preflight never carries the token.
        if self._token and request.method != "OPTIONS" and not is_token(bearer_token(request), self._token):
            raise Refusal(
                401, "Send the token as 'Authorization: Bearer TOKEN'.", {"WWW-Authenticate": "Bearer"}
            )

    def check_visitor(self, request: web.Request) -> None:
        """For the pages, which need no token, and so must not be open to other sites' scripts."""
        host, origin = request.headers.get("Host", "localhost").lower(), request.headers.get("Origin")
        is_named = any(host == allowed.partition("://")[2] for allowed in self._origins)
        if not (self._is_public or is_named or is_loopback(_PORT.sub("", host))):
            raise Refusal(403, "This page answers only as localhost: name its address with --allow-origin.")
        if origin is not None and origin.partition("://")[2] != host and origin not in self._origins:
            raise Refusal(403, "This origin may not call: start the service with --allow-origin.")
        self._spend(request.remote or "")

    def _spend(self, address: str) -> None:
        if wait := self._requests.spend(address):
            advice = f"Over {self._requests.a_minute:,} requests a minute: try again in {wait} s."
            raise Refusal(429, advice, {"Retry-After": str(wait)})


def bearer_token(request: web.Request) -> str:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    return given if scheme.lower() == "bearer" else ""


def is_token(given: str, token: str) -> bool:
    return bool(token) and given.isascii() and hmac.compare_digest(given.strip(), token)
