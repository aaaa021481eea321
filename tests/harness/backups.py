"""What an operator does with a backup, to the simulated server's bot."""

from bot.databases import opened_database
from storage.backup import restore_backup, write_backup
from tests.harness.acting import restart


async def back_up(stage, folder):
    async with opened_database(stage.env.bot.settings) as database:
        await write_backup(database, folder / "backup.jsonl")
    return folder / "backup.jsonl"


async def restore(stage, path):
    async with opened_database(stage.env.bot.settings) as database:
        await restore_backup(database, path, replace=True)
    await restart(stage)
