import asyncio
import os
import re
import signal
import subprocess
import sys

from playwright.async_api import expect

from tests.browser import chromium

WITHOUT_THE_EXTRA = """
import sys
sys.modules.update(dict.fromkeys(["cryptography", "numpy", "onnxruntime", "stopwordsiso", "tomotopy"]))
from bot.cli import main
main()
"""


def test_without_the_analysis_extra_it_plays_no_quarrel(tmp_path):
    command = [sys.executable, "-c", WITHOUT_THE_EXTRA, "demo", "--no-browser"]
    story = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "The entry in the mod log" in story and "#raids" not in story


async def test_a_visitor_clicks_through_a_card_its_caption_and_a_hold(tmp_path):
    variables = {**os.environ, "BROWSER": "true"}
    demo = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "bot", "demo", cwd=tmp_path, env=variables, stdout=subprocess.PIPE
    )
    try:
        url = re.search(r"http://\S+", (await demo.stdout.readuntil(b"Ctrl+C")).decode())[0]
        async with chromium() as browser:
            page = await browser.new_page()
            expect.set_options(timeout=30_000)
            discord = page.frame_locator("iframe").locator("#preview-app")

            async def go_to(name):
                tab = page.get_by_role("button", name=name, exact=True)
                await tab.click()
                await expect(tab).to_have_attribute("aria-pressed", "true")

            async def press(label):
                await discord.get_by_role("button", name=label, exact=True).last.click()

            await page.goto(url)
            await go_to("# mod-log")
            await press("Change the caption")
            await expect(discord).to_contain_text("Not posted yet")
            await press("Hold the message")
            await expect(discord).to_contain_text("is told, without your name")

            await go_to("member")
            await go_to("↳ A note for member-one")
            await expect(discord).to_contain_text("clueless moron")
            await press("Revise")
            await discord.get_by_role("dialog").get_by_role("textbox").fill("I see the patch differently.")
            await press("Submit")
            await expect(discord).to_contain_text("on its way")
            await go_to("# strategy")
            await expect(discord).to_contain_text("I see the patch differently.")
            await expect(discord).not_to_contain_text("clueless moron")
    finally:
        demo.send_signal(signal.SIGINT)
        assert await asyncio.wait_for(demo.wait(), 30) == 0
