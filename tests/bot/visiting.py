"""The demo's page in Chromium, and short words for what a visitor does on it."""

from contextlib import asynccontextmanager

from playwright.async_api import expect

from tests.browser import chromium

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 720}, "has_touch": True, "is_mobile": True}


class Visit:
    def __init__(self, page, is_phone):
        self.page, self.is_phone = page, is_phone
        self.chat, self.tour = page.get_by_role("log"), page.get_by_role("region", name="Tour")
        self.box = page.get_by_role("textbox", name="Message", exact=True)

    async def settled(self):
        await expect(self.page.locator("body")).to_have_attribute("aria-busy", "false")

    async def use(self, target):
        await (target.tap() if self.is_phone else target.click())
        await self.settled()

    async def press(self, label, role="button"):
        await self.use(self.page.get_by_role(role, name=label, exact=True).last)

    async def right_click(self, text):
        message = self.chat.get_by_text(text).last
        if not self.is_phone:
            await message.click(button="right")
            return
        await message.scroll_into_view_if_needed()
        box, screen = await message.bounding_box(), await self.page.context.new_cdp_session(self.page)
        finger = {"x": box["x"] + 20, "y": box["y"] + 8}
        await screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
        await expect(self.page.get_by_role("menu")).to_be_visible()
        await screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    async def become(self, name):
        await self.use(self.page.get_by_role("button", name="You are"))
        await self.use(self.page.get_by_role("menuitem", name=name))

    async def go_to(self, name):
        if self.is_phone:
            await self.press("Channels")
        await self.use(self.page.get_by_role("navigation").get_by_role("button", name=name, exact=True).last)

    async def write(self, text):
        await self.box.fill(text)
        await self.box.press("Enter")
        await self.settled()


@asynccontextmanager
async def visiting(url, device=DESKTOP):
    """Fails if the page's script does, or if it asks for anything from elsewhere."""
    expect.set_options(timeout=30_000)
    async with chromium() as browser:
        page, faults = await (await browser.new_context(**device)).new_page(), []
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        await page.goto(url)
        visit = Visit(page, device is PHONE)
        await visit.settled()
        yield visit
        assert not faults
