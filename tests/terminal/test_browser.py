"""Every control of a site with beams, from a desktop and a phone at once, on one `kszp sim`."""

import asyncio
import json
import os
import re
import signal
from pathlib import Path

import numpy as np
from playwright.async_api import expect

from bench.rig import only_child
from kszp.api import load_site
from kszp.archive.entries import Entry
from kszp.terminal.users import Users
from tests.archive.test_archive import DAY_S, Kept
from tests.helpers import kszp, site_text
from tests.terminal.visitor import NAME, SIZES, Visitor, browser_and_sim, needs_chromium

pytestmark = needs_chromium
PASSWORD = "длинный пароль"
SUMMER_ENDS_UTC = 1_761_440_400  # in Berlin: 2025-10-26, when 03:00 became 02:00 again
EVENTS = ".events > li"


async def test_the_strip_shows_the_line(tmp_path):
    scenario = tmp_path / "line.toml"
    scenario.write_text("""format = 1
        line = "double"
        duration_s = 900
        service = [{ at_s = 2, track = 2, kind = "freight", speed_kmh = 40 }]
        line_fault = [{ kind = "shunt", circuit = "U7" }]
        load = [{ place = "track" }]
    """)
    async with browser_and_sim(scenario) as (browser, _, said):
        for size, language, speed in (("desktop", "en", "km/h"), ("phone", "ru", "км/ч")):
            page = await browser.new_page(viewport=SIZES[size], locale=language)
            await page.goto(re.search(r"http://\S+", said)[0])
            strip = page.locator("#railway")
            await expect(strip.locator("[data-circuit=U7] .occupied")).to_have_count(1)
            await expect(strip.locator("[data-circuit=D7] .free")).to_have_count(1)
            await expect(strip.locator("[data-signal='5']")).to_have_class("signal red")
            await expect(strip.locator(".obstruction.lit")).to_have_count(2)
            await expect(strip.locator(".train .braking")).to_have_count(1)
            await expect(strip.locator(".states")).to_contain_text(speed)
            assert await page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            if folder := os.environ.get("KSZP_SCREENSHOTS"):
                await page.screenshot(path=Path(folder, f"line-{size}-{language}.png"))


def earlier_run(data):
    """Its clock was a week slow at first. Then it ran for 14 days, while a receiver faded."""
    kept = Kept(data, utc_offset=SUMMER_ENDS_UTC - 1800 - 7 * DAY_S)
    kept.set(charger_failed=True).run(1).utc_offset += 7 * DAY_S
    kept.set(charger_failed=False).run(0.2).skip(3640).set(main_feeder_failed=True).run(0.2)
    for hour in range(1, 14 * 24 + 12):
        levels = [800 - hour * (rx == 4) for _, rx in kept.site.beams]
        row = hour + 1, kept.utc_offset + 3600 * hour, np.array(levels, "<i2").tobytes()
        kept.archivist._store.database.execute("INSERT INTO trends VALUES (?, 1, ?, ?)", row)
    kept.skip(15 * DAY_S).run(0.2)
    for n in range(60):
        kept.archivist.add(Entry(kept.utc_offset + kept.t, kept.t, "user", "logout", f"{n}", None))
    kept.archivist.close()


