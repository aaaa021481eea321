"""/mood."""

import asyncio
import io

import discord
from discord import app_commands

from cogs.analysis.desk import Place, fetch_place
from cogs.analysis.live.listening import Live
from cogs.analysis.live.mood_picture import mood_picture
from cogs.analysis.live.reader import FAILING
from cogs.analysis.live.writing import spelled
from cogs.interactions.access import MODERATORS, as_moderator
from cogs.interactions.answers import answer
from cogs.interactions.components import Colours
from cogs.interactions.feature import guarded
from cogs.nudging.targets import check_reach
from nudges.errors import Refusal
from nudges.text import counted
from nudges.watching.channels import Mode


class Mood(Live):
    @app_commands.command(description="See a channel's emotions and topics just now")
    @app_commands.describe(channel="This one, unless you say")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @guarded
    async def mood(self, interaction: discord.Interaction, channel: Place | None = None) -> None:
        server = await as_moderator(self.core, interaction)
        place = channel or await fetch_place(self.core, server.guild_id, interaction.channel_id or 0)
        await check_reach(self.core, server, interaction, place.id)
        policy = await self.watcher.policies.fetch(place)
        if policy.mode is Mode.OFF:
            raise Refusal(f"I do not read {place.mention}. An admin can switch it on with `/analysis mode`.")
        if self.watcher.reader.is_failing:
            raise Refusal(FAILING)
        room = self.watcher.rooms.get(place.id)
        if room is None or not (read := len(room.conversation.nodes())):
            raise Refusal(
                f"I have read nothing in {place.mention} yet. `/analysis backtest` looks at earlier chat."
            )
        board, topics = room.conversation.board(), await self.watcher.writer.topics(room)
        limits = {"anger": policy.anger_percent / 100, "fear": policy.fear_percent / 100}
        png = await asyncio.to_thread(mood_picture, board, limits, topics, self.watcher.writer.font_file)
        lines = [f"{place.mention}, from its last {counted(read, 'message')}. A model's guess."]
        if topics:
            lines.append(f"**Topics:** {spelled(topics)}")
        if room.unread:
            lines.append(
                f"I skipped {counted(room.unread, 'message')} here while I was overloaded or failing."
            )
        embed = discord.Embed(title="Mood", description="\n".join(lines), colour=Colours.TEAM)
        alt_text = "Emotion board: " + ", ".join(f"{name} {share:.0%}" for name, share in board.items())
        file = discord.File(io.BytesIO(png), "mood.png", description=alt_text)
        await answer(interaction, embeds=[embed.set_image(url="attachment://mood.png")], files=[file])
