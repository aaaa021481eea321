import os
import subprocess
import sys

import pytest

from bot.analysis_options import analysis_options
from bot.app import create_bot, intents_for
from bot.onboarding import permissions_for
from bot.settings import Settings, load_settings
from cogs.platform.permissions import INVITE
from reading.errors import BadInput

ON = {"enabled": True}
START_AND_LIST_MODULES = """
import asyncio, sys
from bot.app import create_bot

async def main():
    async with create_bot() as bot:
        await bot.setup_hook()
        print(*sys.modules, *(f"/{command.name}" for command in bot.tree.get_commands()))

asyncio.run(main())
"""


def test_switched_off_it_imports_no_model_library_and_adds_no_command(tmp_path):
    environment = {**os.environ, "BACKCHANNEL_DATA_DIR": str(tmp_path)}
    command = [sys.executable, "-c", START_AND_LIST_MODULES]
    seen = set(subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split())
    assert {"/nudge", "cogs.holds.workflow"} <= seen
    assert not seen & {
        "analysis",
        "numpy",
        "onnxruntime",
        "tomotopy",
        "openai",
        "cryptography.fernet",
        "/analysis",
    }
    assert not (tmp_path / "holds.key").exists()


def test_only_analysis_asks_for_the_intent_and_the_extra_permissions():
    off, on = Settings(), Settings(analysis=ON)
    assert not intents_for(off).message_content and permissions_for(off) == INVITE
    assert intents_for(on).message_content and permissions_for(on).manage_webhooks


def test_sqlite_gets_a_key_once_and_keeps_it_with_analysis_off(tmp_path):
    key = analysis_options(Settings(data_dir=tmp_path, analysis=ON)).key
    assert len(key) >= 32 and key not in repr(analysis_options(Settings(data_dir=tmp_path)))
    assert analysis_options(Settings(data_dir=tmp_path)).key == key
    assert [(path.name, path.stat().st_mode & 0o077) for path in tmp_path.iterdir()] == [("holds.key", 0)]


@pytest.mark.parametrize(
    ("key", "cure"), [("", "needs BACKCHANNEL_ANALYSIS__KEY"), ("hunter2", "32 or more")]
)
def test_mongodb_needs_a_good_key(monkeypatch, tmp_path, key, cure):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MONGODB_URI", "mongodb://127.0.0.1/never-opened")
    monkeypatch.setenv("BACKCHANNEL_ANALYSIS__ENABLED", "true")
    monkeypatch.setenv("BACKCHANNEL_ANALYSIS__KEY", key)
    with pytest.raises(BadInput, match=cure) as refusal:
        load_settings()
    assert "hunter2" not in str(refusal.value)


async def test_a_scorer_that_does_not_exist_stops_the_start_with_the_cure(tmp_path):
    async with create_bot(Settings(data_dir=tmp_path, analysis=ON | {"scorer": "magic"})) as bot:
        with pytest.raises(BadInput, match="use builtin"):
            await bot.setup_hook()
