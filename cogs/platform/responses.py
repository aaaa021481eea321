"""Every answer to an interaction is private: a public one would name whoever asked."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any

import discord

from cogs.platform.components import Colours, form_values
from cogs.platform.failures import CONTENT_REFUSED, describe, ignoring
from cogs.platform.refused_text import left_out, without_block_quotes
from nudges.errors import StoreUnavailable
from nudges.languages import Translate, nearest_language, translator
from nudges.tables import hurried
from nudges.text import shorten

_ALREADY_ACKNOWLEDGED = 40060
# Discord allows three seconds for the first answer.
_BEFORE_FIRST_ANSWER_SECONDS = 2
_OPTIONAL_READ_SECONDS = 0.5
_CONTENT_LIMIT = 2000


async def acknowledge(interaction: discord.Interaction) -> None:
    """The first thing that a handler does. A click on a private message goes on to update that message."""
    if interaction.extras.get("acknowledged"):
        return
    in_place = interaction.message is not None and interaction.message.flags.ephemeral
    try:
        await interaction.response.defer(ephemeral=True, thinking=not in_place)
    except discord.HTTPException as error:
        # A retry after a 5xx, when the first try had in fact got through.
        if error.code != _ALREADY_ACKNOWLEDGED:
            raise
    interaction.extras["acknowledged"] = True


@asynccontextmanager
async def before_first_answer(*, can_do_without: bool = False) -> AsyncIterator[None]:
    """For reads that cannot follow a deferral: a form and autocomplete must be the first answer.

    They come from memory if they can. Otherwise a slow store raises `StoreUnavailable`, and sooner for
    a read that the answer can do without.
    """
    try:
        async with asyncio.timeout(
            _OPTIONAL_READ_SECONDS if can_do_without else _BEFORE_FIRST_ANSWER_SECONDS
        ):
            with hurried():
                yield
    except TimeoutError:
        raise StoreUnavailable("it is answering too slowly") from None


async def answer(
    interaction: discord.Interaction,
    content: str | None = None,
    *,
    embeds: Sequence[discord.Embed] = (),
    view: discord.ui.View | None = None,
    files: Sequence[discord.File] = (),
) -> None:
    """Fills in, or replaces, the private message that `acknowledge` began."""
    content = content and shorten(content, _CONTENT_LIMIT)
    with ignoring(*CONTENT_REFUSED) as attempt:
        await interaction.edit_original_response(content=content, embeds=embeds, view=view, attachments=files)
    if attempt.rejection is None:
        return
    if not embeds or files:
        raise attempt.rejection
    stand_in = discord.Embed(description=left_out(describe(attempt.rejection)), colour=Colours.QUIET)
    with ignoring(*CONTENT_REFUSED):
        if embeds[0].fields:
            plainer = [without_block_quotes(embeds[0]), stand_in]
            await interaction.edit_original_response(content=content, embeds=plainer, view=view)
            return
        if embeds[0].colour == Colours.QUIET:
            # It is a message's quote.
            await interaction.edit_original_response(
                content=content, embeds=[stand_in, *embeds[1:]], view=view
            )
            return
    # What is refused may be the very words that a button would send, so the buttons go too.
    await interaction.edit_original_response(content=content, embeds=[stand_in], view=None)


async def refuse(interaction: discord.Interaction, reason: str) -> None:
    """Leaves a picker in place, and gives back what was typed into a form."""
    options: dict[str, Any] = {"content": shorten(reason, _CONTENT_LIMIT), "ephemeral": True}
    if typed := "\n\n".join(form_values(interaction).values()).strip():
        _ = words_for(interaction)
        options["embed"] = discord.Embed(title=_("You wrote"), description=typed[:4096], colour=Colours.QUIET)
    is_begun = interaction.response.is_done() or interaction.extras.get("acknowledged")
    send: Any = interaction.followup.send if is_begun else interaction.response.send_message
    with ignoring(*CONTENT_REFUSED):
        await send(**options)
        return
    await send(content=options["content"], ephemeral=True)


def speak(interaction: discord.Interaction, language: str) -> Translate:
    """Sets the language of this interaction's refusals too."""
    interaction.extras["language"] = language
    return translator(language)


def words_for(interaction: discord.Interaction) -> Translate:
    locale = interaction.guild_locale or interaction.locale
    return translator(interaction.extras.get("language") or nearest_language(str(locale)))
