"""/stats, /export, /history and /note."""

import asyncio
import io
import zipfile
from collections import Counter
from datetime import timedelta

import discord
from discord import app_commands

from cogs.platform.access import MODERATORS, Who, member_of
from cogs.platform.clock import now
from cogs.platform.components import (
    TEXT_FIELD,
    Colours,
    action_id,
    button,
    form,
    form_values,
    page_buttons,
    paged,
    text_field,
    view_of,
)
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for
from cogs.platform.names import person
from cogs.platform.responses import answer
from cogs.platform.router import Feature, action
from cogs.reports.views import history_entry, note_entry, ranking
from cogs.reports.workflow import add_note, read_note
from nudges.errors import Refusal
from nudges.export import export_cases
from nudges.incidents import uptake
from nudges.stats import USUAL_WEEKS, start_of_weeks, summarise_outlines
from nudges.team_notes import NOTE_LIMIT, TeamNote
from nudges.text import counted, plain

_LINES_SHOWN = 6

_PER_PAGE = 5
_NOTES_A_PAGE = 3
# Discord's 6,000 characters, less the footer.
_EMBED_ROOM = 5950


class Statistics(Feature):
    @app_commands.command(description="See how nudges are used here, and how they end")
    @app_commands.describe(weeks="How far back to look; 12 weeks unless you say")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.LOG_READER)
    async def stats(
        self, interaction: discord.Interaction, weeks: app_commands.Range[int, 1, 52] = USUAL_WEEKS
    ) -> None:
        # Imported here, so that a bot nobody asks for charts does not carry Pillow.
        from analysis.charts.weekly import weekly_chart

        server = server_for(interaction)
        start = start_of_weeks(weeks, now())
        outlines = await self.core.outlines.since(server.guild_id, start, now())
        stats = summarise_outlines(outlines, start, weeks)
        embed = discord.Embed(
            title=f"{counted(stats.total, 'nudge')} in {counted(weeks, 'week')}", colour=Colours.TEAM
        )
        suggestions = uptake(await self.core.incidents.since(server.guild_id, start - timedelta.resolution))
        if suggestions:
            embed.add_field(name="Suggestions", value=suggestions, inline=False)
        for statistics in self.core.statistics:
            for name, value in (await statistics(server)).items():
                embed.add_field(name=name, value=value, inline=False)
        if not stats.total:
            embed.description = "Figures appear here once someone has been nudged."
            await answer(interaction, embeds=[embed])
            return
        members = counted(stats.members, "member")
        embed.description = f"**{stats.members_nudged_again} of {members}** needed another within 7 days."
        by_template = Counter({plain(name): count for name, count in stats.by_template.items()})
        by_channel = Counter({f"<#{channel}>": count for channel, count in stats.by_channel.items()})
        embed.add_field(name="By template", value=ranking(by_template, _LINES_SHOWN))
        embed.add_field(name="By channel", value=ranking(by_channel, _LINES_SHOWN))
        embed.add_field(name="How they ended", value=ranking(stats.by_ending, len(stats.by_ending)))
        embed.set_image(url="attachment://nudges.png")
        alt_text = "Nudges per week, oldest first: " + ", ".join(map(str, stats.by_week.values()))
        chart = io.BytesIO(await asyncio.to_thread(weekly_chart, stats.by_week))
        await answer(
            interaction, embeds=[embed], files=[discord.File(chart, "nudges.png", description=alt_text)]
        )

    @app_commands.command(description="Download this server's cases as a spreadsheet")
    @app_commands.describe(days="Only the last so many days")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.LOG_READER)
    async def export(
        self, interaction: discord.Interaction, days: app_commands.Range[int, 1, 3650] | None = None
    ) -> None:
        server = server_for(interaction)
        cases = await self.core.cases.since(
            server.guild_id, now() - timedelta(days=days or server.retention_days)
        )
        name, data = "cases.csv", await asyncio.to_thread(export_cases, cases, reader_id=interaction.user.id)
        if len(data) > interaction.filesize_limit:
            name, data = "cases.zip", await asyncio.to_thread(_zipped, name, data)
        if len(data) > interaction.filesize_limit:
            raise Refusal("That is more than Discord lets me upload. Ask for fewer with `days:`.")
        file = discord.File(io.BytesIO(data), name)
        await answer(
            interaction,
            f"{counted(len(cases), 'case')}. It names moderators, so keep it within the team.",
            files=[file],
        )


def _zipped(name: str, data: bytes) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return out.getvalue()


