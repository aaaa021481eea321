"""/stats and /export."""

import asyncio
import io
import zipfile
from collections import Counter
from datetime import timedelta

import discord
from discord import app_commands

from cogs.clock import now
from cogs.interactions.access import MODERATORS, as_moderator
from cogs.interactions.answers import answer
from cogs.interactions.components import Colours
from cogs.interactions.feature import Feature, guarded
from nudges.errors import Refusal
from nudges.export import export_cases
from nudges.stats import start_of_weeks, summarise
from nudges.tables import After, Where
from nudges.text import counted, plain
from nudges.watching.incidents import uptake

_LINES_SHOWN = 6


class Figures(Feature):
    @app_commands.command(description="See how nudges are used here, and how they end")
    @app_commands.describe(weeks="How far back to look; 12 weeks unless you say")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @guarded
    async def stats(
        self, interaction: discord.Interaction, weeks: app_commands.Range[int, 1, 52] = 12
    ) -> None:
        # Imported here, so that a bot nobody asks for charts does not carry Pillow.
        from cogs.records.chart import weekly_chart

        server = await as_moderator(self.core, interaction)
        start = start_of_weeks(weeks, now())
        stats = summarise(
            await self.core.cases.since(server.guild_id, start - timedelta.resolution), start, weeks
        )
        embed = discord.Embed(
            title=f"{counted(stats.total, 'nudge')} in {counted(weeks, 'week')}", colour=Colours.TEAM
        )
        since: Where = {"guild_id": server.guild_id, "created_at": After(start - timedelta.resolution)}
        suggestions = uptake(await self.core.store.incidents.find(since))
        if suggestions:
            embed.add_field(name="Suggestions", value=suggestions, inline=False)
        if not stats.total:
            embed.description = "Figures appear here once someone has been nudged."
            await answer(interaction, embeds=[embed])
            return
        members = counted(stats.members, "member")
        embed.description = f"**{stats.members_nudged_again} of {members}** needed another within 7 days."
        by_template = Counter({plain(name): count for name, count in stats.by_template.items()})
        by_channel = Counter({f"<#{channel}>": count for channel, count in stats.by_channel.items()})
        embed.add_field(name="By template", value=_ranking(by_template, _LINES_SHOWN))
        embed.add_field(name="By channel", value=_ranking(by_channel, _LINES_SHOWN))
        embed.add_field(name="How they ended", value=_ranking(stats.by_ending, len(stats.by_ending)))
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
    @guarded
    async def export(
        self, interaction: discord.Interaction, days: app_commands.Range[int, 1, 3650] | None = None
    ) -> None:
        server = await as_moderator(self.core, interaction)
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


def _ranking(counts: Counter[str], shown: int) -> str:
    top = counts.most_common(shown)
    rest = counts.total() - sum(count for _, count in top)
    return "\n".join(f"**{count:,}** {label}" for label, count in [*top, ("others", rest)] if count)


def _zipped(name: str, data: bytes) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return out.getvalue()
