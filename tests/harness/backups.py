"""What an operator does with a backup, to the simulated server's bot."""

from contextlib import asynccontextmanager
from unittest.mock import patch

from bot.databases import opened_database
from storage.backup import restore_backup, write_backup
from tests.harness.acting import restart, store_of


async def back_up(stage, folder):
    async with opened_database(stage.env.bot.settings) as database:
        await write_backup(database, folder / "backup.jsonl")
    return folder / "backup.jsonl"


async def restore(stage, path):
    async with opened_database(stage.env.bot.settings) as database:
        await restore_backup(database, path, replace=True)
    await restart(stage)


@asynccontextmanager
async def back_up_at_each_write(stage, folder, table=""):
    """Gives a list that fills with a backup of each state that the store goes through."""
    database, backups = store_of(stage).cases._database, []

    def then_back_up(write):
        async def wrapped(*arguments):
            result = await write(*arguments)
            if table in ("", arguments[0]):
                backups.append(path := folder / f"{len(backups)}-{write.__name__}-{arguments[0]}.jsonl")
                await write_backup(database, path)
            return result

        return wrapped

    with patch.multiple(database, insert=then_back_up(database.insert), update=then_back_up(database.update)):
        yield backups
