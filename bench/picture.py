"""`python -m bench.picture` takes the pictures of the terminal for the README and the docs."""

import asyncio
import contextlib
import re
import sys
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path

from playwright.async_api import Browser, async_playwright

from bench.rig import KSZP
from bench.terminal import launch

PICTURES = {"en": "terminal.png", "ru": "terminal-ru.png"}
DOCS = Path(__file__).parents[1] / "docs" / "images"
KNOCKED = """format = 1
site = "scanned-double"
duration_s = 300
fault = [{ at_s = 2, kind = "turned", scanner = "west", by_deg = 6 }]
load = [{ place = "track", length_m = 4.5, width_m = 1.8 }]
"""


@contextlib.asynccontextmanager
async def simulated(scenario: str) -> AsyncIterator[tuple[Browser, str]]:
    command = *KSZP, "sim", scenario, "--http", "127.0.0.1:0", "--json"
    sim = await asyncio.create_subprocess_exec(
        *command, stdout=asyncio.subprocess.DEVNULL, stderr=asyncio.subprocess.PIPE
    )
    try:
        assert sim.stderr
        (url,) = re.findall(r"http://\S+", (await sim.stderr.readuntil(b"/\n")).decode())
        async with async_playwright() as playwright:
            yield await launch(playwright), url
    finally:
        sim.terminate()
        await sim.communicate()


async def crossing() -> None:
    async with simulated("stall-train-stops") as (browser, url):
        pages = {}
        for language, name in PICTURES.items():
            pages[name] = page = await browser.new_page(
                viewport={"width": 1200, "height": 988}, locale=language, reduced_motion="reduce"
            )
            await page.goto(url)
        await page.locator(".states", has_text=re.compile(r"\b9\d км/ч")).wait_for(timeout=9e4)
        for name, page in pages.items():
            await page.screenshot(path=DOCS / name)


async def scanners() -> None:
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as scenario:
        print(KNOCKED, file=scenario, flush=True)
        async with simulated(scenario.name) as (browser, url):
            page = await browser.new_page(viewport={"width": 1200, "height": 988}, locale="en")
            await page.goto(f"{url}scanners")
            await page.locator("#states", has_text="L0AC1").wait_for(timeout=9e4)
            await page.locator(".aim").hover(position={"x": 330, "y": 330})
            await page.screenshot(path=DOCS / "scanners.png")


if __name__ == "__main__":
    takers = {"crossing": crossing, "scanners": scanners}
    for wanted in sys.argv[1:] or takers:
        asyncio.run(takers[wanted]())
