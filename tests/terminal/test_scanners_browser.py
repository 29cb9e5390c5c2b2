"""A site with scanners alone, in headless Chromium. KSZP_SCREENSHOTS keeps the pictures."""

import asyncio
import re

from playwright.async_api import expect

from tests.helpers import site_text
from tests.terminal.visitor import NAME, PATIENCE_S, Visitor, browser_and_sim, needs_chromium

pytestmark = needs_chromium
SCANNER = "<b>запад</b>"
TO_SCREEN = """(svg, [x, y]) => {
  const point = new DOMPoint(x, -y).matrixTransform(svg.getScreenCTM());
  return [point.x, point.y];
}"""
IS_FILLED = "(paths, [x, y]) => paths.map((path) => path.isPointInFill(new DOMPoint(x, -y)))"
CAR, BEHIND_IT, BESIDE_IT = (-2.05, -1.75), (1.5, -0.5), (-7, 2)


async def holds(page, selector, place):
    return await page.locator(selector).evaluate_all(IS_FILLED, place)


async def sees_the_car(visitor):
    page = visitor.page
    await visitor.sees("#verdict", "obstacle")
    await expect(page.locator(".plan .scanner .name")).to_have_text([SCANNER, "east"])
    shades = ".plan .standing, .plan .moving"  # its sides may stand before the whole of it does

    async def drawn():
        shaded = [any(await holds(page, shades, place)) for place in (CAR, BESIDE_IT)]
        by_each_scanner = [await holds(page, "#unlit path", p) for p in (CAR, BEHIND_IT, BESIDE_IT)]
        return shaded, by_each_scanner

    right = [True, False], [[False, False], [False, True], [True, True]]
    async with asyncio.timeout(PATIENCE_S):
        while await drawn() != right:  # one frame may lack a scanner's scan
            if "playback" in page.url:
                await page.locator("input[type=range]").press("ArrowRight")
    for kind in ("echo", "background"):
        dots = page.locator(f".plan .dot.{kind}")
        await expect(dots).to_have_attribute("d", re.compile("(M[^M]+){30}"))


async def puts_a_person(leader):
    page, bodies = leader.page, leader.page.locator(".plan .body")
    await expect(bodies).to_have_count(0)
    await leader.card("Simulator").locator("select").first.select_option("person")
    await page.evaluate("scrollTo(0, 0)")
    await page.mouse.click(*await page.locator(".plan").evaluate(TO_SCREEN, [-7, 3]))
    await expect(bodies).to_have_attribute("width", re.compile(r"^0\.\d+$"))


async def chooses_and_zooms(leader):
    page, picture = leader.page, leader.page.locator(".aim")
    await page.select_option("[name=scanner]", "1")
    await expect(picture.locator(".scanner .name")).to_have_text("east")
    await expect(page.locator("[data-figure=turned] b")).to_have_text("0°")
    await page.select_option("[name=zoom]", "near")
    await expect(picture).to_have_attribute("viewBox", re.compile(" 16 12$"))


async def as_if_sealed(route):
    """No simulated site is sealed. test_scanners_http.py has the controller's side."""
    prepared = await route.fetch()
    await route.fulfill(response=prepared, json=await prepared.json() | {"breaks_seal": True})


async def test_a_visit(tmp_path):
    site, scenario = tmp_path / "site.toml", tmp_path / "car.toml"
    text = site_text("scanned-double").replace('"west"', f'"{SCANNER}"')
    site.write_text(re.sub(r'name = "Double.*"', f'name = "{NAME}"', text))
    scenario.write_text("format = 1\nduration_s = 3600")
    async with browser_and_sim(scenario, "--site", site) as (browser, _, said):
        url, password = re.search(r"http://\S+", said)[0], re.search(r"password (\w+)", said)[1]
        leader = await Visitor().open(browser, url, "desktop", "en")
        phone, page = await Visitor().open(browser, url, "phone", "ru"), leader.page
        await leader.sees("#verdict", "clear")
        await expect(page.locator("nav a")).to_have_text(
            ["Crossing", "Scanners", "Devices", "Journal", "Manual"]
        )
        for name in ("Stall a car on the track", "Notice"):
            await leader.presses(name)
        await page.evaluate("scrollTo(0, 0)")
        for visitor in (leader, phone):
            await sees_the_car(visitor)
            await visitor.looks("scanned-alarm")

        await phone.goes_to("/journal")
        await phone.page.select_option("select[name=class]", "alarm")
        await expect(phone.page.locator(".events .class:not(.alarm)")).to_have_count(0)
        await phone.page.get_by_role("link", name=phone.words["play_back"]).first.click()
        await sees_the_car(phone)
        await phone.looks("scanned-playback")
        await phone.page.goto(f"{url}beams")
        await expect(phone.page).to_have_url(f"{url}scanners")
        await expect(phone.page.get_by_role("button", name="Обучить фон")).to_be_disabled()

        for name in ("Move off", "Notice", "Switch off"):
            await leader.presses(name)
        await page.get_by_label("Device").select_option(label=f"{SCANNER}: knocked round")
        await leader.presses("Break")
        await leader.goes_to("/scanners")
        await expect(page.locator("#advice")).to_contain_text(re.compile(r"[45].\d° anticlockwise"))
        await expect(page.locator(".facts h3")).to_have_text([f"1. {SCANNER}", "2. east"])
        await expect(page.locator("#states li")).to_contain_text("L0AC1")
        await page.mouse.move(*await page.locator(".aim").evaluate(TO_SCREEN, [-5.9, 0.4]))
        await expect(page.locator("[data-figure=pointer] b")).to_have_text(
            re.compile(r"(4.9|5.0)\d.m · \+2[45].\d°")
        )
        for visitor in (leader, phone):
            await visitor.looks("scanners")

        await chooses_and_zooms(leader)
        await leader.presses("Teach the background")
        await leader.logs_in(password)
        await leader.confirms()
        # Turned, it sees the fence inside the zone.
        await expect(page.locator("#lesson .error")).to_contain_text(f'"{SCANNER}" sees something')
        await page.request.post(f"{url}api/sim", data={"do": "repair"})
        await expect(phone.page.locator("[data-figure=turned] b")).to_have_text("0°")
        await page.route("**/api/command?*", as_if_sealed)
        await leader.presses("Teach the background")
        assert (await leader.confirms()).request.post_data_json["break_seal"] is True
        await page.unroute("**/api/command?*")
        await expect(page.locator("#lesson")).to_contain_text("The new background is in use")
        await leader.looks("taught")
        await expect(phone.page.locator("main")).to_contain_text("+06:00, guest, с терминала")
        for name, state in (("On", "Forced on"), ("Off", "Forced off"), ("Automatic", "c, now")):
            await leader.orders(name, "Heater")
            await expect(leader.card("Heater")).to_contain_text(state)
        await leader.goes_to("/devices")
        await expect(page.locator("main")).to_contain_text(f"1. {SCANNER}")
        await leader.looks("scanned-devices")
        await leader.goes_to("/")
        await puts_a_person(leader)
        own = "Aiming", "Teaching", "Heater"
        assert [each for each in leader.unused_controls if each.startswith(own)] == []
        assert leader.own_errors + phone.own_errors == []
    assert {each.name for each in tmp_path.iterdir()} == {"site.toml", "car.toml"}
