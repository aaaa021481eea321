"""Posts a held message under its author's name, once.

A webhook takes no nonce, and discord.py repeats its request after a server error. So each copy bears a mark,
which we look for before posting again and after posting at all.
"""

import io
import re
from typing import Protocol

import discord

from cogs.holds.eligibility import CONTENT_LIMIT
from cogs.platform.channels import ChatChannel, home_of
from cogs.platform.components import Colours
from cogs.platform.core import Core
from cogs.platform.failures import NEEDS_2FA, OUT_OF_REACH, describe, ignoring
from cogs.platform.locks import Lock
from cogs.platform.member_views import small_print
from cogs.platform.permissions import fetch_member
from nudges.errors import Refusal
from nudges.hold_cipher import FileLabel, Original
from nudges.languages import translator
from nudges.text import size

_WEBHOOK_NAME = "Backchannel"
_TOO_MANY_WEBHOOKS = (30007, 30058)
_NAME_LIMIT = 80
# Members may have these in their names, and webhooks may not.
_REFUSED_IN_NAMES = re.compile(r"c(?=lyde)|d(?=iscord)|e(?=veryone)|h(?=ere)|`(?=``)", re.IGNORECASE)
_MARK_LENGTH = 8
_SOON_AFTER = 1000


class Repostable(Protocol):
    """A held message, or one that AutoMod blocked."""

    @property
    def id(self) -> str: ...
    @property
    def message_id(self) -> int: ...
    @property
    def returned_after(self) -> int | None: ...
    @property
    def is_revised(self) -> bool: ...


async def check_author(place: ChatChannel, member_id: int) -> discord.Member:
    """A webhook must not speak for someone whom the team has silenced meanwhile."""
    member = await fetch_member(place.guild, member_id)
    if member is None:
        raise Refusal("Its author is no longer in this server.")
    granted = place.permissions_for(member)
    may_write = (
        granted.send_messages_in_threads if isinstance(place, discord.Thread) else granted.send_messages
    )
    if member.is_timed_out() or not may_write:
        raise Refusal("Its author may not write there just now.")
    return member


async def fetch_webhook(core: Core, place: ChatChannel) -> discord.Webhook:
    """Ours in that channel, made if need be."""
    home = home_of(place)
    async with core.timer.working_on(home.id, Lock.WEBHOOK):
        with ignoring(*OUT_OF_REACH, *_TOO_MANY_WEBHOOKS) as attempt:
            ours = (hook for hook in await home.webhooks() if hook.token and hook.user == core.bot.user)
            return next(ours, None) or await home.create_webhook(
                name=_WEBHOOK_NAME, reason="Returns held messages"
            )
    if attempt.rejection and attempt.rejection.code == NEEDS_2FA:
        raise Refusal(describe(attempt.rejection))
    if attempt.rejection and attempt.rejection.code in _TOO_MANY_WEBHOOKS:
        raise Refusal(f"{home.mention} has as many webhooks as Discord allows. An admin can delete one.")
    raise Refusal(
        f"Discord refused me a webhook in {home.mention}. An admin can allow me Manage Webhooks there."
    )


def as_uploads(files: list[tuple[FileLabel, bytes]]) -> list[discord.File]:
    return [
        discord.File(io.BytesIO(data), label.name, spoiler=label.is_spoiler, description=label.description)
        for label, data in files
    ]


async def post_copy(
    webhook: discord.Webhook,
    place: ChatChannel,
    hold: Repostable,
    original: Original,
    files: list[discord.File],
    language: str,
) -> None:
    _ = translator(language)
    words = _("In reply to this message")
    news = _("Delayed, and revised by its author") if hold.is_revised else _("Delayed")
    mark = f"{news} · {hold.id[:_MARK_LENGTH]}"
    # An embed, so that the text can use all its 2,000 characters and no open code fence can swallow this.
    label = discord.Embed(
        description=original.reply_link and f"[{words}]({original.reply_link})", colour=Colours.QUIET
    ).set_footer(text=mark)
    # But an embed takes the place of link previews, and is hidden along with them.
    line = small_print(f"[{words}](<{original.reply_link}>) · {mark}" if original.reply_link else mark)
    labelled = f"{original.text}\n{line}"
    in_text = (original.has_previews or original.hides_previews) and size(labelled) <= CONTENT_LIMIT
    await webhook.send(
        labelled if in_text else original.text,
        username=_REFUSED_IN_NAMES.sub("\\g<0>\N{HAIR SPACE}", original.author_name)[:_NAME_LIMIT],
        avatar_url=original.avatar_url,
        embeds=[] if in_text else [label],
        suppress_embeds=in_text and original.hides_previews,
        silent=original.is_silent,
        files=files,
        allowed_mentions=discord.AllowedMentions.none(),
        thread=_thread(place),
        wait=True,
    )


async def find_copies(webhook: discord.Webhook, place: ChatChannel, hold: Repostable) -> list[int]:
    """Their ids, newest first."""
    copies = []
    async for message in place.history(limit=None):
        if message.id <= (hold.returned_after or hold.message_id):
            break
        if await _is_copy(webhook, place, hold, message):
            copies.append(message.id)
    return copies


async def find_unrecorded_copies(webhook: discord.Webhook, place: ChatChannel, hold: Repostable) -> list[int]:
    """As `find_copies`, for a try that a restored backup has forgotten. Most holds end within minutes."""
    soon_after = place.history(limit=_SOON_AFTER, after=discord.Object(hold.message_id))
    return [message.id async for message in soon_after if await _is_copy(webhook, place, hold, message)][::-1]


async def _is_copy(
    webhook: discord.Webhook, place: ChatChannel, hold: Repostable, message: discord.Message
) -> bool:
    if message.webhook_id == webhook.id and not (message.embeds or message.content):
        # With analysis since switched off, Discord withholds content from us, but not from the webhook.
        message = await webhook.fetch_message(message.id, thread=_thread(place))
    labels = [message.content, *(embed.footer.text or "" for embed in message.embeds)]
    return bool(message.webhook_id) and any(label.endswith(hold.id[:_MARK_LENGTH]) for label in labels)


async def remove_doubles(webhook: discord.Webhook, place: ChatChannel, copies: list[int]) -> None:
    for message_id in copies[:-1]:
        with ignoring(*OUT_OF_REACH):
            await webhook.delete_message(message_id, thread=_thread(place))


def _thread(place: ChatChannel) -> discord.Thread:
    return place if isinstance(place, discord.Thread) else discord.utils.MISSING
