"""Runs the bot until a signal stops it."""

import asyncio
import gc
import signal
from contextlib import AsyncExitStack, suppress

import click
import structlog
from pydantic import SecretStr

from bot.app import Backchannel, create_bot
from bot.connecting import check_token_shape, refusals_explained
from bot.databases import ephemeral_disk_warning
from bot.logs import configure_logging
from bot.onboarding import ask_for_token, invite_link, save_token
from bot.settings import load_settings

log = structlog.get_logger()


def run_bot() -> None:
    settings = load_settings()
    is_new_token = not settings.token
    if is_new_token:
        settings = settings.model_copy(update={"discord_token": SecretStr(ask_for_token())})
    check_token_shape(settings.token)
    configure_logging(settings)
    if warning := ephemeral_disk_warning(settings):
        log.warning(warning)
    asyncio.run(_run(create_bot(settings), is_new_token=is_new_token))


async def _run(bot: Backchannel, *, is_new_token: bool) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # Windows has no such handlers; there Ctrl+C cancels this task, which closes the bot as well.
        with suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with bot:
        serving = asyncio.create_task(_serve(bot, is_new_token=is_new_token))
        stopping = asyncio.create_task(stop.wait())
        await asyncio.wait([serving, stopping], return_when=asyncio.FIRST_COMPLETED)
        if serving.done():
            serving.result()
            return
        log.info("stopping")
        await bot.close()
        serving.cancel()
        await asyncio.gather(serving, return_exceptions=True)


async def _serve(bot: Backchannel, *, is_new_token: bool) -> None:
    settings = bot.settings
    async with AsyncExitStack() as stack:
        if settings.http_port is not None:
            from bot.endpoints import serving_endpoints

            await stack.enter_async_context(serving_endpoints(bot, settings.http_host, settings.http_port))
        with refusals_explained(settings, bot.intents):
            await bot.login(settings.token)
            link = invite_link(bot.application_id or 0, settings)
            if is_new_token:
                # Only now, so that a mistyped token is not kept.
                save_token(settings.token)
                click.echo(
                    f"\nInvite the bot with this link, then type /setup in your server:\n{link}\n", err=True
                )
            else:
                log.info("logged_in", invite=link)
            _shorten_collections()
            await bot.connect()


def _shorten_collections() -> None:
    """A full collection stops the loop while it walks every library and every remembered message."""
    gc.collect()
    gc.freeze()
    # A burst of chat that is gone a moment later should not set one off.
    gc.set_threshold(3000)
