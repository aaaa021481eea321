"""The unmodified `backchannel` program, as a child process aimed at the loopback Discord."""

import asyncio
import os
import sys
from pathlib import Path

from tests.wire.people import until
from tests.wire.server import TOKEN

PROGRAM = str(Path(sys.executable).with_name("backchannel"))


def environment(wire, **settings):
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("BACKCHANNEL_", "DISCORD_", "MONGODB_"))
    }
    ours = {f"BACKCHANNEL_{name.upper()}": str(value) for name, value in settings.items()}
    return {**inherited, "DISCORD_TOKEN": TOKEN, "BACKCHANNEL_API_BASE": wire.url, **ours}


class Process:
    def __init__(self, wire, folder, command=(PROGRAM,), **settings):
        self.environment = environment(wire, **settings)
        self.output = ""
        self.child = None
        self._command, self._folder = command, folder

    async def launch(self, *arguments):
        self.child = await asyncio.create_subprocess_exec(
            *self._command,
            *arguments,
            cwd=self._folder,
            env=self.environment,
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
        )
        self._reader = asyncio.create_task(self._read(self.child))
        return self

    async def _read(self, child):
        while data := await child.stdout.read(65536):
            self.output += data.decode(errors="replace")

    async def start(self):
        earlier = self.output.count('"ready"')
        await self.launch()
        await until(lambda: self.output.count('"ready"') > earlier or self._reader.done(), 120)
        assert not self._reader.done(), self.output
        return self

    async def finished(self):
        await asyncio.wait_for(self._reader, 60)
        return await self.child.wait()

    async def kill(self):
        if self.child is not None and self.child.returncode is None:
            self.child.kill()
            await self.finished()
