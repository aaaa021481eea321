"""Chooses the store."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from bot.settings import Settings
from nudges.errors import StoreUnavailable
from reading.errors import BadInput
from storage.database import Database
from storage.sqlite import SqliteDatabase

# Hosts whose disks are wiped on each restart, by a variable that each one sets.
_EPHEMERAL_HOSTS = {
    "DYNO": "Heroku",
    "K_SERVICE": "Cloud Run",
    "RENDER": "Render",
    "RAILWAY_PROJECT_ID": "Railway",
    "FLY_APP_NAME": "Fly.io",
    "KUBERNETES_SERVICE_HOST": "Kubernetes",
}


def sqlite_path(settings: Settings) -> Path:
    return settings.data_dir / "backchannel.sqlite3"


def choose_database(settings: Settings) -> Database:
    if settings.mongodb_uri is None:
        return SqliteDatabase(sqlite_path(settings))
    # Imported only when used, to keep a SQLite bot small.
    from storage.mongo import MongoDatabase

    return MongoDatabase(settings.mongodb_uri.get_secret_value())


@asynccontextmanager
async def opened_database(settings: Settings) -> AsyncIterator[Database]:
    """For a one-off command."""
    database = choose_database(settings)
    await database.open()
    try:
        yield database
    except StoreUnavailable as error:
        raise BadInput(f"{database.description} failed ({error}): mend that and run this again.") from error
    finally:
        await database.close()


def ephemeral_disk_warning(settings: Settings) -> str | None:
    host = next((name for variable, name in _EPHEMERAL_HOSTS.items() if variable in os.environ), None)
    if host is None and Path("/.dockerenv").exists():
        host = "a container"
    folder = settings.data_dir.resolve()
    # Heroku has no volumes, though a dyno's folders may be mounts.
    on_a_volume = host != "Heroku" and any(path.is_mount() for path in (folder, *folder.parents[:-1]))
    if host is None or settings.mongodb_uri is not None or on_a_volume:
        return None
    return (
        f"DATA WILL BE LOST: on {host}, the disk that holds the SQLite database is ephemeral and does not "
        "outlast "
        "a restart or a deploy. Set MONGODB_URI, or put BACKCHANNEL_DATA_DIR on a volume."
    )
