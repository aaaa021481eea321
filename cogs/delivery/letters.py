"""Draws a letter. Everything that the bot posts where a member can read it is drawn here."""

import discord

from cogs.delivery.posting import Post
from cogs.interactions.components import Colours, button, view_of
from nudges.languages import translator
from nudges.letters import Letter, NudgeLetter, OwnWords, TeamLetter


def draw(letter: Letter) -> Post:
    _ = translator(letter.language)
    embed = discord.Embed(description=letter.text, colour=Colours.QUIET)
    buttons = [button(_("Reply"), "answer", letter.case_id, letter.mark, style=discord.ButtonStyle.primary)]
    if isinstance(letter, NudgeLetter | TeamLetter):
        embed.colour = Colours.TEAM
        embed.set_author(name=_("The moderators of {server}").format(server=letter.server_name))
    elif isinstance(letter, OwnWords):
        embed.set_author(name=_("You wrote"))
    if isinstance(letter, NudgeLetter):
        embed.description = f"{letter.text}\n\n[{_('Go to your message')}]({letter.message_link})"
        if letter.note:
            embed.add_field(name=_("A note from the moderators"), value=letter.note)
        embed.set_footer(
            text=_("A person on the moderation team sent this. It is not a strike, and you need not reply.")
        )
        if letter.got_it_button:
            buttons.append(button(_("Got it"), "got-it", letter.case_id))
        buttons.append(button(_("Ask for a second look"), "review", letter.case_id))
    ping_id = letter.member_id if isinstance(letter, NudgeLetter | TeamLetter) else None
    return Post(mark=letter.mark, embed=embed, view=view_of(*buttons), ping_id=ping_id)
