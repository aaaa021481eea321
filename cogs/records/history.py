"""One member's nudges, a page at a time."""

import discord
from discord import app_commands

from cogs.core import Core
from cogs.interactions.access import MODERATORS, as_moderator, member_of
from cogs.interactions.answers import answer
from cogs.interactions.components import Colours, page_buttons, paged, view_of
from cogs.interactions.feature import Feature, action, guarded
from cogs.names import person
from cogs.nudging.card import card_link, status_of
from nudges.cases import Case
from nudges.text import counted, plain, shorten

_PER_PAGE = 5


class History(Feature):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        menu = app_commands.ContextMenu(name="Nudge history", callback=self.history_menu)
        menu.default_permissions, menu.guild_only = MODERATORS, True
        core.bot.tree.add_command(menu)

    @guarded
    async def history_menu(self, interaction: discord.Interaction, member: discord.User) -> None:
        await self.show_page(interaction, str(member.id), "0")

    @app_commands.command(description="See the nudges that a member has had")
    @app_commands.describe(member="Whose nudges to see")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @guarded
    async def history(self, interaction: discord.Interaction, member: discord.User) -> None:
        await self.show_page(interaction, str(member.id), "0")

    @action("case-history")
    async def from_card(self, interaction: discord.Interaction, member_id: str, mark: str) -> None:
        await self.show_page(interaction, member_id, "0")

    @action("history")
    async def show_page(self, interaction: discord.Interaction, member: str, wanted: str) -> None:
        server = await as_moderator(self.core, interaction)
        member_id = int(member)
        total = await self.core.cases.count(guild_id=server.guild_id, member_id=member_id)
        page, pages = paged(total, _PER_PAGE, int(wanted))
        embed = discord.Embed(
            title="Nudge history",
            description=(
                f"{person(member_id)}: {counted(total, 'case')} in the last "
                f"{counted(server.retention_days, 'day')}"
            ),
            colour=Colours.TEAM,
        )
        cases = await self.core.cases.history(
            guild_id=server.guild_id, member_id=member_id, limit=_PER_PAGE, skip=page * _PER_PAGE
        )
        for case in cases:
            # A moderator who was nudged is a member like any other.
            is_own = interaction.user.id == member_id
            sender = (
                None
                if is_own
                else await self.core.names.fetch(member_of(interaction).guild, case.moderator_id)
            )
            value = _entry(case, sender)
            embed.add_field(
                name=f"Case {case.number} · {plain(case.template_name)}", value=value, inline=False
            )
        if pages > 1:
            embed.set_footer(text=f"Page {page + 1} of {pages}")
        await answer(
            interaction,
            embeds=[embed],
            view=view_of(*page_buttons("history", member_id, page=page, pages=pages)),
        )


def _entry(case: Case, sender: str | None) -> str:
    by = f" by {sender}" if sender else ""
    card = f" · [card]({card_link(case)})" if card_link(case) else ""
    return (
        f"{discord.utils.format_dt(case.created_at, 'R')}{by} · [message]({case.message_link}){card}\n"
        f"{status_of(case, names_hidden=sender is None)}\n"
        f"> {shorten(' '.join(case.text.split()), 300)}"
    )
