"""/mood."""

import asyncio
import io

import discord
from discord import app_commands

from analysis.charts.mood import mood_picture
from analysis.scoring.client import FAILING
from cogs.captions.workflow import spelled
from cogs.monitoring.pipeline import AnalysisPipeline
from cogs.platform.access import MODERATORS, Who
from cogs.platform.analysis_context import AnalysisFeature
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.components import Colours
from cogs.platform.declarations import allow, server_for, this_channel
from cogs.platform.responses import answer
from nudges.channel_choices import Mode
from nudges.errors import Refusal
from nudges.text import counted


class Mood(AnalysisFeature[AnalysisPipeline]):
    @app_commands.command(description="See a channel's emotions and topics just now")
    @app_commands.describe(channel="This one, unless you say")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.MODERATOR, this_channel)
    async def mood(self, interaction: discord.Interaction, channel: ChatChannel | None = None) -> None:
        server = server_for(interaction)
        place = channel or await fetch_chat_channel(self.core, server.guild_id, interaction.channel_id or 0)
        policy = await self.pipeline.policies.fetch(place)
        if policy.mode is Mode.OFF:
            raise Refusal(f"I do not read {place.mention}. An admin can switch it on with `/analysis mode`.")
        if self.pipeline.scorer_client.is_failing:
            raise Refusal(FAILING)
        watched = self.pipeline.channels.get(place.id)
        if watched is None or not (read := len(watched.conversation.nodes())):
            raise Refusal(
                f"I have read nothing in {place.mention} yet. `/analysis backtest` looks at earlier chat."
            )
        board, topics = watched.conversation.board(), await self.pipeline.captions.topics(watched)
        limits = {"anger": policy.anger_percent / 100, "fear": policy.fear_percent / 100}
        png = await asyncio.to_thread(mood_picture, board, limits, topics, self.pipeline.captions.font_file)
        lines = [f"{place.mention}, from its last {counted(read, 'message')}. A model's guess."]
        if topics:
            lines.append(f"**Topics:** {spelled(topics)}")
        if watched.unread:
            lines.append(
                f"I skipped {counted(watched.unread, 'message')} here while I was overloaded or failing."
            )
        embed = discord.Embed(title="Mood", description="\n".join(lines), colour=Colours.TEAM)
        alt_text = "The mood: " + ", ".join(f"{name} {share:.0%}" for name, share in board.items())
        file = discord.File(io.BytesIO(png), "mood.png", description=alt_text)
        await answer(interaction, embeds=[embed.set_image(url="attachment://mood.png")], files=[file])
