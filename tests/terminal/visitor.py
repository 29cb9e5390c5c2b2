"""Somebody at the terminal, in headless Chromium. KSZP_SCREENSHOTS names a folder for pictures."""

import asyncio
import contextlib
import os
import re
import signal
from pathlib import Path

import pytest
from playwright.async_api import async_playwright, expect

from bench.rig import KSZP
from bench.terminal import find_chromium, launch

NAME = "<img src=x>Переезд 12 км"
SIZES = {"phone": {"width": 360, "height": 740}, "desktop": {"width": 1280, "height": 800}}
ZONES = {"en": "Europe/Berlin", "ru": "Asia/Omsk", "cabinet": "Europe/Moscow"}
WORDS = {
    "en": {
        "alarm": "ALARM: vehicle stationary in the clearance",
        "obstacle": "ALARM: obstacle stationary in the clearance",
        "place": "On track 1, right lane, for",
        "raised": "alarm raised",
        "no_alarm": "no alarm",
        "rule": "Rule O2",
        "caption": "Clear the crossing!",
        "finished": "Automatic setup has finished",
        "play_back": "Play back",
        "clear": "Clear",
        "off": "Switched off",
        "lost": "No connection",
        "old": "The controller is silent",
        "fault": "No answer from receiver 1",
    },
    "ru": {
        "alarm": "ТРЕВОГА: транспортное средство стоит в габарите",
        "obstacle": "ТРЕВОГА: препятствие стоит в габарите",
        "place": "На пути 1, правая полоса, уже",
        "raised": "тревога подана",
        "no_alarm": "тревоги нет",
        "rule": "Правило O2",
        "caption": "Освободите переезд!",
        "finished": "Автоматическая настройка завершена",
        "play_back": "Воспроизвести",
        "clear": "Свободно",
        "off": "КСЗП выключен",
        "lost": "Нет связи",
        "old": "Контроллер молчит",
        "fault": "Не отвечает ПРМ 1",
    },
}
PATIENCE_S = 120
# Notes which controls a page has had, and which were used, each by its card and its name.
_NOTE_CONTROLS = """
const CONTROLS = "button, select, input, a.button, nav a, summary";
const wordsOf = (node) => (node.closest("label") ?? node).firstChild?.textContent;
const nameOf = (node) => node.dataset.rule ? "a rule's number" :
  `${node.closest(".card")?.firstChild.textContent}: ${node.name || wordsOf(node) || node.type}`;
const told = new Set();
function tell(what, node) {
  if (!node.matches(CONTROLS) || told.has(what + nameOf(node))) return;
  told.add(what + nameOf(node));
  noteControl(what, nameOf(node));
}
setInterval(() => document.querySelectorAll(CONTROLS).forEach((node) => tell("met", node)), 200);
for (const kind of ["click", "input"]) addEventListener(kind, (e) => tell("used", e.target), true);
"""
_ALL_TEXT = """[...document.querySelectorAll("svg text, svg title")]
  .reduce((all, node) => `${all}\\n${node.textContent}`, document.body.innerText)"""
expect.set_options(timeout=1000 * PATIENCE_S)
needs_chromium = pytest.mark.skipif(
    not find_chromium() and "CI" not in os.environ, reason="needs Chromium"
)


