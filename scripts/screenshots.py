"""Screenshots of the real bot in the simulator: the docs' pictures, or every card and form.

python -m scripts.screenshots docs/images
python -m scripts.screenshots --all FOLDER
"""

import asyncio
import io
import tempfile
from pathlib import Path
from typing import Any

import click
from PIL import Image, ImageDraw, ImageFont
from playwright.async_api import Browser

from bot.demo.browser import draw_mentions_in_embeds
from bot.demo.quarrel import PATCH, allow_holds, quarrel
from bot.demo.stage import Stage, build_stage, simulated
from bot.settings import AnalysisSettings, Settings
from cogs.incidents.views import HOLD_LABEL
from tests.browser import chromium
from tests.harness.acting import (
    card,
    grant_bot,
    nudge,
    open_picker,
    overwrite,
    posts,
    private_threads,
    reply,
    thread,
    under_card,
)
from tests.harness.automod import add_rule

_WIDTHS = {"desktop": 760, "phone": 390}
_GROUND, _GAP, _HEADING = "#1b1c20", 24, 56


class Camera:
    def __init__(self, stage: Stage, browser: Browser, widths: list[int]) -> None:
        self._stage, self._browser, self._widths = stage, browser, widths
        self.shots: dict[str, list[Image.Image]] = {}

    async def take(self, title: str, channel: Any, viewer: Any, target: Any) -> None:
        async with self._stage.env.preview(channel, viewers=[viewer]) as preview:
            await preview.show(target)
            page = await self._browser.new_page()
            await page.goto(preview.url)
            self.shots[title] = []
            for width in self._widths:
                await page.set_viewport_size({"width": width, "height": 1400})
                await asyncio.sleep(0.4)
                await page.wait_for_function("() => window.simcordPreview?.ready")
                part = "[role=dialog]:visible" if getattr(target, "modal", None) else "#focused-content"
                self.shots[title].append(Image.open(io.BytesIO(await page.locator(part).screenshot())))
            await page.close()


def sheet(pictures: dict[str, Image.Image]) -> Image.Image:
    width = sum(picture.width + _GAP for picture in pictures.values()) + _GAP
    height = max(picture.height for picture in pictures.values()) + _HEADING + _GAP
    image, left = Image.new("RGB", (width, height), _GROUND), _GAP
    for title, picture in pictures.items():
        ImageDraw.Draw(image).text((left, 16), title, font=ImageFont.load_default(22), fill="white")
        image.paste(picture, (left, _HEADING))
        left += picture.width + _GAP
    return image


async def the_nudge(stage: Stage, camera: Camera) -> None:
    message = await stage.member.send(
        stage.general, "Anyone who liked that ending just wasn't paying attention."
    )
    picker = await open_picker(stage, message)
    await camera.take("1. A moderator clicks once", stage.general, stage.moderator, picker)
    await stage.moderator.click(picker, label="Getting heated")
    await camera.take(
        "2. The member reads it in private", thread(stage), stage.member, posts(thread(stage))[0]
    )
    await camera.take("3. The team sees who sent it", stage.log, stage.moderator, card(stage))


async def the_rest(stage: Stage, camera: Camera) -> None:
    general, log, inbox = stage.general, stage.log, thread(stage)
    moderator, member, admin = stage.moderator, stage.member, stage.admin
    await nudge(stage)
    letter = posts(inbox)[-1]
    await camera.take("Member's form", inbox, member, await member.click(letter, label="Reply"))
    await reply(member, letter, "Sorry, that came out sharper than I meant.")
    await camera.take("Member's own words", inbox, member, posts(inbox)[-1])
    await camera.take("Team's form", log, moderator, await moderator.click(card(stage), label="Reply"))
    signed = await reply(moderator, card(stage), "No harm done. - demo-moderator")
    await camera.take("A signed reply", log, moderator, signed)
    await moderator.click(signed.response, label="Send without my name")
    await camera.take("Team's reply", inbox, member, posts(inbox)[-1])
    await camera.take("Under the card", log.threads[0], moderator, under_card(stage)[0])
    await member.click(letter, label="Ask for a second look")
    await camera.take("Second look", log, moderator, posts(log)[-1])
    await camera.take("Card, later", log, moderator, card(stage))

    advert = await stage.neighbour.send(general, "I'm streaming tonight. Follow me!")
    picker = await open_picker(stage, advert)
    await moderator.click(picker, label="Preview or add a note")
    await camera.take("Preview", general, moderator, picker)
    await camera.take("Note form", general, moderator, await moderator.click(picker, label="Add a note"))
    proxied = await stage.guild.create_webhook(general).send("Posted through a proxy")
    await camera.take("Webhook", general, moderator, await open_picker(stage, proxied))
    await member.context_menu(general, "Flag for moderators", advert)
    await camera.take("Flag", log, moderator, card(stage))
    await moderator.click(card(stage), label="Dismiss")
    await camera.take("Flag, dismissed", log, moderator, card(stage))

    for nudges in (3, 1, 5, 2):
        await stage.env.advance_time(7 * 86400)
        for _ in range(nudges):
            await nudge(stage)
    await overwrite(stage, general, stage.bot_role, create_private_threads=False)
    await admin.slash(log, "setup", dm_fallback=False)
    await nudge(stage, author=stage.neighbour)
    await camera.take("Failed card", log, moderator, card(stage))
    form = await admin.slash(log, "template edit", template="memes")
    await camera.take("Template form", log, admin, form)
    await admin.submit_modal(
        form, {"name": "Memes", "text": "Hi {member}, fewer memes in {channel}, please."}
    )
    await camera.take("Template change", log, admin, posts(log)[-1])
    await camera.take("/history", log, admin, await admin.slash(log, "history", member=member))
    for name in ("setup", "doctor", "template list", "stats", "export", "help"):
        await camera.take(f"/{name}", log, admin, await admin.slash(log, name))
    await camera.take("/privacy", general, member, await member.slash(general, "privacy"))


