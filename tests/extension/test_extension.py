"""The extension as a viewer uses it, against ArtPlayer. The live site is never reached."""

import socket
from collections.abc import AsyncIterator

import pytest
import pytest_asyncio
from playwright.async_api import expect

from tests.analysis.danmaku.samples import KIND, MIXED, RUDE, bilibili
from tests.extension.stand_ins import TOKEN, Rig, running_rig

pytestmark = pytest.mark.asyncio(loop_scope="module")

XML = "http://comment.bilibili.com/7.xml"
SEGMENT = "http://api.bilibili.com/x/v2/dm/wbi/web/seg.so?type=1&oid=7&segment_index=1"
SEGMENT_PATH = "/x/v2/dm/wbi/web/seg.so"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser(tmp_path_factory: pytest.TempPathFactory) -> AsyncIterator[Rig]:
    async with running_rig(tmp_path_factory.mktemp("profile")) as rig:
        yield rig


@pytest_asyncio.fixture(loop_scope="module")
async def rig(browser: Rig) -> Rig:
    browser.service_is_free.set()
    await browser.popup.evaluate(
        "settings => Promise.all([chrome.storage.local.set(settings), chrome.storage.session.clear()])",
        {"enabled": True, "strictness": 5, "token": TOKEN, "address": f"http://{browser.service_address}"},
    )
    await browser.popup.reload()
    await expect(browser.popup.get_by_role("status")).to_have_text("Connected.")
    await browser.page.goto("http://www.bilibili.com/video")
    browser.bodies["/7.xml"] = bilibili(MIXED, every=0.1).encode()
    browser.bodies[SEGMENT_PATH] = bytes(await browser.page.evaluate("encodeSegment", MIXED))
    browser.requests.clear()
    return browser


async def enter(rig: Rig, label: str, value: str, status: str) -> None:
    await rig.popup.get_by_label(label).fill(value)
    await rig.popup.get_by_label(label).press("Enter")
    await expect(rig.popup.get_by_role("status")).to_contain_text(status)


async def play(rig: Rig, address: str) -> list[str]:
    loaded: list[str] = await rig.page.evaluate("address => play(address)", address)
    return loaded


@pytest.mark.parametrize("address", [XML, SEGMENT], ids=["xml", "protobuf"])
async def test_the_player_never_gets_rude_comments_and_the_service_only_text(rig: Rig, address: str) -> None:
    assert await play(rig, address) == KIND
    await rig.page.wait_for_function("shown.size === 3")
    assert set(await rig.page.evaluate("[...shown]")) == set(KIND)
    await expect(rig.popup.get_by_text("3 hidden")).to_be_visible()
    [(headers, body)] = rig.requests
    assert body == {"comments": MIXED[:5], "threshold": 0.5}
    assert "bilibili" not in str(headers)


async def test_every_way_of_reading_gives_the_same_file_less_the_rude_comments(rig: Rig) -> None:
    placed = f'<d p="1,7,25,255" user="a>b">["1","2","1-0","3","{RUDE[1]} &amp;&#33;"]</d>'
    clean = f'<i><d p="0,1,25,255"/><d p="2,1,25,255">{KIND[0]}</d><state>0</state></i>'
    rig.bodies["/x/v1/dm/list.so"] = clean.replace("<state>", placed + "<state>").encode()
    readings = await rig.page.evaluate("""async () => {
        const url = "//api.bilibili.com/x/v1/dm/list.so?oid=7";
        const [plain, tree, blob] = await Promise.all(["", "document", "blob"].map((t) => request(url, t)));
        const written = (document) => new XMLSerializer().serializeToString(document);
        return [plain.events.join(), plain.responseText, written(plain.responseXML), written(tree.response),
                await blob.response.text(), await (await fetch(new Request(url))).text()];
    }""")
    assert readings == ["done,load"] + [clean] * 5
    assert rig.requests[0][1]["comments"] == [KIND[0], f"{RUDE[1]} &!"]


async def test_a_segment_keeps_unknown_fields_and_a_broken_one_passes_whole(rig: Rig) -> None:
    fetched = "async address => [...new Uint8Array(await (await fetch(address)).arrayBuffer())]"
    whole = bytes(await rig.page.evaluate("encodeSegment", [KIND[0], RUDE[0]]))
    rig.bodies[SEGMENT_PATH] = whole
    assert await rig.page.evaluate(fetched, SEGMENT) == await rig.page.evaluate("encodeSegment", KIND[:1])
    rig.bodies[SEGMENT_PATH] = whole[:-9]
    assert bytes(await rig.page.evaluate(fetched, SEGMENT)) == whole[:-9]
    events = await rig.page.evaluate("async a => (await request(a, 'arraybuffer')).events", SEGMENT)
    assert events == ["done", "load"]


async def test_other_requests_are_left_alone(rig: Rig) -> None:
    text = await rig.page.evaluate("async () => (await request('/7.xml', 'text')).response")
    assert (text, rig.requests) == (bilibili(MIXED, every=0.1), [])


async def test_a_request_aborted_while_held_never_loads(rig: Rig) -> None:
    rig.service_is_free.clear()
    abort = "xhr => document.addEventListener('backchannel-question', () => xhr.abort())"
    assert await rig.page.evaluate(f"async a => (await request(a, 'text', {abort})).events", XML) == ["abort"]
    rig.service_is_free.set()
    await expect(rig.popup.get_by_text("3 hidden")).to_be_visible()


async def test_switched_off_it_sends_nothing(rig: Rig) -> None:
    await rig.popup.get_by_role("switch").click()
    await expect(rig.popup.get_by_role("status")).to_contain_text("Off")
    assert (await play(rig, XML), rig.requests) == (MIXED, [])


async def test_the_popup_sets_address_token_and_strictness(rig: Rig) -> None:
    await enter(rig, "Token", "wrong", "wants its token")
    await enter(rig, "Service address", "not an address", "Write the address like")
    await enter(rig, "Service address", rig.site_address, "not answering")
    await enter(rig, "Service address", f" {rig.service_address}/v1/filter ", "wants its token")
    await rig.popup.get_by_label("Strictness").fill("3")
    await enter(rig, "Token", TOKEN, "Connected.")
    assert await play(rig, XML) == KIND
    assert rig.requests[-1][1]["threshold"] == 0.7


async def test_with_the_service_away_every_comment_plays(rig: Rig) -> None:
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        await enter(rig, "Service address", f"127.0.0.1:{unanswered.getsockname()[1]}", "not answering")
        assert await play(rig, SEGMENT) == MIXED
    assert await rig.popup.evaluate("chrome.action.getBadgeText({})") == "!"


async def test_with_the_service_stuck_every_comment_plays(rig: Rig) -> None:
    rig.service_is_free.clear()
    assert await play(rig, XML) == MIXED
    rig.service_is_free.set()
    await rig.popup.reload()
    await expect(rig.popup.get_by_role("status")).to_contain_text("too slow")
