"""Stops a moderator from signing a note or a reply by habit."""

from collections.abc import Sequence

import discord

from cogs.platform.access import member_of
from cogs.platform.components import Colours, button, view_of
from cogs.platform.responses import answer
from nudges.languages import translator
from nudges.signatures import Signature
from nudges.text import plain

_KEEP = "keep"


def _signature(interaction: discord.Interaction) -> Signature:
    member = member_of(interaction)
    return Signature(member.id, filter(None, (member.name, member.global_name, member.nick)))


async def held_for_a_name(
    interaction: discord.Interaction,
    text: str,
    action: str,
    *arguments: object,
    above: Sequence[discord.Embed] = (),
) -> bool:
    """If the text names its writer, asks what to do. `action` then gets the arguments and the choice."""
    name = _signature(interaction).found_in(text)
    if name is None:
        return False
    await answer(
        interaction,
        f"Not sent yet: “{plain(name)}” would tell them who you are.",
        embeds=[*above, discord.Embed(description=text, colour=Colours.ATTENTION)],
        view=view_of(
            button("Send without my name", action, *arguments, "hide", style=discord.ButtonStyle.primary),
            button("Send as written", action, *arguments, _KEEP, style=discord.ButtonStyle.danger),
        ),
    )
    return True


def text_as_chosen(interaction: discord.Interaction, choice: str, language: str) -> str:
    """The text that `held_for_a_name` put on the clicked message."""
    text = (interaction.message.embeds[-1].description if interaction.message else None) or ""
    _ = translator(language)
    return text if choice == _KEEP else _signature(interaction).replaced_in(text, _("a moderator"))
