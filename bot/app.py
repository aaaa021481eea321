"""The bot itself: a sharded client, a store and the cogs."""

import asyncio
from contextlib import suppress
from datetime import timedelta

import discord
import structlog
import yarl
from discord import app_commands
from discord.ext import commands

import old_names
from bot.analysis_options import analysis_options
from bot.connecting import pause_before_connecting
from bot.databases import choose_database
from bot.extras import needs_extra
from bot.settings import Settings, load_settings
from cogs.features import add_features
from cogs.platform.core import Core
from cogs.platform.responses import refuse, words_for
from cogs.setup.menus import prepare_menu
from storage.tables import store_on

log = structlog.get_logger()

# We never join voice, so its missing libraries are no news.
discord.VoiceClient.warn_nacl = discord.VoiceClient.warn_dave = False

# Heroku kills a process 30 seconds after SIGTERM. The next start recovers what is unfinished then.
_DRAIN_SECONDS = 22


def create_bot(settings: Settings | None = None) -> "Backchannel":
    """The unstarted bot. It needs no token, and opens its store when it logs in."""
    return Backchannel(settings or load_settings())


def intents_for(settings: Settings) -> discord.Intents:
    reads_content = settings.message_content_intent or settings.analysis.enabled
    return discord.Intents(
        guilds=True,
        guild_messages=True,
        dm_messages=True,
        moderation=True,
        message_content=reads_content,
        # Not privileged, but of no use without the text that was blocked.
        auto_moderation_execution=reads_content,
        members=settings.members_intent,
    )


def use_api_base(settings: Settings) -> None:
    # discord.py has one base for the whole process.
    discord.http.Route.BASE = settings.api_base


class _Tree(app_commands.CommandTree["Backchannel"]):
    async def interaction_check(self, interaction: discord.Interaction, /) -> bool:
        await prepare_menu(self.client.core, interaction)
        return True

    async def on_error(
        self, interaction: discord.Interaction, error: app_commands.AppCommandError, /
    ) -> None:
        if isinstance(error, app_commands.CommandInvokeError):
            # The handler's guard has already answered.
            log.error("command_failed", command=error.command.name, exc_info=error.original)
            return
        _ = words_for(interaction)
        log.warning("command_unusable", cause=type(error).__name__)
        with suppress(discord.HTTPException):
            if isinstance(error, app_commands.TransformerError):
                await refuse(
                    interaction,
                    "I cannot see that channel or member. Allow me View Channel, or pick another.",
                )
            else:
                await refuse(
                    interaction, _("That command has just changed. Please try again in a few seconds.")
                )


class Backchannel(commands.AutoShardedBot):
    def __init__(self, settings: Settings) -> None:
        super().__init__(
            command_prefix=commands.when_mentioned,
            help_command=None,
            tree_cls=_Tree,
            intents=intents_for(settings),
            allowed_mentions=discord.AllowedMentions.none(),
            member_cache_flags=discord.MemberCacheFlags.none(),
            chunk_guilds_at_startup=False,
            # Until `connect` has asked Discord how many it wants.
            shard_count=settings.shard_count or 1,
        )
        self.shard_ids = list(settings.shard_ids) if settings.shard_ids else None
        self.settings = settings
        self.database = choose_database(settings)
        self.core = Core(
            self, store_on(self.database), removal_grace=timedelta(days=settings.removal_grace_days)
        )
        self._database_keeper: asyncio.Task[None] | None = None

    def get_cog(self, name: str, /) -> commands.Cog | None:
        return super().get_cog(old_names.COGS.get(name, name))

    async def login(self, token: str) -> None:
        use_api_base(self.settings)
        await super().login(token)

    async def setup_hook(self) -> None:
        await self.database.open()
        self._database_keeper = asyncio.create_task(self._keep_database_open())
        if not self.cogs:
            with needs_extra("analysis"):
                await add_features(self.core, analysis_options(self.settings))

    async def _keep_database_open(self) -> None:
        """Closes it when cancelled, so that a loop torn down without `close` leaves no thread to hang on."""
        try:
            while True:  # noqa: ASYNC110
                await asyncio.sleep(timedelta(days=365).total_seconds())
        finally:
            self.core.timer.stop()
            await self.database.close()

    async def connect(self, *, reconnect: bool = True) -> None:
        wanted, gateway, allowance = await self.http.get_bot_gateway()
        # With a fixed count, discord.py would go to its built-in address, past any proxy.
        discord.gateway.DiscordWebSocket.DEFAULT_GATEWAY = yarl.URL(gateway)
        self.shard_count = self.settings.shard_count or wanted
        if pause := pause_before_connecting(allowance, len(self.shard_ids or range(self.shard_count))):
            log.warning(
                "restarting_too_often", connections_left=allowance["remaining"], waiting_seconds=round(pause)
            )
            await asyncio.sleep(pause)
        await super().connect(reconnect=reconnect)

    async def on_ready(self) -> None:
        log.info("ready", servers=len(self.guilds), shards=list(self.shards), store=self.database.description)

    async def on_message(self, message: discord.Message, /) -> None:
        """There are no prefix commands to parse."""

    async def close(self) -> None:
        self.core.timer.stop()
        with suppress(TimeoutError):
            await asyncio.wait_for(self.core.in_flight.drain(), _DRAIN_SECONDS)
        await super().close()
        if self._database_keeper is not None:
            self._database_keeper.cancel()
            await asyncio.wait([self._database_keeper])
        await self.database.close()