class Visitor:
    async def open(self, browser, url, size, language):
        self.url, self.name, self.words = url, f"{size}-{language}", WORDS[language]
        self.page = page = await browser.new_page(
            viewport=SIZES[size], locale=language, timezone_id=ZONES[language]
        )
        page.set_default_timeout(1000 * PATIENCE_S)
        self.errors, self.asked, self.controls = [], [], {"met": set(), "used": set()}
        page.on("console", lambda message: self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.asked.append(request.url))
        await page.expose_function("noteControl", lambda what, name: self.controls[what].add(name))
        await page.add_init_script(f"{{{_NOTE_CONTROLS}}}")
        await page.goto(url)
        await expect(page.locator("h1")).to_have_text(NAME)
        return self

    @property
    def unused_controls(self):
        return self.controls["met"] - self.controls["used"]

    @property
    def own_errors(self):
        """Chromium also logs each request that is refused, and each connection that fails."""
        return [each for each in self.errors if not re.search("status of [45]|ERR_CONN", each)]

    def card(self, title):
        return self.page.locator(".card", has=self.page.locator(f'h2:text-is("{title}")'))

    async def sees(self, where, word):
        await expect(self.page.locator(where).first).to_contain_text(self.words.get(word, word))

    async def sees_input(self, name, *, on):
        await expect(self.page.locator(f"[data-input={name}] small")).to_have_text(
            "yes" if on else "no"
        )

    async def goes_to(self, path):
        await self.page.locator(f'nav a[href^="{path}"]').first.click()
        await expect(self.page.locator(f'nav a[href^="{path}"]').first).to_have_attribute(
            "aria-current", "page"
        )

    async def presses(self, name, card=None):
        place = self.card(card) if card else self.page
        await place.get_by_role("button", name=re.compile(f"^(✓.)?{name}$")).first.click()

    async def reads_the_rule(self, where):
        await self.page.locator(f"{where} [data-rule=O2]").last.click()
        await self.sees("#rule h3", "rule")
        manual = "/manual/ru/" if self.name.endswith("ru") else "/manual/"
        link = self.page.locator("#rule a")
        await expect(link).to_have_attribute("href", f"{manual}reference/rules/#o2")
        await self.page.locator("#rule button").click()

    async def logs_in(self, password):
        await self.page.fill("[name=user]", "guest")
        await self.page.fill("[name=password]", password)
        await self.page.locator("dialog .primary").click()

    async def confirms(self, path="/api/command/confirm"):
        """With every box ticked. Gives the answer."""
        button = self.page.get_by_role("button", name="Confirm")
        await button.wait_for()
        for box in await self.page.locator("dialog [type=checkbox]").all():
            await box.check()
        async with self.page.expect_response(lambda r: path in r.url) as answer:
            await button.click()
        return await answer.value

    async def orders(self, name, card=None, path="/api/command/confirm"):
        """Again if need be: a busy computer can make a command late, or a beam unknown."""
        async with asyncio.timeout(PATIENCE_S):
            while True:
                await self.presses(name, card)
                if (await self.confirms(path)).ok:
                    return await expect(self.page.locator("dialog")).to_have_count(0)
                await self.presses("Cancel")

    async def downloads(self, selector):
        async with self.page.expect_download() as download:
            await self.page.locator(selector).click()
        return Path(await (await download.value).path())

    async def looks(self, what):
        assert await self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), what
        text = await self.page.evaluate(_ALL_TEXT)
        # An address or a version has several dots, and is no decimal.
        other_sign = r"(?<![\w.])\d+\.\d+(?![.\w])" if self.name.endswith("ru") else r"\d,\d"
        assert not re.findall(f".*{other_sign}.*|undefined|NaN", text), what
        if folder := os.environ.get("KSZP_SCREENSHOTS"):
            await self.page.screenshot(path=Path(folder, f"{what}-{self.name}.png"))


@contextlib.asynccontextmanager
async def browser_and_sim(*arguments):
    command = *KSZP, "sim", *arguments, "--http", "127.0.0.1:0", "--json"
    sim = await asyncio.create_subprocess_exec(
        *command,
        stdout=asyncio.subprocess.DEVNULL,
        stderr=asyncio.subprocess.PIPE,
        env=os.environ | {"TZ": ZONES["cabinet"]},
    )
    try:
        async with async_playwright() as playwright:
            browser, said = await asyncio.gather(launch(playwright), sim.stderr.readuntil(b"/\n"))
            yield browser, sim, said.decode()
    finally:
        sim.send_signal(signal.SIGCONT)
        sim.terminate()
        errors = (await sim.communicate())[1]
    assert (sim.returncode, b"Traceback" in errors) == (0, False)
