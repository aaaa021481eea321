"""`backchannel replay` on a video's comments, with the shipped model, and its player in a browser."""

import json
import re
from itertools import pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner, Result
from playwright.async_api import expect

from bot.cli import main
from tests.analysis.danmaku.samples import MIXED, bilibili, silence, tencent
from tests.browser import chromium

MARKUP = "</script><img src=x onerror=document.title='run'>"
WARM = ["I love this garden so much", "what a beautiful garden, amazing", "thanks, the garden is wonderful"]
QUARREL = ["shut up, you worthless idiot", "you are a pathetic moron", "go to hell you stupid loser"]
# One a second: a warm window with one troll, a pause, then a quarrel.
SCRIPT = [*(WARM * 3)[:7], "fuck you, you stupid idiot", *[""] * 8, MARKUP, *(QUARREL * 3)[:7]]


def run(*arguments: object) -> Result:
    return CliRunner().invoke(main, ["replay", *map(str, arguments)], catch_exceptions=False)


def events(track: Path) -> list[tuple[str, str, str, str]]:
    """Start, end, style and words."""
    lines = [
        line.split(",", 9) for line in track.read_text("utf-8-sig").splitlines() if line[:9] == "Dialogue:"
    ]
    return [(fields[1], fields[2], fields[3], fields[9].partition("}")[2]) for fields in lines]


@pytest.fixture(scope="module")
def replayed(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("video")
    (folder / "video.xml").write_text(bilibili(SCRIPT, every=1), "utf-8")
    outputs = ("--captions", folder / "video.ass", "--html", folder / "report.html")
    (folder / "result.json").write_text(
        run(folder / "video.xml", "--json", "--style", "tsukkomi", *outputs).stdout
    )
    return folder


def test_captions_follow_the_mood_one_at_a_time(replayed: Path) -> None:
    result, track = json.loads((replayed / "result.json").read_text()), events(replayed / "video.ass")
    assert result["messages"] == len(SCRIPT)
    assert "heated" in [suggestion["tone"] for suggestion in result["suggestions"]]
    assert [event[:3] for event in track] == [
        ("0:00:00.00", "0:00:08.00", "tsukkomi"),
        ("0:00:16.00", "0:00:24.00", "expository"),
    ]
    [topic] = re.findall("“(.+)”", track[0][3])
    assert topic == "garden"


def test_tencent_comments_get_chinese_captions_that_rest_and_do_not_repeat(tmp_path: Path) -> None:
    (tmp_path / "in.json").write_text(tencent(["太好听了，我很喜欢", "谢谢分享，真棒"] * 48), "utf-8")
    run(tmp_path / "in.json", "--window", 12, "--captions", tmp_path / "out.ass")
    track = events(tmp_path / "out.ass")
    assert track[0][:2] == ("0:00:00.00", "0:00:12.00")
    assert all(earlier[1] < later[0] for earlier, later in pairwise(track))
    assert len({words for *_, words in track if "咱们" in words}) == len(track) > 2


def test_doubtful_times_are_asked_about_and_missing_ones_reported(tmp_path: Path) -> None:
    file = tmp_path / "in.xml"
    file.write_text(bilibili(MIXED, every=30_000).replace('p="30000,', 'p=",'), "utf-8")
    refused, settled = run(file), run(file, "--time-unit", "ms", "--json")
    assert (refused.exit_code, "add --time-unit" in refused.stderr) == (2, True)
    assert json.loads(settled.stdout)["messages"] == 5
    assert "left out 1 with no readable time, first comment 2" in settled.stderr


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("a.xml chat.jsonl", "replay them separately"),
        ("chat.jsonl --captions out.ass", "track of one video"),
        ("a.xml b.xml --captions out.ass", "track of one video"),
        ("a.xml --captions b.xml", "such as video.ass"),
        ("a.xml --captions film.mp4", "such as video.ass"),
        ("a.xml --captions out --html out", "a file of its own"),
        ("gone.xml --captions out.ass", "does not exist"),
    ],
)
def test_slips_are_refused(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, arguments: str, complaint: str
) -> None:
    monkeypatch.chdir(tmp_path)
    for name, text in {"a.xml": bilibili("a"), "b.xml": bilibili("b"), "chat.jsonl": "{}"}.items():
        Path(name).write_text(text)
    result = run(*arguments.split())
    assert (result.exit_code, complaint in result.stderr) == (2, True)
    assert len(list(tmp_path.iterdir())) == 3


async def test_the_player_obeys_its_controls_with_and_without_a_video(replayed: Path) -> None:
    async with chromium() as browser:
        page = await browser.new_page()
        problems: list[object] = []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        await page.goto((replayed / "report.html").as_uri())
        stage, bubble, time = (
            page.locator("#stage"),
            page.locator("#bubble"),
            page.get_by_label("Time", exact=True),
        )

        await page.get_by_role("button", name="Play", exact=True).click()
        await expect(page.locator("#clock")).to_contain_text("0:01 /")
        await page.get_by_role("button", name="Pause").click()
        await expect(stage.get_by_text(WARM[0]).first).to_be_attached()

        await time.fill("3")
        await expect(bubble).to_have_accessible_name(events(replayed / "video.ass")[0][3])
        await page.get_by_label("Voice").select_option("narrator")
        await expect(bubble).not_to_have_accessible_name(events(replayed / "video.ass")[0][3])
        await page.get_by_label("Style").select_option("expository")
        await expect(bubble).to_have_class("expository")
        before = await bubble.bounding_box()
        await page.get_by_label("Position").select_option("top")
        await page.get_by_label("Caption size").fill("150")
        after, frame = await bubble.bounding_box(), await stage.bounding_box()
        assert before and after and frame
        assert after["width"] > 1.4 * before["width"]
        assert after["y"] - frame["y"] < frame["height"] / 10
        await page.get_by_label("Caption threshold").fill("9")
        await expect(bubble).to_be_hidden()

        await time.fill("19")
        await expect(stage.get_by_text(QUARREL[0])).to_have_count(0)
        await page.get_by_label("Hide filtered comments").uncheck()
        await expect(stage.get_by_text(QUARREL[0])).to_have_class("filtered")
        await page.get_by_label("Filter threshold").fill("100")
        await expect(stage.get_by_text(QUARREL[0])).not_to_have_class("filtered")
        await expect(stage.get_by_text(MARKUP)).to_be_attached()

        chooser = page.get_by_label("Choose one from this computer")
        await chooser.set_input_files({"name": "a.mp4", "mimeType": "video/mp4", "buffer": b"no video"})
        await expect(page.get_by_role("status")).to_contain_text("cannot play that file")
        await chooser.set_input_files({"name": "a.wav", "mimeType": "audio/wav", "buffer": silence(40)})
        await expect(page.locator("#clock")).to_have_text("0:00 / 0:40")
        await page.locator("#video").evaluate("video => video.currentTime = 19")
        await expect(stage.get_by_text(QUARREL[0])).to_be_attached()
        assert (problems, await page.title()) == ([], "Backchannel replay")
