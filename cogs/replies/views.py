"""A reply as the team sees it."""

import discord

from cogs.nudges.views import reply_button
from cogs.platform.components import view_of
from cogs.platform.posting import Post
from nudges.cases import Case


def draw_entry(case: Case, mark: str, text: str, *, writer: str, colour: discord.Colour) -> Post:
    embed = discord.Embed(description=text, colour=colour)
    embed.add_field(name="From", value=writer)
    embed.set_footer(text=f"Case {case.number}")
    return Post(mark=mark, embed=embed, view=view_of(reply_button(case, mark)))
