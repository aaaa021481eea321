"""Resident memory in many servers, after some nudges."""

import re
from pathlib import Path

from benchmarks.bot.rig import BARE, STORES, Rig, click_send, confirm_sent, set_up
from tests.wire.server import loopback_discord

SERVERS = 2500


async def memory(rig: Rig, size: float) -> None:
    for channels in (2, 30):
        megabytes = {}
        for contender in (BARE, *STORES):
            async with loopback_discord() as wire:
                guilds, store = (
                    [wire.world.add_guild() for _ in range(int(SERVERS * size))],
                    rig.new_store(contender),
                )
                for guild in guilds:
                    overwrites = wire.world.channels[guild.log]["permission_overwrites"]
                    for number in range(channels - 2):
                        wire.world.add_channel(
                            guild.id, name=f"room-{number}", permission_overwrites=overwrites
                        )
                await set_up(store, guilds)
                async with rig.running(wire, contender, store) as process:
                    for guild in guilds[:100]:
                        await confirm_sent([await click_send(wire, guild)])
                    status = Path(f"/proc/{process.child.pid}/status").read_text()
            megabytes[contender] = int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024
            print(
                f"memory, {len(guilds)} servers of {channels:2} channels, {contender:16} "
                f"{megabytes[contender]:.0f} MB = {megabytes[contender] / megabytes[BARE]:.2f}x"
            )
