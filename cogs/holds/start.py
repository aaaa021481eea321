"""Begins a hold: stores the message, and makes sure of a way to its author and a way back."""

import secrets
from dataclasses import replace

import discord

from cogs.holds.eligibility import obstacle_to_holding
from cogs.holds.repost import fetch_webhook
from cogs.holds.workflow import HoldWorkflow
from cogs.platform import member_inbox, posting
from cogs.platform.analysis_context import AnalysisContext, Order
from cogs.platform.channels import fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.failures import FILE_UNAVAILABLE, OUT_OF_REACH, Undeliverable, ignoring
from cogs.platform.locks import Lock
from cogs.platform.permissions import fetch_member
from nudges.case_repository import latest_thread
from nudges.cases import message_link
from nudges.errors import Refusal
from nudges.hold_cipher import FileLabel, Original
from nudges.holds import Event, HeldMessage, Stage
from nudges.routing import Inbox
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
            await _reach_author(context, server, work, author)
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


async def _reach_author(
    context: AnalysisContext, server: Server, work: HoldWorkflow, author: discord.User | discord.Member
) -> None:
    """Only a letter that has arrived proves that they can be told, so an empty one goes first."""
    core, hold = context.core, work.hold

    async def aim(inbox: Inbox) -> None:
        await work.update(
            lambda h: replace(
                h, route=inbox.route, inbox_id=inbox.channel_id, inbox_parent_id=inbox.parent_id
            )
        )

    # The nudges' own lock, so that one member never gets two threads at once.
    async with core.timer.working_on(f"{hold.guild_id} {hold.member_id}", Lock.MEMBER):
        earlier = await core.holds.latest_thread(guild_id=hold.guild_id, member_id=hold.member_id)
        cases = await core.cases.history(guild_id=hold.guild_id, member_id=hold.member_id)
        address = member_inbox.Address(
            server=server,
            channel_id=hold.channel_id,
            previous=latest_thread(cases) or earlier,
            member=author if isinstance(author, discord.Member) else None,
        )
        try:
            await member_inbox.deliver(core, work.letter(""), address, aim)
        except Undeliverable as error:
            raise Undeliverable(f"Its author cannot be told. {error}") from None
    with ignoring(*OUT_OF_REACH):
        if letter := await posting.find(core, work.hold.inbox_id or 0, hold.id, hold.created_at):
            await work.update(lambda h: replace(h, letter_id=letter.id))
            await work.apply(Event.AUTHOR_TOLD)
            return
    raise Refusal("Its author cannot be told: I cannot read their thread.")
