"""Begins a hold: stores the message, and makes sure of a way to its author and a way back."""

import secrets
from dataclasses import replace
from datetime import timedelta

import discord

from cogs.holds.eligibility import obstacle_to_holding
from cogs.holds.repost import fetch_webhook
from cogs.holds.workflow import HoldWorkflow
from cogs.platform.analysis_context import AnalysisContext, Order
from cogs.platform.automod import Block
from cogs.platform.channels import fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.failures import FILE_UNAVAILABLE, Undeliverable, ignoring
from cogs.platform.locks import Lock
from cogs.platform.permissions import fetch_member
from nudges.cases import message_link
from nudges.errors import Refusal
from nudges.hold_cipher import FileLabel, Original
from nudges.holds import Event, HeldMessage, Stage
from nudges.servers import Server
from nudges.tables import HEAD_START, shard_key


async def take(
    context: AnalysisContext, server: Server, message: discord.Message, order: Order | None = None
) -> HeldMessage:
    """Raises `Refusal`, with the message still in its channel, if it cannot be held.

    With no order of its own, it has that of the channel's cool-down.
    """
    core = context.core
    if obstacle := obstacle_to_holding(message):
        raise Refusal(obstacle)
    if order and order.by == message.author.id:
        raise Refusal("That is your own message, so it is for another moderator to handle.")
    # A message fetched over REST has no member, and so neither the nickname nor the server's avatar.
    author = await fetch_member(core.guild(server.guild_id), message.author.id) or message.author
    original = _original_of(message, author)
    await fetch_webhook(core, await fetch_chat_channel(core, server.guild_id, message.channel.id))
    cooldown = None if order else await core.cooldowns.get(str(message.channel.id))
    order = order or (Order(cooldown.ordered_by, cooldown.incident_id) if cooldown else Order())
    hold = HeldMessage(
        id=secrets.token_hex(8),
        guild_id=server.guild_id,
        shard_key=shard_key(server.guild_id),
        created_at=now(),
        stage_since=now(),
        due_at=now() + HEAD_START,
        channel_id=message.channel.id,
        message_id=message.id,
        subject=str(message.id),
        member_id=message.author.id,
        sealed=context.cipher.seal(original),
        incident_id=order.incident_id,
        ordered_by=order.by,
        is_from_cooldown=cooldown is not None,
    )
    async with core.timer.working_on(hold.id, Lock.HOLD):
        if not await core.holds.add(hold):
            raise Refusal("It is held already; `/queue` shows it.")
        context.note_begun(hold)
        work = HoldWorkflow(context, server, hold)
        try:
            await _store_files(context, work, message, original)
            await work.reach_author(author if isinstance(author, discord.Member) else None)
            await work.apply(Event.AUTHOR_TOLD)
        except (Refusal, Undeliverable) as error:
            await work.apply(Event.CALLED_OFF, str(error))
        await work.run(first_try=True)
    if work.hold.stage is Stage.LEFT_UP:
        raise Refusal(work.hold.obstacle)
    core.events["message_held"] += 1
    return work.hold


async def _store_files(
    context: AnalysisContext, work: HoldWorkflow, message: discord.Message, original: Original
) -> None:
    if not message.attachments:
        return
    async with context.room_for(message.attachments):
        with ignoring(FILE_UNAVAILABLE) as attempt:
            contents = [await file.read() for file in message.attachments]
        if attempt.rejection:
            raise Refusal("I could not download its files.")
        await context.cipher.put_files(work.hold, contents)
    labels = tuple(
        FileLabel(
            name=file.filename, size=len(data), description=file.description, is_spoiler=file.is_spoiler()
        )
        for file, data in zip(message.attachments, contents, strict=True)
    )
    sealed = context.cipher.seal(replace(original, files=labels))
    await work.update(lambda hold: replace(hold, sealed=sealed))


def _original_of(message: discord.Message, author: discord.User | discord.Member) -> Original:
    answered = message.reference if message.type is discord.MessageType.reply else None
    guild_id = message.guild.id if message.guild else 0
    return Original(
        text=message.content,
        author_name=author.display_name,
        avatar_url=author.display_avatar.url,
        reply_link=message_link(guild_id, answered.channel_id, answered.message_id)
        if answered and answered.message_id
        else None,
        files=(),
        has_previews=bool(message.embeds),
        hides_previews=message.flags.suppress_embeds,
        is_silent=message.flags.silent,
    )


async def store_blocked(context: AnalysisContext, block: Block) -> HeldMessage:
    """Before any request to Discord, as ours is the only copy. `advance_hold` does the rest."""
    cooldown = await context.core.cooldowns.get(str(block.channel_id))
    # Its copy must get a greater id, even if our clock is ahead of Discord's.
    message_id = discord.utils.time_snowflake(now() - timedelta(minutes=5)) + secrets.randbits(22)
    original = Original(text=block.text, author_name="", avatar_url="", reply_link=None, files=())
    hold = HeldMessage(
        id=secrets.token_hex(8),
        guild_id=block.guild_id,
        shard_key=shard_key(block.guild_id),
        created_at=now(),
        stage_since=now(),
        due_at=now() + HEAD_START,
        channel_id=block.channel_id,
        message_id=message_id,
        subject=str(message_id),
        member_id=block.member_id,
        sealed=context.cipher.seal(original),
        incident_id=cooldown.incident_id if cooldown else None,
        ordered_by=cooldown.ordered_by if cooldown else None,
        is_from_cooldown=True,
        was_blocked=True,
        edit_of=block.edited_id,
    )
    await context.core.holds.add(hold)
    context.note_begun(hold)
    context.core.events["message_screened"] += 1
    return hold
