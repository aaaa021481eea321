"""First runs, refusals, the doctor and the HTTP endpoints."""

import asyncio
import os
import pty
import re
import stat

import aiohttp
import pytest

from cogs.platform.permissions import INVITE
from tests.harness.mongod import free_port
from tests.wire.people import nudge, set_up, until
from tests.wire.process import PROGRAM, environment
from tests.wire.server import TOKEN


async def test_with_no_token_and_no_terminal_it_gives_the_steps_and_exits(wire, program):
    process = program()
    del process.environment["DISCORD_TOKEN"]
    assert await (await process.launch()).finished() == 2
    assert (
        "Developer Portal" in process.output and "3. " in process.output and "DISCORD_TOKEN" in process.output
    )
    assert wire.requests == []


@pytest.mark.parametrize("typed", [f"Bot {TOKEN} ", "mistyped"])
async def test_on_a_terminal_it_asks_and_keeps_only_a_token_that_works(wire, tmp_path, typed):
    (tmp_path / ".env").write_text("OTHER=kept\n")
    variables = {**environment(wire), "DISCORD_TOKEN": ""}
    terminal, child_side = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), child_side)
    child = await asyncio.create_subprocess_exec(
        PROGRAM, cwd=tmp_path, env=variables, start_new_session=True, **streams
    )
    screen = bytearray()
    asyncio.get_running_loop().add_reader(terminal, lambda: screen.extend(os.read(terminal, 4096)))
    try:
        await until(lambda: b"Paste the token" in screen)
        await asyncio.sleep(0.3)
        os.write(terminal, typed.encode() + b"\n")
        await until(lambda: b"permissions=" in screen or b"refused" in screen)
    finally:
        asyncio.get_running_loop().remove_reader(terminal)
        if child.returncode is None:
            child.kill()
        await child.wait()
        os.close(terminal)
        os.close(child_side)

    saved = tmp_path / ".env"
    if typed == "mistyped":
        assert saved.read_text() == "OTHER=kept\n"
    else:
        assert saved.read_text() == f"OTHER=kept\nDISCORD_TOKEN={TOKEN}\n"
        assert stat.S_IMODE(saved.stat().st_mode) == 0o600
        assert f"permissions={INVITE.value}".encode() in screen and TOKEN.encode() not in screen


async def test_a_wrong_token_gets_one_sentence_and_one_try(wire, program):
    process = program(log_level="error")
    process.environment["DISCORD_TOKEN"] = "wrong"
    assert await (await process.launch()).finished() == 2
    assert len(process.output.splitlines()) == 1 and "Reset Token" in process.output
    assert len(wire.requests) == 1


async def test_an_intent_that_is_off_gets_one_sentence_and_one_try(wire, program):
    wire.gateway.allows_privileged_intents = False
    process = program(log_level="error", message_content_intent=True)
    assert await (await process.launch()).finished() == 2
    assert len(process.output.splitlines()) == 1 and "Message Content" in process.output
    assert wire.gateway.identifies == 1


async def test_doctor_checks_settings_store_token_and_intents(wire, program, either_store):
    healthy = await program(**either_store).launch("doctor")
    assert await healthy.finished() == 0
    assert re.findall(r"^ok +(\w+)", healthy.output, re.MULTILINE) == [
        "settings",
        "store",
        "token",
        "intents",
    ]

    wire.gateway.allows_privileged_intents = False
    ailing = await program(**either_store, members_intent=True).launch("doctor")
    assert await ailing.finished() == 2
    assert re.search("problem +intents: .*Server Members", ailing.output) and wire.gateway.identifies == 0


async def test_endpoints_and_the_warning_about_an_ephemeral_disk(wire, program):
    guild, port = wire.world.add_guild(), free_port()
    process = program(http_port=port)
    process.environment |= {"DYNO": "worker.1", "PYTHONPROFILEIMPORTTIME": "1"}
    await process.start()
    await set_up(wire, guild)
    await (await nudge(wire, guild)).text()

    async with aiohttp.ClientSession(f"http://127.0.0.1:{port}") as http:
        assert await (await http.get("/healthz")).json() == {"gateway": True, "store": True}
        assert (
            'backchannel_events_total{kind="nudge_delivered"} 1.0'
            in await (await http.get("/metrics")).text()
        )
    assert "DATA WILL BE LOST" in process.output
    imported = set(re.findall(r"\| +(\w+)$", process.output, re.MULTILINE))
    assert "discord" in imported
    assert not imported & {
        "numpy",
        "onnxruntime",
        "tokenizers",
        "torch",
        "transformers",
        "tomotopy",
        "openai",
        "pymongo",
    }
