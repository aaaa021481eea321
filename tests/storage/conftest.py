import pytest

from bot.databases import opened_database
from bot.settings import Settings
from storage.tables import store_on


@pytest.fixture
async def database(either_store):
    async with opened_database(Settings(**either_store)) as database:
        yield database


@pytest.fixture
def store(database):
    return store_on(database)
