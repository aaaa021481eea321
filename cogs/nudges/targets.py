"""Works out which message, and whose, a moderator means."""

import re
from dataclasses import dataclass

import discord
from discord import app_commands

from cogs.platform.access import Subject, member_of
from cogs.platform.autocomplete import Choices
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, ignoring
from cogs.platform.modlog import quote_on
from cogs.platform.quoting import author_of, is_written, quote, text_in
from nudges.errors import Refusal

# A link, a bare id, or the "channel-message" pair that Shift and Copy ID gives.
_REFERENCE = re.compile(
    r"<?(?:https?://(?:\w+\.)?discord(?:app)?\.com/channels/(?P<guild>\d+|@me)/)?"
    r"(?:(?P<channel>\d{1,19})[/-])?(?P<message>\d{1,19})/?(?:\?\S*?)?>?"
)
_LOOK_BACK = 100
_CANNOT_READ = "I cannot read that channel. `/doctor` lists the cures; right-clicking the message also works."


@dataclass(frozen=True, kw_only=True)
class Target:
    channel_id: int
    message_id: int
    # None while nobody has said who is behind a webhook's message.
    member_id: int | None
    quote: str
    member: discord.Member | None = None

    @property
    def reference(self) -> str:
        """What a button must carry to find this target again."""
        return f"{self.channel_id}-{self.message_id}-{self.member_id or 0}"

    @property
    def subject(self) -> Subject:
        return Subject(channel_id=self.channel_id, member_ids=[self.member_id], is_on_card=True)


def clicked_target(interaction: discord.Interaction, reference: str) -> Target:
    channel_id, message_id, member_id = map(int, reference.split("-"))
    return Target(
        channel_id=channel_id,
        message_id=message_id,
        member_id=member_id or None,
        quote=quote_on(interaction.message),
    )


async def about_clicked(core: Core, interaction: discord.Interaction, reference: str, *rest: str) -> Subject:
    return clicked_target(interaction, reference).subject


async def about_message(core: Core, interaction: discord.Interaction, message: discord.Message) -> Subject:
    return Subject(channel_id=message.channel.id, member_ids=[(author_of(message) or message.author).id])


def target_of(message: discord.Message) -> Target:
    if not is_written(message):
        raise Refusal(
            "That is a notice from Discord, not something a member wrote. Pick one of their messages."
        )
    author = author_of(message)
    if author and author.bot:
        raise Refusal("A bot wrote that, and bots do not take hints. Pick a member's message.")
    return Target(
        channel_id=message.channel.id,
        message_id=message.id,
        member_id=author.id if author else None,
        quote=quote(message),
        member=author if isinstance(author, discord.Member) else None,
    )


async def referenced_message(core: Core, interaction: discord.Interaction, text: str) -> discord.Message:
    match = _REFERENCE.fullmatch(text.strip())
    if match is None:
        raise Refusal(
            "That is not a message. Pick one of the suggestions, paste a message link, or use `member:`."
        )
    if match["guild"] not in (None, str(interaction.guild_id)):
        raise Refusal("That link leads outside this server. Use `/nudge` in the server where the message is.")
    message_id = int(match["message"])
    for message in reversed(core.bot.cached_messages):
        if message.id == message_id and message.guild == interaction.guild:
            return message
    with ignoring(*OUT_OF_REACH) as attempt:
        return await core.channel(int(match["channel"] or interaction.channel_id or 0)).fetch_message(
            message_id
        )
    if isinstance(attempt.rejection, discord.Forbidden):
        raise Refusal(_CANNOT_READ)
    raise Refusal(
        "I cannot find that message. It may be deleted; if it is in another channel, paste its link."
    )


async def latest_message(
    core: Core, interaction: discord.Interaction, member: discord.abc.User
) -> discord.Message:
    for message in reversed(core.bot.cached_messages):
        if (
            message.channel.id == interaction.channel_id
            and author_of(message) == member
            and is_written(message)
        ):
            return message
    with ignoring(*OUT_OF_REACH) as attempt:
        async for message in core.channel(interaction.channel_id or 0).history(limit=_LOOK_BACK):
            if author_of(message) == member and is_written(message):
                return message
    if attempt.rejection:
        raise Refusal(_CANNOT_READ)
    raise Refusal(
        f"They wrote none of the last {_LOOK_BACK} messages here. Paste a link into `message:` instead."
    )


async def message_choices(core: Core, interaction: discord.Interaction, typed: str) -> Choices:
    if _REFERENCE.fullmatch(typed.strip()) and len(typed.strip()) > 15:
        return []
    recent = [
        (message, author_of(message) or message.author)
        async for message in core.channel(interaction.channel_id or 0).history(limit=50)
        if is_written(message) and not (message.author.bot and message.webhook_id is None)
    ]
    people = [author.id for message, author in recent if author_of(message)]
    nicknames = await core.nicknames.of(member_of(interaction).guild, people)
    choices = []
    for message, author in recent:
        name = nicknames.get(author.id, author.display_name)
        # The text is there only with the message content intent.
        label = " · ".join(filter(None, [name, _age(message), " ".join(text_in(message).split())]))
        if typed.strip().casefold() in f"{label} {author.name} {author.display_name}".casefold():
            name = label if len(label) <= 100 else label[:99] + "…"
            choices.append(app_commands.Choice(name=name, value=str(message.id)))
    return choices


def _age(message: discord.Message) -> str:
    seconds = max(0, int((now() - message.created_at).total_seconds()))
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= length:
            return f"{seconds // length} {unit} ago"
    return f"{seconds} s ago"
