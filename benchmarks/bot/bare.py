"""The peer: discord.py making a first nudge's calls, with no storage, checks or recovery."""

import asyncio
import os

import discord
import yarl

discord.http.Route.BASE = os.environ["BACKCHANNEL_API_BASE"] + "/api/v10"
discord.gateway.DiscordWebSocket.DEFAULT_GATEWAY = yarl.URL(
    os.environ["BACKCHANNEL_API_BASE"].replace("http", "ws")
)
client = discord.AutoShardedClient(
    intents=discord.Intents(guilds=True, guild_messages=True, dm_messages=True, moderation=True),
    member_cache_flags=discord.MemberCacheFlags.none(),
)


def buttons() -> discord.ui.View:
    view = discord.ui.View(timeout=None)
    for label in ("One", "Two", "Three"):
        view.add_item(discord.ui.Button(label=label, custom_id=label))
    view.stop()
    return view


@client.event
async def on_ready() -> None:
    print('"ready"', flush=True)


@client.event
async def on_interaction(interaction: discord.Interaction) -> None:
    await interaction.response.defer()
    guild = interaction.guild
    member = await guild.fetch_member(int(interaction.custom_id.split(":")[2].split("-")[2]))
    thread = await interaction.channel.create_thread(name="A note", invitable=False)
    await thread.add_user(member)
    await thread.send(member.mention, embed=discord.Embed(description="A kind word. " * 20), view=buttons())
    card = discord.Embed(title="Case", description="A quote")
    for name in ("Member", "Moderator", "Message", "Delivery", "Status", "Recent nudges"):
        card.add_field(name=name, value=member.mention)
    await discord.utils.get(guild.text_channels, name="mod-log").send(embed=card, view=buttons())
    await interaction.edit_original_response(content="Sent", embeds=[], view=None)


asyncio.run(client.start(os.environ["DISCORD_TOKEN"]))
