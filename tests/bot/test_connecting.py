import asyncio

import pytest

from bot.app import create_bot
from bot.connecting import pause_before_connecting

DAY = 86_400


def allowance(remaining, seconds_left=DAY):
    return {"total": 1000, "remaining": remaining, "reset_after": seconds_left * 1000, "max_concurrency": 1}


def test_an_ordinary_start_does_not_wait():
    assert pause_before_connecting(allowance(500), shards=1) == 0


@pytest.mark.parametrize("shards", [1, 8])
def test_a_day_of_instant_restarts_leaves_connections_over(shards):
    remaining, clock = 1000, 0.0
    while (clock := clock + 1 + pause_before_connecting(allowance(remaining, DAY - clock), shards)) < DAY:
        remaining -= shards
        assert remaining > 0


async def test_the_bot_waits_before_it_connects(settings, monkeypatch):
    bot, launched = create_bot(settings), asyncio.Event()

    async def gateway():
        return 1, "ws://127.0.0.1", allowance(100)

    async def connect(self, **_):
        launched.set()

    monkeypatch.setattr(bot.http, "get_bot_gateway", gateway)
    monkeypatch.setattr("discord.AutoShardedClient.connect", connect)
    monkeypatch.setattr("discord.gateway.DiscordWebSocket.DEFAULT_GATEWAY", None)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(bot.connect(), 0.05)
    assert not launched.is_set()
