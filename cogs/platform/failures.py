"""Tells failures that will pass from those that will not."""

from collections.abc import Collection

import aiohttp
import discord

from nudges.errors import Refusal, StoreUnavailable
from nudges.text import plain

# Discord's error codes, by what they mean to us.
# Unknown channel, server, member, message, user and webhook.
GONE = (10003, 10004, 10007, 10008, 10013, 10015)
NEEDS_2FA = 60003
_LACKS_PERMISSION = 50013
NOT_ALLOWED = (50001, _LACKS_PERMISSION, NEEDS_2FA)
THREAD_ARCHIVED = 50083
THREAD_CLOSED = (THREAD_ARCHIVED, 160005)
THREAD_CAP = 160006
# Whatever keeps us from one place, so that another may serve.
OUT_OF_REACH = (*GONE, *NOT_ALLOWED, *THREAD_CLOSED)
DMS_REFUSED = (50007, 50278, 40003)
# A harmful link, AutoMod on the text or the title, explicit content, and files too large.
CONTENT_REFUSED = (240000, 200000, 200001, 20009, 40005)
# Discord's file servers answer with a status alone.
FILE_UNAVAILABLE = 0

_CAUSES = {
    NEEDS_2FA: "This server requires two-factor authentication for moderation, and the account that owns me "
    "does not have it. Whoever runs the bot can switch on 2FA in their Discord account.",
    50001: "I cannot see that channel. An admin can allow me View Channel there.",
    _LACKS_PERMISSION: "I lack a permission there. `/doctor` lists what to allow.",
    THREAD_ARCHIVED: "The thread is archived.",
    160005: "The thread is locked.",
    THREAD_CAP: "The server is at Discord's limit of active threads.",
    50007: "Their direct messages are closed.",
    50278: "They share no server with me.",
    40003: "Discord says that I am opening direct messages too fast.",
    240000: "Discord blocks a link in that text.",
    200000: "This server's AutoMod blocks that text.",
    200001: "This server's AutoMod blocks that title.",
    20009: "Discord will not send that picture.",
    40005: "The files are larger than Discord lets me upload.",
}


class Postponed(Exception):
    """The work is recorded and will be tried again. The text says what stands in its way."""


class Undeliverable(Exception):
    """No way to the member works. The text says why, for the team."""


class MemberGone(Undeliverable):
    def __init__(self) -> None:
        super().__init__("They are no longer in this server.")


def is_temporary(error: BaseException) -> bool:
    """After one of these, we do not know whether the request took effect."""
    if isinstance(error, discord.HTTPException):
        return error.status >= 500 or error.status == 429
    return isinstance(
        error, Postponed | StoreUnavailable | discord.RateLimited | aiohttp.ClientError | OSError
    )


def is_rejection(error: BaseException) -> bool:
    """Discord said no, and would say so again."""
    return isinstance(error, discord.HTTPException) and not is_temporary(error)


def describe(error: BaseException) -> str:
    """The true cause, for the team."""
    if isinstance(error, StoreUnavailable):
        return f"The database is unavailable: {error}."
    if is_temporary(error) and not isinstance(error, Postponed):
        return "Discord is not answering properly."
    if isinstance(error, discord.HTTPException):
        return _CAUSES.get(error.code) or f"Discord refused: {plain(error.text[:200])} (error {error.code})."
    if isinstance(error, Postponed | Undeliverable | Refusal):
        return str(error)
    return f"A fault of mine ({type(error).__name__}). The bot's log has the details."


def _has_code(error: discord.HTTPException, codes: Collection[int]) -> bool:
    # A 403 that names no cause still means "not here", and another way may be open.
    is_bare_403 = isinstance(error, discord.Forbidden) and error.code == 0
    return error.code in codes or (is_bare_403 and _LACKS_PERMISSION in codes)


class Attempt:
    """Keeps a rejection in `rejection`, and lets all else through. The bot makes these with `ignoring`."""

    def __init__(self, codes: Collection[int] | None = None) -> None:
        self._codes = codes
        self.rejection: discord.HTTPException | None = None

    def __enter__(self) -> "Attempt":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, discord.HTTPException) or is_temporary(error):
            return False
        if self._codes is None or _has_code(error, self._codes):
            self.rejection = error
        return self.rejection is error


def ignoring(*codes: int) -> Attempt:
    """`with ignoring(*GONE) as attempt:` tolerates those of Discord's error codes, and no other."""
    return Attempt(codes)
