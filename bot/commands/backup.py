import asyncio
from pathlib import Path

import click

from reading.errors import BadInput


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def command(file: Path, overwrite: bool) -> None:
    """Write the whole store to FILE."""
    from bot.databases import opened_database, sqlite_path
    from bot.settings import load_settings
    from storage.backup import write_backup

    settings = load_settings()
    if file.exists() and not overwrite:
        raise BadInput(f"{file} already exists: choose another name, or add --overwrite.")
    if settings.mongodb_uri is None and not sqlite_path(settings).exists():
        raise BadInput(
            f"There is no store at {sqlite_path(settings)}: "
            "set BACKCHANNEL_DATA_DIR or MONGODB_URI as the bot has it."
        )
    if file.resolve() == sqlite_path(settings).resolve():
        raise BadInput(f"{file} is the store itself: choose another name.")

    async def back_up() -> None:
        async with opened_database(settings) as database:
            counts = await write_backup(database, file)
            click.echo(
                f"Wrote {counts.total():,} records ({counts['cases']:,} cases) from "
                f"{database.description} to {file}."
            )

    asyncio.run(back_up())
