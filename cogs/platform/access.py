"""Who may do what. A server can show any command to anyone, so each handler declares, and this decides."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto
from itertools import chain

import discord

from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.failures import OUT_OF_REACH, ignoring
from cogs.platform.permissions import can_read
from cogs.platform.responses import acknowledge, speak, words_for
from nudges.cases import Carded
from nudges.errors import Refusal
from nudges.languages import translator
from nudges.servers import NOT_SET_UP, Server

MODERATORS = discord.Permissions(manage_messages=True)
ADMINS = discord.Permissions(manage_guild=True)


class Who(Enum):
    # In a direct message too.
    ANYONE = auto()
    # The member whom the subject concerns, wherever they were written to.
    RECIPIENT = auto()
    MEMBER = auto()
    MODERATOR = auto()
    # A moderator who can read the mod log, and so its records.
    LOG_READER = auto()
    ADMIN = auto()


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What an act is about. The answer goes by this, and not by where the click was made."""

    channel_id: int
    # Whose case it is. They have no say in it as moderators.
    member_ids: Collection[int | None] = ()
    # For a stored record, whose id could have come from anywhere.
    guild_id: int | None = None
    # A card must stay usable when its channel is gone. It shows nothing that the log does not.
    is_on_card: bool = False


def subject_of(record: Carded, *member_ids: int | None) -> Subject:
    return Subject(
        channel_id=record.channel_id, member_ids=member_ids, guild_id=record.guild_id, is_on_card=True
    )


def member_of(interaction: discord.Interaction) -> discord.Member:
    if not isinstance(interaction.user, discord.Member):
        _ = words_for(interaction)
        raise Refusal(_("That works only inside a server."))
    return interaction.user


async def server_of(core: Core, interaction: discord.Interaction) -> Server:
    return await core.servers.get(member_of(interaction).guild.id, now())


def is_moderator(server: Server, member: discord.Member, permissions: discord.Permissions) -> bool:
    return server.is_moderator(
        [role.id for role in member.roles],
        manages_messages=permissions.manage_messages,
        manages_server=permissions.manage_guild or permissions.administrator,
    )


async def admit(
    core: Core, interaction: discord.Interaction, who: Who, *, before_setup: bool = False
) -> Server:
    """Checks the person, whatever they are acting on."""
    server, member = await server_of(core, interaction), member_of(interaction)
    _ = translator(server.language)
    if who is Who.MEMBER:
        return server
    if who is Who.ADMIN:
        if not (interaction.permissions.manage_guild or interaction.permissions.administrator):
            raise Refusal(_("That needs the Manage Server permission. Ask an admin to do it."))
        return server
    if not moderates_somewhere(server, interaction):
        raise Refusal(_("Only this server's moderators can do that. Ask an admin if you should be one."))
    if server.log_channel_id is None and not before_setup:
        raise Refusal(NOT_SET_UP)
    if who is Who.LOG_READER and not reads_log(server, member):
        raise Refusal(
            "Records are for those who can read the mod log. Ask an admin if you should be able to."
        )
    return server


async def admit_recipient(core: Core, interaction: discord.Interaction, subject: Subject) -> Server:
    server = await core.servers.get(subject.guild_id or 0, now())
    _ = speak(interaction, server.language)
    if interaction.user.id not in subject.member_ids:
        raise Refusal(_("These buttons are for the member. Moderators answer from the mod log."))
    return server


async def require_say(core: Core, server: Server, interaction: discord.Interaction, subject: Subject) -> None:
    """Checks that this moderator may rule on this subject."""
    if subject.guild_id not in (None, server.guild_id):
        raise Refusal("That is no longer stored in this server.")
    if interaction.user.id in subject.member_ids:
        raise Refusal("That is about you, so it is for another moderator to handle.")
    if not await moderates(core, server, interaction, subject.channel_id, is_on_card=subject.is_on_card):
        raise Refusal(
            "You do not moderate that channel, or cannot read it. "
            "An admin can allow you View Channel and Read Message History there."
        )


async def require_channel_moderator(
    core: Core, server: Server, interaction: discord.Interaction, channel_id: int
) -> None:
    await require_say(core, server, interaction, Subject(channel_id=channel_id))


async def moderates(
    core: Core, server: Server, interaction: discord.Interaction, channel_id: int, *, is_on_card: bool = False
) -> bool:
    """Whether they moderate the channel, and Discord would show them its messages."""
    member, granted = member_of(interaction), interaction.permissions
    if channel_id != interaction.channel_id:
        channel = await _fetch_channel(core, member.guild, channel_id)
        if channel is None:
            # Nobody can say who might have read it.
            return is_on_card or granted.administrator
        if channel.guild != member.guild:
            return False
        granted = channel.permissions_for(member)
        if not (granted.manage_threads or await _is_let_in(channel, member)):
            return False
    return granted.view_channel and granted.read_message_history and is_moderator(server, member, granted)


def moderates_somewhere(server: Server, interaction: discord.Interaction) -> bool:
    member = member_of(interaction)
    elsewhere = (channel.permissions_for(member) for channel in member.guild.channels)
    return any(
        is_moderator(server, member, granted) for granted in chain([interaction.permissions], elsewhere)
    )


def reads_log(server: Server, member: discord.Member) -> bool:
    log = member.guild.get_channel(server.log_channel_id or 0)
    # With the log gone, its records are for those who could choose the next one.
    return can_read(log, member) if log else member.guild_permissions.manage_guild


async def _fetch_channel(
    core: Core, guild: discord.Guild, channel_id: int
) -> discord.abc.GuildChannel | discord.Thread | None:
    channel: object = guild.get_channel_or_thread(channel_id)
    with ignoring(*OUT_OF_REACH):
        channel = channel or await core.bot.fetch_channel(channel_id)
    if isinstance(channel, discord.Thread):
        return channel if channel.parent else None
    return channel if isinstance(channel, discord.abc.GuildChannel) else None


async def _is_let_in(channel: discord.abc.GuildChannel | discord.Thread, member: discord.Member) -> bool:
    if not (isinstance(channel, discord.Thread) and channel.is_private()):
        return True
    with ignoring(*OUT_OF_REACH) as look:
        await channel.fetch_member(member.id)
    return look.rejection is None


async def check_moderator(
    core: Core, interaction: discord.Interaction, *, before_setup: bool = False
) -> Server:
    return await admit(core, interaction, Who.MODERATOR, before_setup=before_setup)


async def check_admin(core: Core, interaction: discord.Interaction) -> Server:
    return await admit(core, interaction, Who.ADMIN)


async def as_moderator(core: Core, interaction: discord.Interaction) -> Server:
    """Acknowledges, then checks: for a handler from outside the bot, which declares nothing."""
    await acknowledge(interaction)
    return await check_moderator(core, interaction)


async def as_admin(core: Core, interaction: discord.Interaction) -> Server:
    """As `as_moderator`."""
    await acknowledge(interaction)
    return await check_admin(core, interaction)
