"""Tells failures that will pass from those that will not."""

import aiohttp
import discord

from nudges.errors import StoreUnavailable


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
    if isinstance(error, StoreUnavailable):
        return f"The database is unavailable: {error}."
    if is_temporary(error) and not isinstance(error, Postponed):
        return "Discord is not answering properly."
    return str(error)


class Attempt:
    """`with Attempt() as attempt:` keeps a rejection in `attempt.rejection` and lets all else through."""

    def __init__(self) -> None:
        self.rejection: discord.HTTPException | None = None

    def __enter__(self) -> "Attempt":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, discord.HTTPException) and is_rejection(error):
            self.rejection = error
            return True
        return False