class History(Feature):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        menu = app_commands.ContextMenu(name="Nudge history", callback=self.history_menu)
        menu.default_permissions, menu.guild_only = MODERATORS, True
        core.bot.tree.add_command(menu)

    @allow(Who.LOG_READER)
    async def history_menu(self, interaction: discord.Interaction, member: discord.User) -> None:
        await self.show_page(interaction, str(member.id), "0")

    @app_commands.command(description="See a member's nudges and team notes")
    @app_commands.describe(member="Whose nudges to see")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.LOG_READER)
    async def history(self, interaction: discord.Interaction, member: discord.User) -> None:
        await self.show_page(interaction, str(member.id), "0")

    @action("case-history")
    @allow(Who.LOG_READER)
    async def from_card(self, interaction: discord.Interaction, member_id: str, mark: str) -> None:
        await self.show_page(interaction, member_id, "0")

    @action("history")
    @allow(Who.LOG_READER)
    async def show_page(self, interaction: discord.Interaction, member: str, wanted: str) -> None:
        server = server_for(interaction)
        member_id = int(member)
        total = await self.core.cases.count(guild_id=server.guild_id, member_id=member_id)
        # A moderator who was nudged is a member like any other.
        is_own = interaction.user.id == member_id
        notes = (
            [] if is_own else await self.core.team_notes.about(guild_id=server.guild_id, member_id=member_id)
        )
        # Notes and cases share the pages, so the longer list decides how many there are.
        pages = max(paged(total, _PER_PAGE, 0)[1], paged(len(notes), _NOTES_A_PAGE, 0)[1])
        page, _ = paged(pages, 1, int(wanted))
        embed = discord.Embed(
            title="Nudge history",
            description=(
                f"{person(member_id)}: {counted(total, 'case')} in the last "
                f"{counted(server.retention_days, 'day')}"
            ),
            colour=Colours.TEAM,
        )
        cases = await self.core.cases.on_record(
            guild_id=server.guild_id, member_id=member_id, limit=_PER_PAGE, skip=page * _PER_PAGE
        )
        for case in cases:
            sender = (
                None
                if is_own
                else await self.core.names.fetch(member_of(interaction).guild, case.moderator_id)
            )
            value = history_entry(case, sender)
            embed.add_field(
                name=f"Case {case.number} · {plain(case.template_name)}", value=value, inline=False
            )
        await self._add_notes(embed, member_of(interaction), notes[page * _NOTES_A_PAGE :][:_NOTES_A_PAGE])
        add = [] if is_own else [button("Add a note", "team-note", member_id)]
        if pages > 1:
            embed.set_footer(text=f"Page {page + 1} of {pages}")
        await answer(
            interaction,
            embeds=[embed],
            view=view_of(*page_buttons("history", member_id, page=page, pages=pages), *add),
        )

    async def _add_notes(self, embed: discord.Embed, reader: discord.Member, notes: list[TeamNote]) -> None:
        """Above the cases, in the room that those leave."""
        room = min(1024, (_EMBED_ROOM - len(embed)) // max(1, len(notes)) - len("Team note"))
        for note in reversed(notes):
            if (words := await read_note(self.core, note, reader)) is not None:
                writer = await self.core.names.fetch(reader.guild, note.author_id)
                embed.insert_field_at(
                    0, name="Team note", value=note_entry(note, writer, words, room), inline=False
                )

    @app_commands.command(description="Keep a team note on a member")
    @app_commands.describe(
        member="Whom it is about", text="It is posted in the mod log, and shown in /history"
    )
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.LOG_READER)
    async def note(
        self,
        interaction: discord.Interaction,
        member: discord.User,
        text: app_commands.Range[str, 1, NOTE_LIMIT],
    ) -> None:
        link = await self._save_note(interaction, member.id, text)
        await answer(interaction, f"[Noted](<{link}>). It shows in their `/history`, and they are not told.")

    @action("team-note")
    @allow(Who.LOG_READER, opens_form=True)
    async def ask_for_note(self, interaction: discord.Interaction, member: str) -> None:
        field = text_field("Your note", hint="Only the team sees it, with your name.", limit=NOTE_LIMIT)
        await interaction.response.send_modal(form("Add a team note", action_id("team-noted", member), field))

    @action("team-noted")
    @allow(Who.LOG_READER)
    async def take_note(self, interaction: discord.Interaction, member: str) -> None:
        await self._save_note(interaction, int(member), form_values(interaction)[TEXT_FIELD])
        await self.show_page(interaction, member, "0")

    async def _save_note(self, interaction: discord.Interaction, member_id: int, text: str) -> str:
        if not text.strip():
            raise Refusal("That note was empty, so I saved nothing.")
        return await add_note(
            self.core,
            server_for(interaction),
            note_id=str(interaction.id),
            member_id=member_id,
            by=interaction.user.id,
            text=text.strip(),
        )