async def test_a_visit(tmp_path):
    site, scenario, data = tmp_path / "site.toml", tmp_path / "empty.toml", tmp_path / "data"
    site.write_text(site_text().replace("Single track", NAME))
    scenario.write_text("format = 1\nduration_s = 3600")
    earlier_run(data)
    Users(data).add("guest", PASSWORD)
    async with browser_and_sim(scenario, "--site", site, "--data", data) as (browser, sim, said):
        url = re.search(r"http://\S+", said)[0]
        leader = await Visitor().open(browser, url, "desktop", "en")
        phone = await Visitor().open(browser, url, "phone", "ru")

        def both(step, *arguments):
            return asyncio.gather(step(leader, *arguments), step(phone, *arguments))

        await both(Visitor.sees, "#verdict", "clear")
        await both(Visitor.sees, "[data-relay=T]", "no_alarm")
        await stalls_a_car(leader)
        await logs_in(leader)
        await both(sees_the_alarm)
        await clears_the_crossing_and_switches_off(leader)
        await both(Visitor.sees, "#verdict", "off")
        await both(Visitor.goes_to, "/beams")
        await sets_up(leader, phone)
        await heats(leader)
        await aligns(leader)
        await reads_trends(leader)
        await both(plays_the_alarm_back)
        await works_the_player(leader, site)
        await filters_by_time(leader, phone)
        await filters_and_acknowledges(leader)
        await leader.goes_to("/")
        await starts_a_proof_test(leader)
        await works_the_simulator(leader)
        await both(sees_the_fault)
        await repairs_and_sends_traffic(leader)
        for pid, word in ((sim.pid, "old"), (only_child(sim.pid), "lost")):
            os.kill(pid, signal.SIGSTOP)
            await both(sees_old_data, word)
            os.kill(pid, signal.SIGCONT)
            await both(sees_live_data)
        await leader.presses("Log out guest")
        await expect(leader.page.get_by_role("button", name="Log in")).to_be_visible()
        assert (await leader.page.request.post(f"{url}api/command", data={})).status == 401

        async with phone.page.expect_websocket() as again:
            os.kill(only_child(sim.pid), signal.SIGKILL)
        await again.value
        await phone.sees("main", "терминал: завершился аварийно")
        await both(sees_live_data)
        await leader.page.locator(".events a").first.click()
        await expect(leader.page).to_have_url(re.compile(r"/playback\?event=\d+$"))
        assert leader.unused_controls == {"undefined: Рус", "undefined: Manual"}
        await leader.page.locator("#language").click()
        await leader.sees("nav", "Журнал")
        assert all(address.startswith(url) for address in leader.asked + phone.asked)
        assert leader.own_errors + phone.own_errors == []


async def stalls_a_car(leader):
    plan = await leader.page.locator(".plan").bounding_box()
    await leader.page.mouse.click(plan["x"] + plan["width"] / 2, plan["y"] + plan["height"] * 0.65)
    await leader.presses("Notice")
    await leader.sees_input("notice", on=True)
    await leader.page.evaluate("scrollTo(0, 0)")


async def logs_in(leader):
    await leader.presses("Log in")
    await leader.presses("Cancel")
    await expect(leader.page.locator("dialog")).to_have_count(0)
    await leader.presses("Log in")
    await leader.logs_in("a guess")
    await leader.sees("dialog .error", "Wrong name or password")
    await leader.logs_in(PASSWORD)
    await leader.sees("#top", "Log out guest")


async def sees_the_alarm(visitor):
    await visitor.sees("#verdict", "alarm")
    await visitor.sees(".caption", "caption")
    await expect(visitor.page.locator(".lamp.red.flashing")).to_have_count(1)
    await expect(visitor.page.locator(".plan .standing")).to_have_attribute("d", re.compile("M"))
    await expect(visitor.page.locator(".plan .body")).to_have_count(1)
    await visitor.sees("#verdict .headline", "place")
    await visitor.sees(".figures", "raised")
    await visitor.page.locator("#verdict summary").click()
    await visitor.reads_the_rule("#verdict")
    await visitor.looks("alarm")


async def clears_the_crossing_and_switches_off(leader):
    for name in ("Move off", "Notice"):
        await leader.presses(name)
    await leader.sees_input("notice", on=False)
    await leader.sees("#verdict", "clear")
    await expect(leader.page.get_by_role("button", name="Test the relays")).to_be_disabled()
    await leader.presses("Switch off")


async def sets_up(leader, phone):
    for n in (3, 2, 1, 0):
        await leader.orders(f"Range {n}")
        await leader.sees("#setup", f"Setup {n}:")
        await leader.sees(".levels td small", f"R{n}")
    await leader.orders("Automatic", "Setup")
    for visitor in (leader, phone):
        await visitor.sees("#setup", "finished")
    await expect(leader.page.locator(".levels td b")).to_have_count(36)
    await phone.page.locator("[data-beam='8']").click()
    await expect(phone.page.get_by_label("Приёмник")).to_have_value("2")
    await expect(phone.page.locator("#beam b").first).to_have_text(re.compile(r"\d+ / \d+"))
    await leader.orders("End setup")
    await leader.sees("#setup", "Standard")
    await leader.orders("Save as the reference", path="/api/reference")
    saved = re.compile(r"Reference saved [-\d]+ [:\d]+ \+0[12]:00 by guest")
    await expect(leader.card("Levels")).to_contain_text(saved)
    for visitor in (leader, phone):
        await visitor.looks("beams")


async def heats(leader):
    for name, state in (
        ("On", "Forced on"),
        ("Off", "Forced off"),
        ("Automatic", "Automatic, now"),
    ):
        await leader.orders(name, "Heater")
        await expect(leader.card("Heater")).to_contain_text(state)


