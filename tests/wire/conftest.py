import pytest

from tests.harness import openapi
from tests.harness.accountability import assert_cards_name
from tests.harness.anonymity import assert_anonymous
from tests.wire.process import Process
from tests.wire.server import TOKEN, loopback_discord
from tests.wire.world import MODERATOR


@pytest.fixture
async def wire():
    async with loopback_discord() as wire:
        yield wire
    assert_anonymous(wire.world.seen_by_members, [(MODERATOR["id"], MODERATOR["username"])])
    assert_cards_name(wire.world, MODERATOR["id"])
    openapi.check_requests((request.method, request.path, request.body) for request in wire.requests)


@pytest.fixture
async def program(wire, tmp_path):
    """Makes bot processes. Whatever happens, none may crash or log a secret or a message's text."""
    made = []

    def make(**settings):
        made.append(Process(wire, tmp_path, **{"log_level": "debug", **settings}))
        return made[-1]

    yield make
    for process in made:
        await process.kill()
    for process in made:
        print(process.output)
        for unwanted in ("Traceback", TOKEN, "secret-", "never logged"):
            assert unwanted not in process.output
