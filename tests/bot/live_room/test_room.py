"""The room over its socket, with the shipped model."""

import asyncio
import json
import sqlite3
from contextlib import asynccontextmanager
from pathlib import Path

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.danmaku.files import read_danmaku
from analysis.scoring.backends import load_scorer
from bot.cli import main
from bot.filter_service.access import Access
from bot.filter_service.server import create_app
from bot.live_room import audience, room
from bot.live_room.hosting import Host, RoomOptions
from bot.live_room.messages import Declined, parse
from bot.live_room.store import RoomStore
from tests.analysis.danmaku.samples import bilibili, niconico, segment, tencent
from tests.bot.live_room.hosts import COMMENTS, INSULT, TOKEN, WARM, Guest, serving


@pytest.fixture(scope="module")
def scorer():
    return load_scorer()


@pytest.fixture
def hosted(tmp_path, monkeypatch, scorer):
    monkeypatch.chdir(tmp_path)
    Path("in.xml").write_text(COMMENTS, "utf-8")

    @asynccontextmanager
    async def hosted(*, origins=(), **options):
        unset = dict.fromkeys(("video", "save", "language", "time_unit", "encoding"))
        host = Host(Path("in.xml"), RoomOptions(**unset | {"viewers": 50, "window": 8} | options))
        async with host.open(scorer, token=TOKEN, threshold=None, on_note=print) as pages:
            access = Access(token=TOKEN, origins=origins, requests_a_minute=1000)
            app = create_app(scorer, access, 0.5, pages.routes())
            app.on_shutdown.append(pages.shut_down)
            async with TestClient(TestServer(app, host="127.0.0.1")) as client:
                yield client

    return hosted


def texts(message):
    return [row[2] for row in message["comments"]]


async def test_comments_sent_at_once_all_arrive_once_and_a_repeat_is_not_doubled(hosted):
    async with hosted() as client:
        guests = [await Guest.enter(client) for _ in range(6)]
        sent = [guest.post(f"nice {n % 5}", key=f"same-key-{n % 5}") for n, guest in enumerate(guests)]
        assert await asyncio.gather(*sent) == [None] * 6
        expected = [f"nice {n}" for n in range(5)]
        for guest in guests:
            assert sorted([texts(await guest.next("comments"))[0] for _ in range(5)]) == expected
        assert sorted(texts((await Guest.enter(client)).welcome)[6:]) == expected


async def test_a_comment_joins_its_window_whose_mood_then_follows(hosted):
    async with hosted() as client:
        guest, moderator = await Guest.enter(client), await Guest.enter(client, TOKEN)
        [before] = guest.welcome["captions"]
        await guest.post(WARM[0], 7.999)
        [after] = (await moderator.next("captions"))["captions"]
        assert (after["start"], after["count"], after["text"] != before["text"]) == (0, 8, True)
        await guest.post("this makes me so angry, I hate it", 20)
        [heated] = (await moderator.next("captions"))["captions"]
        assert (heated["start"], heated["tone"]) == (16, "heated")
        await moderator.socket.send_json({"type": "remove", "id": 2})
        assert (await moderator.next("captions"))["gone"] == [16]
        export = await client.get("/export", headers={"Authorization": f"Bearer {TOKEN}"})
        assert "angry" not in await export.text()


@pytest.mark.parametrize(
    ("fields", "advice"),
    [
        ({"text": INSULT}, "reword"),
        ({"text": "you f█u█c█k1ng 1d10t"}, "reword"),
        ({"text": " \u200b\x00"}, "Write something"),
        ({"text": "a" * 101}, "100 characters"),
        ({"text": "hi", "seconds": -1}, "could not read"),
        ({"text": "hi", "seconds": float("nan")}, "could not read"),
        ({"text": "hi", "colour": "red"}, "could not read"),
    ],
)
async def test_a_declined_comment_reaches_nobody_and_is_not_kept(hosted, fields, advice):
    async with hosted() as client:
        guest = await Guest.enter(client)
        assert advice in await guest.post(**fields)
        assert (await Guest.enter(client)).welcome == guest.welcome
        export = await client.get("/export", headers={"Authorization": f"Bearer {TOKEN}"})
        assert await export.text() == COMMENTS


async def test_rate_viewers_size_and_count_are_limited(hosted, monkeypatch):
    monkeypatch.setattr(audience, "COMMENTS_A_MINUTE", 1)
    monkeypatch.setattr(room, "MOST_NEW_COMMENTS", 10)
    async with hosted(viewers=1) as client:
        guest = await Guest.enter(client)
        answers = [await guest.post(f"nice {n}") for n in range(11)]
        assert answers[:10] == [None] * 10 and "too fast" in answers[10]
        await Guest.enter(client, expecting="full")
        moderator = await Guest.enter(client, TOKEN)
        assert "limit of 10" in await moderator.post("one more")
        await guest.socket.send_str("x" * 9000)
        async for _ in guest.socket:
            pass
        assert guest.socket.close_code == aiohttp.WSCloseCode.MESSAGE_TOO_BIG
        assert [(await moderator.next("viewers"))["count"] for _ in range(2)] == [2, 1]
        await Guest.enter(client)


async def test_only_a_moderator_changes_the_room_and_masked_words_stay_on_the_server(hosted):
    async with hosted() as client:
        guest = await Guest.enter(client, "guess")
        assert "not this room's token" in (await guest.next("signed-out"))["advice"]
        assert INSULT not in json.dumps(guest.welcome)
        await guest.change(masking="show")
        assert "Only a moderator" in (await guest.next("declined"))["advice"]
        assert (await client.get("/export")).status == 401
        moderator = await Guest.enter(client, TOKEN)
        await moderator.change(threshold=7)
        assert "no such setting" in (await moderator.next("declined"))["advice"]
        await moderator.change(masking="mask")
        assert texts(await guest.next("comments")) == ["●" * 8]
        assert "reword" in await guest.post(INSULT)


