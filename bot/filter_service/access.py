"""Who may call: origin, host name, token and rate."""

import hmac
import ipaddress
import math
import re
import time
from collections import OrderedDict
from collections.abc import Callable, Iterable

from aiohttp import web

from bot.filter_service.refusal import Refusal
from reading.errors import BadInput

_EXTENSION = re.compile(r"chrome-extension://[a-p]{32}")
_ORIGIN = re.compile(r"[a-z][a-z-]*://[a-z0-9.:\[\]-]+")
_PORT = re.compile(r":\d+$")
_ADDRESSES_REMEMBERED = 10_000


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
    ) -> None:
        if not re.fullmatch(r"[!-~]*", token):
            raise BadInput(
                "The token cannot go in an HTTP header: use ASCII letters, digits and punctuation."
            )
        self._token = token
        self._origins = {origin.strip().lower().rstrip("/") for origin in origins}
        for origin in self._origins:
            if not _ORIGIN.fullmatch(origin):
                raise BadInput(f"'{origin}' is not an origin: name one site, such as https://example.org.")
        self._rate = requests_a_minute
        self._clock = clock
        self._allowances: OrderedDict[str, tuple[float, float]] = OrderedDict()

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
        if self._token and request.method != "OPTIONS" and not self._has_token(request):
            raise Refusal(
                401, "Send the token as 'Authorization: Bearer TOKEN'.", {"WWW-Authenticate": "Bearer"}
            )

    def _has_token(self, request: web.Request) -> bool:
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        return (
            scheme.lower() == "bearer" and given.isascii() and hmac.compare_digest(given.strip(), self._token)
        )

    def _spend(self, address: str) -> None:
        """A bucket that holds a minute's requests and refills evenly."""
        now = self._clock()
        left, then = self._allowances.pop(address, (self._rate, now))
        left = min(self._rate, left + (now - then) * self._rate / 60)
        self._allowances[address] = (left - 1 if left >= 1 else left), now
        if len(self._allowances) > _ADDRESSES_REMEMBERED:
            self._allowances.popitem(last=False)
        if left < 1:
            wait = math.ceil((1 - left) * 60 / self._rate)
            advice = f"Over {self._rate:,} requests a minute: try again in {wait} s."
            raise Refusal(429, advice, {"Retry-After": str(wait)})
