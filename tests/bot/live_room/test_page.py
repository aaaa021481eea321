"""Two viewers and a moderator, in Chromium."""

import re

from playwright.async_api import expect

from analysis.danmaku.files import read_danmaku
from tests.analysis.danmaku.samples import silence
from tests.bot.live_room.hosts import COMMENTS, INSULT, TOKEN, serving
from tests.browser import chromium

MARKUP = "</script><img src=x onerror=document.title=1>"


async def send(page, text):
    await page.get_by_label("Your comment").fill(text)
    await page.get_by_role("button", name="Send").click()


async def test_two_viewers_and_a_moderator_share_a_room(tmp_path):
    (tmp_path / "in.xml").write_text(COMMENTS, "utf-8")
    (tmp_path / "film.wav").write_bytes(silence(40))
    arguments = ("in.xml", "--video", "film.wav", "--token", TOKEN)
    async with chromium() as browser:
        problems = []
        async with serving(tmp_path, *arguments) as process:
            ann, ben, moderator = pages = [
                await browser.new_page(viewport={"width": width, "height": 800})
                for width in (1280, 360, 1280)
            ]
            for page in pages:
                page.on("pageerror", lambda error: problems.append(error))
                await page.goto(process.url)
                await expect(page.locator("#clock")).to_have_text("0:00 / 0:40")
                await page.get_by_label("Time", exact=True).fill("5")
            await expect(ann.get_by_role("status")).to_have_text("3 watching")
            bubble = ben.locator("#bubble")
            first_caption = await bubble.get_attribute("aria-label")

            await send(ann, MARKUP)
            await expect(ben.locator("#stage").get_by_text(MARKUP)).to_be_in_viewport()
            await expect(bubble).not_to_have_accessible_name(first_caption)
            await send(ben, INSULT)
            await expect(ben.locator("#advice")).to_contain_text("reword")
            await expect(ben.get_by_label("Your comment")).to_have_value(INSULT)
            await send(ben, "what a lovely scene")
            await expect(ann.get_by_role("log").get_by_role("listitem")).to_have_count(2)
            await expect(ben.get_by_label("Your comment")).to_have_value("")
            await expect(ann.get_by_text(INSULT)).to_have_count(0)

            for token in ("wrong", TOKEN):
                await moderator.get_by_label("Token").fill(token)
                await moderator.get_by_role("button", name="Sign in").click()
                await expect(moderator.locator("#moderator-advice")).to_have_text(
                    "" if token == TOKEN else re.compile("not this room's token")
                )
            await moderator.get_by_label("Style").select_option("tsukkomi")
            await expect(bubble).to_have_class("tsukkomi")
            as_we = await bubble.get_attribute("aria-label")
            await moderator.get_by_label("Voice").select_option("third")
            await expect(bubble).not_to_have_accessible_name(as_we)
            await moderator.get_by_label("Position").select_option("top")
            await expect(bubble).to_have_attribute("data-position", "top")
            await moderator.get_by_label("Masking").select_option("mask")
            await expect(ann.locator("#stage").get_by_text("●●●")).to_be_attached()
            await moderator.get_by_label("Caption threshold").fill("20")
            await expect(bubble).to_be_hidden()
            await moderator.get_by_label("Caption threshold").fill("1")
            await moderator.get_by_label("Masking").select_option("show")
            await expect(ann.locator("#stage").get_by_text(INSULT)).to_have_class("filtered")
            await moderator.get_by_role("button", name="Remove").last.click()
            await expect(ben.get_by_text(MARKUP)).to_have_count(0)

            await ann.get_by_label("Warm").uncheck()
            await expect(ann.locator("#bubble")).to_be_hidden()
            await expect(bubble).to_be_visible()
            flying = ann.locator("#stage").get_by_text(INSULT)
            before = await flying.bounding_box()
            await ann.get_by_label("Comment speed").fill("200")
            await ann.get_by_label("Comment size").fill("150")
            after = await flying.bounding_box()
            assert after["x"] < before["x"] - 100 and after["width"] > 1.4 * before["width"]
            assert await ben.evaluate("document.documentElement.scrollWidth") == 360

        await expect(ann.get_by_role("status")).to_have_text("Reconnecting…")
        await send(ann, "still watching")
        async with serving(tmp_path, *arguments, "--port", process.url.rpartition(":")[2]):
            await expect(moderator.get_by_role("log")).to_contain_text("still watching")
            async with moderator.expect_download() as download:
                await moderator.get_by_role("button", name="Export comments").click()
            exported = read_danmaku(await (await download.value).path())
    assert [(c.text, c.seconds) for c in exported.comments[7:]] == [
        ("what a lovely scene", 5),
        ("still watching", 5),
    ]
    assert (problems, (tmp_path / "in.xml").read_text("utf-8")) == ([], COMMENTS)
