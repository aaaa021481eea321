"""The base of every cog: it routes buttons and forms, and turns errors into private answers."""

import functools
import inspect
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager
from typing import Any, Concatenate, ParamSpec, TypeVar

import discord
import structlog
from discord.ext import commands

from cogs.platform.clock import now
from cogs.platform.components import parse_action_id
from cogs.platform.core import Core
from cogs.platform.failures import describe, is_rejection, is_temporary
from cogs.platform.responses import refuse, words_for
from nudges.errors import Refusal, StoreUnavailable
from nudges.tables import HEAD_START

log = structlog.get_logger()

F = TypeVar("F", bound="Feature")
H = TypeVar("H", bound=Callable[..., Awaitable[None]])
P = ParamSpec("P")

_INTERACTION_EXPIRED = (10062, 10015)


class Feature(commands.Cog):
    def __init__(self, core: Core) -> None:
        self.core = core


def action(name: str) -> Callable[[H], H]:
    """Marks a method as the handler of the buttons, menus or forms made with this name."""

    def mark(method: H) -> H:
        method.action_name = name  # type: ignore[attr-defined]
        return method

    return mark


def guarded(
    command: Callable[Concatenate[F, discord.Interaction, P], Awaitable[None]],
) -> Callable[Concatenate[F, discord.Interaction, P], Coroutine[Any, Any, None]]:
    """Gives a command what `Router` gives an action. `allow` does this too, and checks access."""

    @functools.wraps(command)
    async def run(self: F, interaction: discord.Interaction, /, *args: P.args, **kwargs: P.kwargs) -> None:
        await handle(self.core, interaction, lambda: command(self, interaction, *args, **kwargs))

    return run


async def handle(core: Core, interaction: discord.Interaction, work: Callable[[], Awaitable[None]]) -> None:
    if interaction.extras.get("is_handled"):
        await work()
        return
    interaction.extras["is_handled"] = True
    core.names.remember(interaction.user)
    with core.in_flight.track():
        try:
            if core.in_flight.closing:
                _ = words_for(interaction)
                raise Refusal(_("I am restarting. Please try again in a few seconds."))
            await work()
        except Refusal as refusal:
            await _tell(interaction, str(refusal))
        except Exception as error:
            if isinstance(error, discord.NotFound) and error.code in _INTERACTION_EXPIRED:
                log.warning("interaction_expired")
                return
            await _tell(interaction, _explain(core, interaction, error))
            if not (is_temporary(error) or is_rejection(error)):
                raise


def _explain(core: Core, interaction: discord.Interaction, error: Exception) -> str:
    _ = words_for(interaction)
    if is_rejection(error):
        log.warning("refused_by_discord", cause=describe(error))
        return describe(error)
    if not is_temporary(error):
        return _("Something went wrong on my side. Please try again, and tell an admin if it happens twice.")
    _note_outage(core, error)
    if isinstance(error, StoreUnavailable):
        return _(
            "My database is not available just now, so I could not finish that. Please try again in a minute."
        )
    return _("Discord is not answering properly, so I could not finish that. Please try again in a minute.")


def _note_outage(core: Core, error: Exception) -> None:
    log.warning("interrupted", cause=describe(error))
    core.events["interrupted"] += 1
    # A write that seemed to fail may have gone through, and left work that nobody is doing.
    core.timer.expect(now() + HEAD_START)


async def _tell(interaction: discord.Interaction, reason: str) -> None:
    try:
        await refuse(interaction, reason)
    except Exception as error:
        if not is_temporary(error) and not isinstance(error, discord.HTTPException):
            raise
        log.warning("answer_lost", cause=describe(error))


@asynccontextmanager
async def unattended(core: Core) -> AsyncIterator[None]:
    """For work that nobody is waiting on: what is recorded will be retried, so an outage is only logged."""
    with core.in_flight.track():
        try:
            yield
        except Refusal:
            log.debug("record_gone")
        except Exception as error:
            if not (is_temporary(error) or is_rejection(error)):
                raise
            _note_outage(core, error)


class Router(Feature):
    """discord.py's own routing keeps forms in memory; this keeps nothing, so they too survive a restart."""

    def __init__(self, core: Core, features: list[Feature]) -> None:
        super().__init__(core)
        self._handlers = {
            method.action_name: getattr(feature, name)
            for feature in features
            for name, method in inspect.getmembers(type(feature), lambda m: hasattr(m, "action_name"))
        }

    @commands.Cog.listener()
    async def on_interaction(self, interaction: discord.Interaction) -> None:
        if parsed := parse_action_id(interaction.custom_id or ""):
            await handle(self.core, interaction, lambda: self._dispatch(interaction, *parsed))

    async def _dispatch(self, interaction: discord.Interaction, name: str, arguments: list[str]) -> None:
        if name not in self._handlers:
            _ = words_for(interaction)
            raise Refusal(_("That button belongs to a feature that is switched off here."))
        await self._handlers[name](interaction, *arguments)
