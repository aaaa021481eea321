import asyncio
import json
import os
import re
import signal
import subprocess
import sys

from playwright.async_api import expect

from tests.bot.visiting import visiting

DEMO = [sys.executable, "-m", "bot", "demo"]


def test_it_nudges_a_message_from_an_export_and_touches_no_real_store(tmp_path):
    lines = [
        "Has anyone got the new build to start?",
        "Mine fails \x1b[31mwith **bold** errors, every single time",
    ]
    messages = [
        {
            "id": str(number),
            "type": "Default",
            "timestamp": f"2026-01-01T10:0{number}:00+00:00",
            "content": text,
            "author": {"id": str(number), "name": f"writer-{number}", "isBot": False},
        }
        for number, text in enumerate(lines, 1)
    ]
    (tmp_path / "chat.json").write_text(
        json.dumps({"channel": {"id": "1", "name": "help"}, "messages": messages})
    )
    variables = {**os.environ, "MONGODB_URI": "not to be used"}
    done = subprocess.run(
        [*DEMO, "--chat", "chat.json", "--no-browser"],
        cwd=tmp_path,
        env=variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    scenes = dict(scene.split("\n", 1) for scene in done.stdout.split("\n== ")[1:])
    assert "Discord is simulated" in done.stdout and "\x1b" not in done.stdout
    assert "Hi @writer-2" in scenes["The member's private thread"]
    assert "demo-moderator" not in scenes["The member's private thread"]
    assert re.search("every single time.*@demo-moderator", scenes["The entry in the mod log"], re.DOTALL)
    assert "Flagged by 1 member" in done.stdout
    assert list(tmp_path.iterdir()) == [tmp_path / "chat.json"]


def test_a_missing_export_gets_one_sentence(tmp_path):
    done = subprocess.run([*DEMO, "--chat", "nowhere.json"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "nowhere.json" in done.stderr


async def test_the_tour_does_every_step_when_asked_and_the_demo_stops_cleanly(tmp_path):
    variables = {**os.environ, "BROWSER": "true"}
    demo = await asyncio.create_subprocess_exec(*DEMO, cwd=tmp_path, env=variables, stdout=subprocess.PIPE)
    try:
        url = re.search(r"http://\S+", (await demo.stdout.readuntil(b"Ctrl+C")).decode())[0]
        async with visiting(url) as visit:
            await expect(visit.page.get_by_text("Discord is simulated")).to_be_visible()
            titles = []
            while not await visit.tour.get_by_role("button", name="Explore").count():
                titles.append(await visit.tour.get_by_role("heading").inner_text())
                if await visit.tour.get_by_role("button", name="Do it for me").count():
                    await visit.press("Do it for me")
                await visit.press("Next")
            assert re.search("nudge.*quarrel.*card.*second chance", " ".join(titles))
            await visit.press("Explore")
            await expect(visit.tour).to_be_hidden()
    finally:
        demo.send_signal(signal.SIGINT)
        assert await asyncio.wait_for(demo.wait(), 30) == 0