async def test_guessing_the_token_is_limited(hosted):
    async with hosted() as client:
        answers = [await client.get("/export", headers={"Authorization": f"Bearer {n}"}) for n in range(25)]
        assert "Too many tries" in (await answers[-1].json())["error"]


async def test_other_sites_cannot_enter_and_the_filter_still_needs_its_token(hosted):
    async with hosted(origins=["https://room.example"]) as client:
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await client.ws_connect("/socket", origin="https://other.example")
        assert (await client.get("/", headers={"Host": "other.example"})).status == 403
        assert (await client.get("/", headers={"Host": "room.example"})).status == 200
        assert (await client.post("/v1/filter", json={"comments": []})).status == 401


async def test_a_comment_that_cannot_be_saved_is_not_shown(hosted, monkeypatch):
    async def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(RoomStore, "add", full)
    async with hosted() as client:
        guest = await Guest.enter(client)
        assert "could not save" in await guest.post("lovely")
        assert (await Guest.enter(client)).welcome == guest.welcome


async def test_the_model_writes_the_caption_and_the_phrase_book_stands_in_while_it_is_late(
    hosted, monkeypatch
):
    line, may_answer, requests = "We are all enjoying this garden", asyncio.Event(), []

    async def complete(request):
        requests.append(await request.text())
        await may_answer.wait()
        return web.json_response({"choices": [{"message": {"role": "assistant", "content": line}}]})

    app = web.Application()
    app.router.add_post("/v1/chat/completions", complete)
    async with TestServer(app, host="127.0.0.1") as model:
        monkeypatch.setenv("OPENAI_BASE_URL", str(model.make_url("/v1")))
        monkeypatch.setenv("BACKCHANNEL_ANALYSIS__CAPTION_MODEL", "stand-in")
        async with hosted() as client:
            guest = await Guest.enter(client)
            await guest.post("so lovely, says Zebulon")
            assert (await guest.next("captions"))["captions"][0]["text"] != line
            may_answer.set()
            assert (await guest.next("captions"))["captions"][0]["text"] == line
    assert len(requests) == 1 and "Zebulon" not in requests[0]


@pytest.mark.parametrize("write", [bilibili, niconico, tencent, segment])
async def test_an_export_is_the_input_with_the_new_comments(hosted, write):
    content = write(WARM)
    Path("in.xml").write_bytes(original := content.encode() if isinstance(content, str) else content)
    async with hosted() as client:
        await (await Guest.enter(client)).post("<b>好 & 美</b>", 2.257, colour=0xFF0000)
    result = await asyncio.to_thread(CliRunner().invoke, main, ["serve", "in.xml", "--export", "out"])
    exported = read_danmaku(Path("out"))
    last = exported.comments[-1]
    assert result.stdout == "Wrote out, with 1 new comment.\n"
    assert (last.text, last.seconds, last.colour) == ("<b>好 & 美</b>", 2.25, 0xFF0000)
    assert exported.without([3]) == original == Path("in.xml").read_bytes()


async def test_comments_and_settings_survive_a_kill(tmp_path):
    (tmp_path / "in.xml").write_text(COMMENTS, "utf-8")
    async with aiohttp.ClientSession() as client:
        async with serving(tmp_path, "in.xml") as process:
            token = (await process.stdout.readline()).split()[-1].decode()
            moderator = await Guest.enter(client, token, url=process.url)
            await moderator.change(position="top")
            await moderator.post("what a lovely ending", 30, key="the-same-key")
            process.kill()
            await process.wait()
        async with serving(tmp_path, "in.xml") as process:
            guest = await Guest.enter(client, url=process.url)
            assert await guest.post("what a lovely ending", 30, key="the-same-key") is None
            welcome = (await Guest.enter(client, url=process.url)).welcome
        assert process.returncode == 0
    assert (
        texts(welcome).count("what a lovely ending")
        == texts(guest.welcome).count("what a lovely ending")
        == 1
    )
    assert (welcome["settings"]["position"], [c["start"] for c in welcome["captions"]]) == ("top", [0, 24])


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--video in.xml", "needs a file of comments"),
        ("gone.xml", "does not exist"),
        ("in.xml --video gone.mp4", "is not a file"),
        ("in.xml --save in.xml", "also the input"),
        ("in.xml --save notes.txt", "cannot hold the new comments"),
        ("in.xml --export in.xml", "also the input"),
        ("in.xml --export out.xml", "has had no room here"),
    ],
)
def test_a_slip_gets_one_sentence_and_harms_nothing(hosted, arguments, complaint):
    Path("notes.txt").write_text("my notes")
    result = CliRunner().invoke(main, ["serve", *arguments.split()])
    assert (result.exit_code, result.stderr.count("\n"), complaint in result.stderr) == (2, 1, True)
    assert (Path("in.xml").read_text("utf-8"), Path("notes.txt").read_text()) == (COMMENTS, "my notes")


_VALUES = st.recursive(st.none() | st.floats() | st.integers() | st.text(), st.lists, max_leaves=4)


@settings(derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from(["type", "key", "text", "seconds", "colour", "other"]), _VALUES))
def test_any_message_is_understood_within_its_limits_or_declined(changes):
    fields = {"type": "comment", "key": "a" * 8, "text": "hi", "seconds": 1} | changes
    try:
        post = parse(json.dumps(fields))
    except Declined:
        assert changes
    else:
        assert 0 <= post.seconds <= 7 * 86_400 and 0 <= post.colour <= 0xFFFFFF and isinstance(post.text, str)
