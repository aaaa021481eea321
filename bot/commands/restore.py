import asyncio
from pathlib import Path

import click


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Erase what the store holds first.")
def command(file: Path, replace: bool) -> None:
    """Fill the store from a backup of either kind of store. Stop the bot first."""
    from bot.databases import opened_database
    from bot.settings import load_settings
    from storage.backup import restore_backup

    async def restore() -> None:
        async with opened_database(load_settings()) as database:
            counts = await restore_backup(database, file, replace=replace)
            click.echo(
                f"Restored {counts.total():,} records ({counts['cases']:,} cases) into "
                f"{database.description}."
            )

    asyncio.run(restore())
