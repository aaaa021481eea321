"""Puts the ways in which Discord can turn us away into one sentence each."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import aiohttp
import discord

from bot.settings import Settings
from reading.errors import BadInput

_BAD_TOKEN = (
    "Discord refused the token: press Reset Token on the Bot page of the Developer Portal, "
    "and put the new one in DISCORD_TOKEN (in .env, or the environment)."
)
_CLOSE_CODES = {
    4004: _BAD_TOKEN,
    4010: "Discord refused the shard numbers: check shard_ids against shard_count.",
    4011: "Discord needs more shards for this many servers: raise shard_count, or unset it.",
}


def intents_advice(names: list[str]) -> str:
    return (
        f"The settings ask for the {' and the '.join(names) or 'use of a privileged'} intent, "
        "which is switched off: "
        "switch it on, on the Bot page of the Developer Portal, or take it out of the settings."
    )


def privileged_intents(intents: discord.Intents) -> list[str]:
    return ["Message Content"] * intents.message_content + ["Server Members"] * intents.members


def intents_switched_off(intents: discord.Intents, flags: discord.ApplicationFlags) -> list[str]:
    allowed = discord.Intents(
        message_content=flags.gateway_message_content or flags.gateway_message_content_limited,
        members=flags.gateway_guild_members or flags.gateway_guild_members_limited,
    )
    return privileged_intents(intents & ~allowed)


def pause_before_connecting(allowance: Mapping[str, Any], shards: int) -> float:
    """Discord resets a token that uses up its daily connections, as a host that restarts a failing bot would.

    Once half are gone, the rest are spread over what is left of the day. `allowance` is Discord's own count.
    """
    remaining, seconds_left = allowance.get("remaining", 0), allowance.get("reset_after", 0) / 1000
    if remaining >= allowance.get("total", 0) / 2:
        return 0
    return float(seconds_left / max(1, remaining // shards - 1))


def check_token_shape(token: str) -> None:
    # Such a token could not even go into a header.
    if not (token.isascii() and token.isprintable()) or " " in token:
        raise BadInput(
            "DISCORD_TOKEN has a space or an odd character in it: copy it again from the Developer Portal."
        )


@contextmanager
def refusals_explained(settings: Settings, intents: discord.Intents) -> Iterator[None]:
    try:
        yield
    except discord.LoginFailure:
        raise BadInput(_BAD_TOKEN) from None
    except discord.PrivilegedIntentsRequired:
        raise BadInput(intents_advice(privileged_intents(intents))) from None
    except discord.ConnectionClosed as error:
        fallback = (
            f"Discord closed the connection with code {error.code}: upgrade Backchannel, and start it again."
        )
        raise BadInput(_CLOSE_CODES.get(error.code, fallback)) from None
    except (aiohttp.ClientError, OSError, discord.HTTPException, discord.GatewayNotFound) as error:
        cause = f"HTTP {error.status}" if isinstance(error, discord.HTTPException) else "no connection"
        raise BadInput(
            f"Discord cannot be reached at {settings.api_base} ({cause}): check the network and api_base."
        ) from None
