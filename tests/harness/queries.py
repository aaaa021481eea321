"""Calls every method of every repository with made-up arguments, and notes what each asks of the database.

Nothing here lists the repositories: they are whatever `Core` holds from `nudges`.
"""

import ast
import dataclasses
import inspect
import itertools
import math
from collections import abc
from contextlib import nullcontext, suppress
from datetime import datetime, timedelta
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import TypeVar, Union, get_args, get_origin, get_type_hints

from cogs.platform import timer
from cogs.platform.core import Core
from nudges import privacy
from nudges.hold_cipher import HoldCipher
from nudges.store import Store
from nudges.tables import Scheduled, Shards
from storage.tables import store_on
from tests.harness.records import FORMAT_2_KEY, GUILD, MEMBER, MODERATOR, NOW, fill, format_3_records

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {str(path) for path in (ROOT / "nudges").rglob("*.py")} | {timer.__file__}
QUERIES = ("find", "count", "delete")
MOST_CALLS_A_METHOD = 24
# Made-up arguments can keep a retry loop going for ever.
MOST_REQUESTS_A_CALL = 400


def query_sites():
    """Each line of the source that awaits a query."""
    return {
        (path, node.lineno)
        for path in SOURCES
        for node in ast.walk(ast.parse(Path(path).read_text(encoding="utf-8")))
        if isinstance(node, ast.Await)
        and isinstance(node.value, ast.Call)
        and getattr(node.value.func, "attr", "") in QUERIES
    }


class Recorder:
    """Wraps a database. `requests` has one (method, arguments) for each shape of request."""

    def __init__(self, database):
        self._database = database
        self.requests = {}
        self.sites = set()
        self.has_deleted = True
        self.allowance = MOST_REQUESTS_A_CALL

    def __getattr__(self, method):
        async def call(*arguments):
            self.allowance -= 1
            if self.allowance < 0:
                raise TimeoutError
            if method in (*QUERIES, "update", "increment"):
                self._note(method, arguments)
            result = await getattr(self._database, method)(*arguments)
            self.has_deleted |= method == "delete" and result > 0
            return result

        return call

    def _note(self, method, arguments):
        table, where, *rest = arguments
        fields = " ".join(f"{c.field}{c.operator}" for c in where) if method != "increment" else "id="
        order = f" by {','.join(rest[0])}" if method == "find" and rest[0] else ""
        self.requests.setdefault(f"{method} {table}: {fields}{order}", (method, arguments))
        frame = inspect.currentframe()
        while frame := frame.f_back:
            self.sites.add((frame.f_code.co_filename, frame.f_lineno))


def _values(name, hint, records, own_type):
    """A few values of that type, the likeliest to match a stored record first."""
    origin = get_origin(hint)
    if origin in (Union, UnionType):
        return [value for part in get_args(hint) for value in _values(name, part, records, own_type)]
    if origin is abc.Callable:
        return [lambda record: dataclasses.replace(record, created_at=record.created_at - timedelta(days=1))]
    if origin in (list, tuple, set, frozenset, abc.Collection, abc.Sequence, abc.Iterable):
        return [tuple(_values(name, get_args(hint)[0], records, own_type)[:1])]
    hint = own_type if isinstance(hint, TypeVar) else hint
    known = {type(record): [record] for record in records.values()} | {
        NoneType: [None],
        bool: [False, True],
        int: [GUILD] if name == "guild_id" else [MEMBER, MODERATOR] if name == "user_id" else [MEMBER],
        str: [records["cases"].id],
        bytes: [b"x"],
        datetime: [NOW, NOW + timedelta(days=1000)],
        timedelta: [timedelta(hours=1)],
        Shards: [Shards(1, (0,)), Shards(4, (1, 2))],
    }
    if hint in known:
        return [1] if hint is int and name in ("parts", "limit") else known[hint]
    if isinstance(hint, type) and issubclass(hint, Enum):
        return list(hint)[:2]
    if dataclasses.is_dataclass(hint):
        hints = get_type_hints(hint)
        return [hint(**{key: _values(key, kind, records, own_type)[0] for key, kind in hints.items()})]
    return [None]


async def _call(function, store, recorder, own_type=None):
    records, hints = format_3_records(), get_type_hints(function)
    names = [
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    choices = [
        [store] if hints[name] is Store else _values(name, hints[name], records, own_type) for name in names
    ]
    for values in itertools.islice(itertools.product(*choices), MOST_CALLS_A_METHOD):
        if recorder.has_deleted:
            await fill(store, records)
            recorder.has_deleted = False
        # Made-up arguments may be refused. A query that this keeps from running is missed in `sites`.
        with suppress(Exception):
            result = function(**dict(zip(names, values, strict=True)))
            _ = [each async for each in result] if inspect.isasyncgen(result) else await result
        recorder.allowance = MOST_REQUESTS_A_CALL


def _async_members(owner):
    return [
        member
        for name, member in inspect.getmembers(owner)
        if name[0] != "_" and (inspect.iscoroutinefunction(member) or inspect.isasyncgenfunction(member))
    ]


async def _run_timer(store):
    async def advance(record_id):
        """Only the timer's own queries matter here."""

    clock = timer.Timer(nullcontext)
    for name, hint in get_type_hints(Store).items():
        if issubclass(get_args(hint)[0], Scheduled):
            clock.add(getattr(store, name), advance)
    clock.note_failure("any", OSError())
    await clock.stuck(GUILD)
    for shards in (Shards(1, (0,)), Shards(4, (1, 2))):
        clock.catch_up()
        clock.catch_up(GUILD)
        await clock._pass(shards)


async def record_queries(database):
    recorder = Recorder(database)
    store = store_on(recorder)
    core = Core(None, store, removal_grace=timedelta(days=1))
    owners = [each for each in vars(core).values() if type(each).__module__.startswith("nudges.")]
    for owner in (*owners, HoldCipher(store.held_pieces, FORMAT_2_KEY), privacy):
        own_type = next(
            (arg for base in getattr(owner, "__orig_bases__", ()) for arg in get_args(base)), None
        )
        for function in _async_members(owner):
            await _call(function, store, recorder, own_type)
    recorder.allowance = math.inf
    await _run_timer(store)
    return recorder
