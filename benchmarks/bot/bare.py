"""The peer: discord.py making the fewest calls that a nudge and its card need, with no storage or checks."""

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
threads: dict[str, discord.Thread] = {}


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
    channel_id, message_id, member_id = interaction.custom_id.split(":")[2].split("-")
    mention = f"<@{member_id}>"
    if member_id not in threads:
        threads[member_id] = await interaction.channel.create_thread(name="A note", invitable=False)
        await threads[member_id].add_user(discord.Object(member_id))
    link = f"https://discord.com/channels/{guild.id}/{channel_id}/{message_id}"
    await threads[member_id].send(f"{mention} {'A kind word. ' * 20} {link}", view=buttons())
    card = discord.Embed(title="Case", description="A quote")
    for name in ("Member", "Moderator", "Message", "Delivery", "Status", "Recent nudges"):
        card.add_field(name=name, value=mention)
    await discord.utils.get(guild.text_channels, name="mod-log").send(embed=card, view=buttons())
    await interaction.edit_original_response(content="Sent", embeds=[], view=None)


asyncio.run(client.start(os.environ["DISCORD_TOKEN"]))
