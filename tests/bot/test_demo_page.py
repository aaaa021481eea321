import pytest
from playwright.async_api import expect

from bot.demo.browser import serving
from bot.demo.markup import to_html
from bot.demo.stage import simulated
from bot.demo.tour import prepare_tour
from tests.bot.visiting import DESKTOP, PHONE, visiting

pytestmark = pytest.mark.settings(analysis={"enabled": True})


@pytest.fixture
async def url(settings):
    async with simulated(settings) as env:
        tour = await prepare_tour(env, [], with_quarrel=True)
        async with serving(tour.stage, tour) as address:
            yield address


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
async def test_a_visitor_takes_the_tour_by_hand(url, device):
    async with visiting(url, device) as visit:
        await expect(visit.chat.get_by_text("paying attention")).to_be_in_viewport(ratio=1)
        await visit.right_click("paying attention")
        await visit.press("Nudge", "menuitem")
        await visit.press("Gentle reminder")
        await expect(visit.tour).to_contain_text("nobody else saw a thing")

        await visit.become("Finch")
        await expect(visit.chat).to_contain_text("paying attention")
        for secret in ("A note for", "Gentle reminder", "mod-log"):
            await expect(visit.page.locator("#sidebar, #messages").get_by_text(secret)).to_have_count(0)

        await visit.press("Next")
        await expect(visit.chat).to_contain_text("Hi @Otter")
        await expect(visit.chat).not_to_contain_text("Maple")
        await visit.press("Reply")
        await visit.page.get_by_role("dialog").get_by_role("textbox").fill("Fair enough, sorry.")
        await visit.press("Submit")
        await visit.press("Next")
        await expect(visit.chat).to_contain_text("@Maple")
        await visit.use(visit.chat.get_by_role("button", name="1 message"))
        await expect(visit.chat).to_contain_text("Fair enough, sorry.")

        for _side in ("Otter", "Finch"):
            await visit.press("Next")
            await visit.press("Send")
        await visit.press("Next")
        await expect(visit.chat).to_contain_text("clueless moron")
        await expect(visit.chat).to_contain_text("pathetic loser")
        await visit.press("Nudge everyone involved")

        await visit.press("Next")
        await visit.press("Send")
        await expect(visit.chat).to_contain_text("AutoMod blocked your message")
        for label in ("Next", "Ask a moderator", "Next", "Post it", "Next"):
            await visit.press(label)
        await expect(visit.tour).to_contain_text("Now it is yours")
        await expect(visit.chat.get_by_text("my save file")).to_be_in_viewport()


async def test_a_hold_waits_while_the_visitor_looks_round(url):
    async with visiting(url) as visit:
        await visit.become("Otter")
        await visit.go_to("strategy")
        await visit.write("You're a clueless moron and nobody wants your stupid opinion.")
        await visit.become("Maple")
        await visit.go_to("mod-log")
        await visit.press("More")
        await visit.press("Hold the message (deletes it)")
        for name in ("Finch", "Maple", "Otter"):
            await visit.become(name)
        await visit.go_to("A note for Otter")
        await visit.press("Revise")
        await visit.page.get_by_role("dialog").get_by_role("textbox").fill("I see the patch differently.")
        await visit.press("Submit")
        await visit.go_to("strategy")
        await expect(visit.chat).to_contain_text("I see the patch differently.")
        await expect(visit.chat).not_to_contain_text("clueless moron")


async def test_commands_take_options_and_each_person_has_their_own(url):
    async with visiting(url) as visit:
        await visit.write("/nudge")
        form = visit.page.get_by_role("dialog")
        await form.get_by_role("textbox", name="template").fill("spoil")
        await visit.press("Spoilers", "option")
        await form.get_by_role("combobox", name="member").select_option(label="@Finch")
        await visit.press("Run")
        await expect(visit.chat).to_contain_text("Sent “Spoilers” to @Finch")

        await visit.write("/stats")
        await visit.press("Run")
        await expect(visit.chat.get_by_role("img", name="Picture")).not_to_have_js_property("naturalWidth", 0)

        await visit.become("Finch")
        await visit.box.fill("/")
        await expect(visit.page.get_by_role("option", name="/privacy")).to_be_visible()
        await expect(visit.page.get_by_role("option", name="/nudge")).to_have_count(0)
        await visit.write("<img src=x> **is** only text")
        await expect(visit.chat).to_contain_text("<img src=x> is only text")


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("> quoted\nnot quoted", "<blockquote>quoted</blockquote><p>not quoted</p>"),
        ("-# small <@1>", '<small>small <span class="mention">@&lt;b&gt;</span></small>'),
        (r"\*not\* `<@1>`", "<p>*not* <code>&lt;@1&gt;</code></p>"),
        ("[x](javascript:alert(1))", "<p>[x](javascript:alert(1))</p>"),
        ("a ||<b>||", '<p>a <span class="spoiler" tabindex="0">&lt;b&gt;</span></p>'),
        ("```py\n<b>\n```", "<pre>&lt;b&gt;</pre>"),
    ],
)
def test_markdown_is_discords_and_the_rest_stays_text(text, html):
    assert to_html(text, lambda sigil, _id: f"{sigil}<b>") == html
