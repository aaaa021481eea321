"""How a command, button, form or autocomplete says who may use it. `access` decides."""

import asyncio
import functools
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, TypeVar

import discord

from cogs.platform.access import Subject, Who, admit, admit_recipient, require_say
from cogs.platform.autocomplete import Choices, suggest
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.responses import acknowledge, before_first_answer, speak
from cogs.platform.router import Feature, handle
from nudges.errors import StoreUnavailable
from nudges.servers import Server

F = TypeVar("F", bound=Feature)
P = ParamSpec("P")
T = TypeVar("T")
Handler = Callable[Concatenate[F, discord.Interaction, P], Coroutine[Any, Any, T]]
# It is given the core, the interaction and the handler's own arguments. None if there is no one subject.
About = Callable[..., Awaitable[Subject | None]]


class _RecordOutOfReach(Exception):
    pass


@dataclass(frozen=True)
class Rule:
    who: Who
    about: About | None = None
    before_setup: bool = False
    # A form must be the first answer, so the click is not acknowledged. If the store cannot give its
    # record at once, the handler runs without it and opens a blank form: submitting is checked in full.
    opens_form: bool = False
    # `about` asks Discord and not the store, so it can run beside the acknowledgement and add no wait.
    looks_early: bool = False

    async def enforce(self, core: Core, interaction: discord.Interaction, *args: Any, **kwargs: Any) -> None:
        """Gives the interaction its first answer, unless a form will, and refuses whoever may not."""
        if self.opens_form:
            about = self.about or _nothing
            with suppress(_RecordOutOfReach):
                async with before_first_answer():
                    await self._check(
                        core, interaction, lambda: _at_once(about(core, interaction, *args, **kwargs))
                    )
        elif self.looks_early and self.about:
            looking = asyncio.ensure_future(self.about(core, interaction, *args, **kwargs))
            try:
                await acknowledge(interaction)
                await self._check(core, interaction, lambda: looking)
            finally:
                looking.cancel()
                await asyncio.gather(looking, return_exceptions=True)
        else:
            await acknowledge(interaction)
            await self.check(core, interaction, *args, **kwargs)

    async def check(self, core: Core, interaction: discord.Interaction, *args: Any, **kwargs: Any) -> None:
        about = self.about or _nothing
        await self._check(core, interaction, lambda: about(core, interaction, *args, **kwargs))

    async def _check(
        self, core: Core, interaction: discord.Interaction, find: Callable[[], Awaitable[Subject | None]]
    ) -> None:
        if self.who is Who.ANYONE:
            if interaction.guild_id is None:
                return
            server = await core.servers.get(interaction.guild_id, now())
        elif self.who is Who.RECIPIENT:
            server = await admit_recipient(core, interaction, await find() or Subject(channel_id=0))
        else:
            # The person first, so that a stranger learns nothing of the subject, not even that it is gone.
            server = await admit(core, interaction, self.who, before_setup=self.before_setup)
            if subject := await find():
                await require_say(core, server, interaction, subject)
        speak(interaction, server.language)
        interaction.extras["server"] = server


def allow(
    who: Who, about: About | None = None, **options: bool
) -> Callable[[Handler[F, P, None]], Handler[F, P, None]]:
    """The handler runs only for these people, once acknowledged. Its errors become private answers."""
    rule = Rule(who, about, **options)

    def declare(handler: Handler[F, P, None]) -> Handler[F, P, None]:
        @functools.wraps(handler)
        async def run(
            self: F, interaction: discord.Interaction, /, *args: P.args, **kwargs: P.kwargs
        ) -> None:
            async def work() -> None:
                # A handler that calls another under the same rule has been checked.
                if interaction.extras.get("rule") != rule:
                    await rule.enforce(self.core, interaction, *args, **kwargs)
                    interaction.extras["rule"] = rule
                await handler(self, interaction, *args, **kwargs)

            await handle(self.core, interaction, work)

        run.rule = rule  # type: ignore[attr-defined]
        return run

    return declare


def suggests_to(
    who: Who, about: About | None = None
) -> Callable[[Handler[F, P, Choices]], Handler[F, P, Choices]]:
    """`allow`, for autocomplete: anyone else is offered nothing."""
    rule = Rule(who, about, before_setup=True)

    def declare(handler: Handler[F, P, Choices]) -> Handler[F, P, Choices]:
        @functools.wraps(handler)
        async def run(
            self: F, interaction: discord.Interaction, /, *args: P.args, **kwargs: P.kwargs
        ) -> Choices:
            async def choices() -> Choices:
                await rule.check(self.core, interaction, *args, **kwargs)
                return await handler(self, interaction, *args, **kwargs)

            return await suggest(choices())

        run.rule = rule  # type: ignore[attr-defined]
        return run

    return declare


def server_for(interaction: discord.Interaction) -> Server:
    """The settings of the server that the act concerns, as the check read them."""
    server: Server = interaction.extras["server"]
    return server


async def this_channel(core: Core, interaction: discord.Interaction, *args: Any, **kwargs: Any) -> Subject:
    """The command's `channel:` if it has one, else where it was typed."""
    chosen = kwargs.get("channel")
    return Subject(channel_id=chosen.id if chosen else interaction.channel_id or 0)


async def _at_once(finding: Awaitable[Subject | None]) -> Subject | None:
    try:
        async with before_first_answer(can_do_without=True):
            return await finding
    except StoreUnavailable:
        raise _RecordOutOfReach from None


async def _nothing(*args: Any, **kwargs: Any) -> None:
    return None
