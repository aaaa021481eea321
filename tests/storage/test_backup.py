import asyncio
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from bot.cli import main
from bot.databases import opened_database
from bot.settings import Settings
from reading.errors import BadInput
from storage import backup
from storage.tables import store_on
from tests.harness.records import contents, fill, format_1_records


async def test_the_commands_move_everything_to_mongodb_and_back(tmp_path, mongodb_uri, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(backup, "_BATCH", 7)
    async with opened_database(Settings(data_dir="first")) as database:
        for number in range(30):
            await fill(store_on(database), format_1_records(10**18 + number % 3, number))
        original = await contents(store_on(database))

    async def run(*arguments, **variables):
        return await asyncio.to_thread(CliRunner().invoke, main, arguments, env=variables)

    assert "no store at" in (await run("backup", "a.jsonl", BACKCHANNEL_DATA_DIR="mistyped")).output
    assert "30 cases" in (await run("backup", "a.jsonl", BACKCHANNEL_DATA_DIR="first")).output
    assert "--overwrite" in (await run("backup", "a.jsonl", BACKCHANNEL_DATA_DIR="first")).output
    assert (await run("restore", "a.jsonl", MONGODB_URI=mongodb_uri)).exit_code == 0
    again = await run("restore", "a.jsonl", MONGODB_URI=mongodb_uri)
    assert again.exit_code == 2 and "--replace" in again.output
    assert (await run("restore", "a.jsonl", "--replace", MONGODB_URI=mongodb_uri)).exit_code == 0
    await run("backup", "b.jsonl", MONGODB_URI=mongodb_uri)
    await run("restore", "b.jsonl", BACKCHANNEL_DATA_DIR="second")

    async with opened_database(Settings(data_dir="second")) as database:
        assert await contents(store_on(database)) == original
    assert (tmp_path / "a.jsonl").read_bytes() == (tmp_path / "b.jsonl").read_bytes()
    assert (tmp_path / "a.jsonl").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("damage", "cure"),
    [
        (lambda lines: lines[:-1], "cut short"),
        (lambda lines: lines[:2] + lines[3:], "cut short"),
        (lambda lines: [*lines[:2], lines[2][:40], *lines[3:]], "line 3"),
        (lambda lines: ['{"backchannel_backup": 999}', *lines[1:]], "upgrade Backchannel"),
        (lambda lines: ["name,text"], "line 1"),
        (lambda lines: [lines[0], "[" * 3000], "line 2, is nested over 64"),
        (lambda lines: [lines[0], " " * 16_000_001], "line 2: it is over 16,000,000"),
        (lambda lines: [line.replace("1400000000000000003", "1.4e18") for line in lines], "line 2"),
        (lambda lines: [line.replace("1400000000000000003", "9" * 25) for line in lines], "line 2"),
        (lambda lines: [line.replace("Easy does", r"\ud800") for line in lines], "line 2"),
        (lambda lines: [*lines[:2], lines[1].replace('"id": "', '"id": "x'), *lines[2:]], "line 3"),
    ],
)
async def test_a_damaged_backup_changes_nothing(tmp_path, damage, cure):
    path = tmp_path / "backup.jsonl"
    async with opened_database(Settings(data_dir=tmp_path)) as database:
        await fill(store_on(database), format_1_records())
        before = await contents(store_on(database))
        await backup.write_backup(database, path)
        path.write_text("\n".join(damage(path.read_text().splitlines())))
        with pytest.raises(BadInput, match=cure):
            await backup.restore_backup(database, path, replace=True)
        assert await contents(store_on(database)) == before


async def test_a_backup_is_restored_from_a_pipe(tmp_path):
    path = tmp_path / "backup.jsonl"
    async with opened_database(Settings(data_dir=tmp_path)) as database:
        await fill(store_on(database), format_1_records())
        before = await contents(store_on(database))
        await backup.write_backup(database, path)
        with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as cat:
            await backup.restore_backup(database, Path(f"/dev/fd/{cat.stdout.fileno()}"), replace=True)
        assert await contents(store_on(database)) == before