async def aligns(leader):
    page, control = leader.page, f"{leader.url}api/sim"
    await page.get_by_label("Sensor", exact=False).first.select_option(label="TX 2")
    await leader.sees(".bars li", "RX 1")
    silent = {"do": "break", "fault": {"kind": "silent", "receiver": 1}}
    await expect(page.locator(".bars li b").first).to_have_text(re.compile(r"^\d"))
    await page.request.post(control, data=silent)
    await expect(page.locator(".bars li b").first).to_have_text(re.compile(r"^\?peak \d{3}"))
    await leader.presses("Reset the peaks")
    await expect(page.locator(".bars li b").first).to_have_text("?peak 0")
    await page.request.post(control, data={"do": "repair"})


async def reads_trends(leader):
    await leader.sees("#trend h3", "TX 2")
    await leader.sees("#trend", "Clean and align: RX 4")
    first_label = leader.page.locator("#trend svg > text").nth(4)
    await expect(first_label).to_have_text(re.compile(r"2025-10-26 1\d:30 \+01:00"))
    await leader.page.get_by_label("Period").select_option("60")
    await expect(first_label).to_have_text(re.compile("2025-10-26 0[23]:3"))


async def plays_the_alarm_back(visitor):
    page, is_english = visitor.page, visitor.name.endswith("en")
    await visitor.goes_to("/journal")
    await page.select_option("select[name=class]", "alarm")
    await expect(page.locator(".events .class:not(.alarm)")).to_have_count(0)
    for typed, shown in (("пт", "(pre-alarm|предтревога)"), ("Т", "(ALARM|ТРЕВОГА)")):
        await page.fill("[name=subject]", typed)
        await page.keyboard.press("Enter")
        await expect(page.locator(EVENTS).last).to_contain_text(re.compile(shown))
    when = re.search(r"[-\d]{10} [:\d]{8} \+0\d:00", await page.locator(EVENTS).last.inner_text())
    assert when[0].endswith(("+01:00", "+02:00") if is_english else "+06:00")
    await visitor.reads_the_rule(".events")
    await visitor.looks("journal")
    ways_back = (page.go_back, lambda: visitor.goes_to("/journal")) if is_english else ()
    for go_back in (*ways_back, None):
        await page.get_by_role("link", name=visitor.words["play_back"]).last.click()
        await visitor.sees("#verdict", "alarm")
        await expect(page.locator("main .row b").first).to_contain_text(when[0])
        if go_back:
            await go_back()
            await sees_the_filter_kept(visitor)
    await visitor.looks("playback")


async def sees_the_filter_kept(visitor):
    await expect(visitor.page.locator("[name=subject]")).to_have_value("Т")
    await expect(visitor.page.locator("[name=class]")).to_have_value("alarm")
    await expect(visitor.page.locator(EVENTS).last).to_contain_text("T drops (ALARM)")


async def works_the_player(leader, site):
    page, clock = leader.page, leader.page.locator("main .row b").first
    slider = page.locator("input[type=range]")
    await slider.press("Home")
    await expect(clock).to_contain_text("(−")
    await expect(page.locator("#verdict")).not_to_contain_text("ALARM")
    at_the_start = await clock.inner_text()
    await leader.presses("▶ Play")
    await expect(clock).not_to_have_text(at_the_start)
    await leader.presses("Pause")
    await expect(page.get_by_role("button", name="▶ Play")).to_be_visible()
    await leader.presses("To the event")
    await expect(clock).to_contain_text("(+0.0")
    await expect(page.locator(".time-axis").first).to_have_text(re.compile(r"−\d+.*0"))
    await page.locator(".timeline svg").first.click(position={"x": 3, "y": 3})
    await expect(clock).to_contain_text("(−")
    trace, then = (
        await leader.downloads("a[href^='/api/trace']"),
        await leader.downloads("a[href^='/api/site']"),
    )
    assert load_site(then).crossing == load_site(site).crossing
    replayed = await asyncio.to_thread(kszp, "replay", then, trace, "--json")
    states = map(json.loads, replayed.stdout.splitlines())
    assert any(state["reasons"].get("T", {}).get("rule") == "O2" for state in states)
    await page.get_by_role("link", name="Back to the journal").click()
    await sees_the_filter_kept(leader)