async def the_quarrel(stage: Stage, camera: Camera) -> None:
    log, moderator, member = stage.log, stage.moderator, stage.member
    allow_holds(stage)
    channel = await quarrel(stage, "strategy", PATCH)
    incident = posts(log)[-1]
    await camera.take("1. The team gets one card", log, moderator, incident)
    more = await moderator.click(incident, label="More")
    await camera.take("2. The rest is behind More", log, moderator, more)
    preview = await moderator.click(more.response, label="Change the caption")
    await camera.take("A caption, before it is posted", log, moderator, preview)
    await camera.take("Caption form", log, moderator, await moderator.click(preview.response, label="Edit"))
    await moderator.click((await moderator.click(incident, label="More")).response, label=HOLD_LABEL)
    inbox = thread(stage)
    await camera.take("A hold, as its author sees it", inbox, member, posts(inbox)[-1])
    await camera.take("3. It lists what was done", log, moderator, incident)
    for name in ("queue", "mood", "analysis settings", "analysis backtest"):
        await camera.take(f"/{name}", channel, stage.admin, await stage.admin.slash(channel, name))
    form = await member.click(posts(inbox)[-1], label="Revise")
    await camera.take("Revision form", inbox, member, form)
    await member.submit_modal(form, {"text": "I still think that the patch went too far."})
    await camera.take("Revised", inbox, member, posts(inbox)[-1])
    await camera.take("Returned", channel, member, channel.history()[-1])


async def the_second_chance(stage: Stage, camera: Camera) -> None:
    general, log, moderator, author = stage.general, stage.log, stage.moderator, stage.join("member-three")
    await grant_bot(stage, manage_guild=True, manage_webhooks=True)
    await overwrite(stage, general, stage.bot_role, create_private_threads=True)
    add_rule(stage, "Insults", ["trash"])
    switched = await stage.admin.slash(log, "second-chance", rule="Insults")
    await camera.take("/second-chance", log, stage.admin, switched)
    await author.send(general, "I dragged my save file to the trash. Can I get it back?")
    inbox = max(private_threads(stage), key=lambda found: found.id)
    note = posts(inbox)[-1]
    await camera.take("1. The member gets their words back", inbox, author, note)
    await author.click(note, label="Ask a moderator")
    question = posts(log)[-1]
    await camera.take("2. If they ask, the team decides", log, moderator, question)
    await camera.take("Asked", inbox, author, note)
    await moderator.click(question, label="Post it")
    await camera.take("3. The member hears the outcome", inbox, author, posts(inbox)[-1])
    await camera.take("Posted", log, moderator, question)

    channel = await quarrel(stage, "balance", PATCH)
    more = (await moderator.click(posts(log)[-1], label="More")).response
    cooling = await moderator.click(more, label="Cool the channel (deletes attacks)")
    await camera.take("Cooling", log, moderator, cooling)
    await author.send(channel, "Shut up, you stupid idiot")
    await camera.take("Stopped before it showed", inbox, author, posts(inbox)[-1])
    await camera.take("/doctor, with AutoMod", log, moderator, await moderator.slash(log, "doctor"))


async def shoot(out: Path, folder: Path, *, everything: bool) -> None:
    out.mkdir(parents=True, exist_ok=True)
    settings = Settings.model_construct(data_dir=folder, analysis=AnalysisSettings(enabled=True))
    async with chromium() as browser, simulated(settings) as env:
        stage = await build_stage(env)
        await stage.admin.slash(stage.log, "setup", log_channel=stage.log, flags=True)
        camera = Camera(stage, browser, list(_WIDTHS.values()) if everything else [520])
        if not everything:
            for name, play in (
                ("nudge", the_nudge),
                ("analysis", the_quarrel),
                ("second-chance", the_second_chance),
            ):
                camera.shots.clear()
                await play(stage, camera)
                steps = {title: shots[0] for title, shots in camera.shots.items() if title[0].isdigit()}
                sheet(steps).save(out / f"{name}.png", optimize=True)
            return
        for play in (the_nudge, the_quarrel, the_rest, the_second_chance):
            await play(stage, camera)
    for index, (name, width) in enumerate(_WIDTHS.items()):
        shots, per_sheet = [(title, shots[index]) for title, shots in camera.shots.items()], 2400 // width
        for start in range(0, len(shots), per_sheet):
            sheet(dict(shots[start : start + per_sheet])).save(out / f"{name}-{start // per_sheet + 1}.png")


@click.command(help=__doc__)
@click.argument("out", type=click.Path(path_type=Path))
@click.option("--all", "everything", is_flag=True)
def main(out: Path, everything: bool) -> None:
    draw_mentions_in_embeds()
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(shoot(out, Path(folder), everything=everything))


if __name__ == "__main__":
    main()
