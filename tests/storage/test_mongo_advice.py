"""Field case 22."""

import traceback

import pytest

from reading.errors import BadInput
from storage.mongo import MongoDatabase
from storage.mongo_advice import client_options
from tests.harness.mongod import free_port

PASSWORD = "hunter2"


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("mongodb://user:<hunter2>@{live}/db", "placeholder"),
        ("mongodb://user:hunter2 @{live}/db", "space"),
        ("mongodb://user:hunter2@x@{live}/db", "percent-encoded"),
        ("mongodb://user:hunter2/x@{live}/db", "percent-encoded"),
        ("mongodb://user:hunter2?x@{live}/db", "percent-encoded"),
        ("mongodb://user:hunter2%@{live}/db", "percent-encoded"),
        ("user:hunter2@{live}/db", "must start with"),
        ("mongodb://user:hunter2@127.0.0.1:port/db", "not a valid connection string"),
        ("mongodb://user:hunter2@{live}/db", "user name or password"),
        ("mongodb://user:hunter2@{dead}/db?serverSelectionTimeoutMS=100", "address is allowed"),
    ],
)
async def test_the_cause_is_named_and_the_uri_is_not(uri, cause, mongod_address):
    uri = uri.format(live=mongod_address, dead=f"127.0.0.1:{free_port()}")
    with pytest.raises(BadInput, match=cause) as refusal:
        await MongoDatabase(uri).open()
    printed = "".join(traceback.format_exception(refusal.value))
    assert PASSWORD not in printed and "127.0.0.1" not in printed


async def test_spaces_and_quotes_round_a_pasted_uri_are_dropped(mongodb_uri):
    database = MongoDatabase(f' "{mongodb_uri}"\n')
    await database.open()
    await database.close()
    assert mongodb_uri.rpartition("/")[2] in database.description


def test_our_options_never_touch_tls_and_yield_to_the_uris():
    assert not [
        name for name in client_options("mongodb://h/db") if "tls" in name.lower() or "ssl" in name.lower()
    ]
    assert "w" in client_options("mongodb://h/db") and "w" not in client_options("mongodb://h/db?W=1")