async def filters_by_time(leader, phone):
    """02:30 came twice that night. Its first event has a wrong date, and its second is at :41."""
    page = leader.page
    await leader.presses("Show all")
    await expect(page).to_have_url(f"{leader.url}journal")
    await page.fill("[name=subject]", "failed")
    for name in ("from", "to"):
        await page.fill(f"[name={name}]", "2025-10-26T02:30")
    await expect(page.locator("label", has_text="To, inclusive")).to_contain_text("(+01:00)")
    await expect(page.locator(EVENTS).first).to_contain_text("2025-10-26 02:30:41 +01:00")
    shown = "2025-10-26 02:30:00 +02:00 (the clock showed 2025-10-19 02:30:00 +02:00)"
    await expect(page.locator(EVENTS).last).to_contain_text(shown)
    await leader.looks("clock")
    rows = (await leader.downloads("a[href^='/api/events.csv']")).read_text().splitlines()[1:]
    assert len(rows) == await page.locator(EVENTS).count()
    assert rows[-1].endswith(f";2025-10-26 02:30:00 +02:00;{7 * DAY_S}")
    await page.fill("[name=from]", "2025-10-26T03:00")
    await leader.sees(EVENTS, "No such events")
    await phone.page.goto(
        f"{phone.url}journal?subject=Отказ зарядного устройства&to=2025-10-26T06:30"
    )
    await expect(phone.page.locator(EVENTS).last).to_contain_text("06:30:00 +06:00 (часы показ")
    await phone.looks("clock")


async def filters_and_acknowledges(leader):
    page = leader.page
    await leader.presses("Show all")
    await page.fill("[name=subject]", "выход")
    await page.keyboard.press("Enter")
    await leader.sees(EVENTS, "logout: 59")
    await leader.presses("Older")
    await expect(page.locator(EVENTS)).to_have_count(60)
    await expect(page.get_by_role("button", name="Older")).to_be_hidden()
    await page.fill("[name=subject]", "Charger failed")
    await page.keyboard.press("Enter")
    await expect(page.locator(EVENTS).last).to_contain_text("charger failed: on")
    await page.fill("[name=to]", "2025-12-31T00:00")
    await expect(page.locator(EVENTS)).to_have_count(2)
    await leader.presses("Acknowledge")
    await page.fill("[name=note]", NAME)
    await leader.confirms("/api/acknowledge")
    await expect(page.get_by_text(f"acknowledged by guest: {NAME}")).to_be_visible()
    await page.get_by_label("Not acknowledged").check()
    await leader.sees(EVENTS, "No such events")


async def starts_a_proof_test(leader):
    await leader.orders("Test the relays")
    await leader.presses("Switch off")
    await leader.sees_input("switched_off", on=False)
    found = await leader.page.request.get(f"{leader.url}api/events?subject=proof test")
    assert ("accepted", "guest") in [(each["what"], each["user"]) for each in await found.json()]


async def works_the_simulator(leader):
    page = leader.page
    for on in (True, False):
        await leader.presses("Emergency opening")
        await leader.sees_input("emergency_open", on=on)
        button = page.get_by_role("button", name="Emergency opening")
        await expect(button).to_have_attribute("aria-pressed", str(on).lower())
    await leader.presses("Reset")
    await expect(leader.card("Latest events")).to_contain_text("reset: ")
    await page.get_by_label("Weather").select_option("snow")
    await page.get_by_label("Device").select_option(label="RX 1")
    await leader.presses("Break")


async def sees_the_fault(visitor):
    await visitor.goes_to("/devices")
    await visitor.sees("main", "fault")
    await expect(visitor.page.locator("main")).to_contain_text(
        re.compile(r"(Air|air|Воздух).*? -\d")
    )
    await expect(visitor.page.locator("main")).to_contain_text(re.compile(r": [-\d :]+ \+03:00"))
    await visitor.looks("devices")
    await visitor.goes_to("/")
    await expect(visitor.page.locator(".plan .beam.u")).to_have_count(6)


async def repairs_and_sends_traffic(leader):
    """The second car queues behind the first, so both stay to be counted."""
    bodies = leader.page.locator(".plan .body")
    await leader.presses("Repair all")
    await expect(leader.page.locator(".plan .beam.u")).to_have_count(0)
    await expect(bodies).to_have_count(0)
    await leader.presses("Stall a car on the track")
    await expect(bodies).to_have_count(1)
    await leader.presses("Send a car")
    await expect(bodies).to_have_count(2)
    await leader.presses("Send a train")
    await leader.sees_input("closed", on=True)


async def sees_old_data(visitor, word):
    await visitor.sees("#stale", word)
    await expect(visitor.page.locator(".live")).to_have_css("filter", "grayscale(1)")
    await visitor.looks(word)


async def sees_live_data(visitor):
    await expect(visitor.page.locator("#stale")).to_be_hidden()
