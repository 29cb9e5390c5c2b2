"""`python -m bench.picture` takes the README's pictures of `stall-train-stops`."""

import asyncio
import re
from pathlib import Path

from playwright.async_api import async_playwright

from bench.rig import KSZP
from bench.terminal import launch

PICTURES = {"en": "terminal.png", "ru": "terminal-ru.png"}
DOCS = Path(__file__).parents[1] / "docs"


async def main() -> None:
    command = *KSZP, "sim", "stall-train-stops", "--http", "127.0.0.1:0", "--json"
    sim = await asyncio.create_subprocess_exec(
        *command, stdout=asyncio.subprocess.DEVNULL, stderr=asyncio.subprocess.PIPE
    )
    try:
        assert sim.stderr
        (url,) = re.findall(r"http://\S+", (await sim.stderr.readuntil(b"/\n")).decode())
        async with async_playwright() as playwright:
            browser, pages = await launch(playwright), {}
            for language, name in PICTURES.items():
                pages[name] = page = await browser.new_page(
                    viewport={"width": 1200, "height": 988},
                    locale=language,
                    reduced_motion="reduce",
                )
                await page.goto(url)
            await page.locator(".states", has_text=re.compile(r"\b9\d км/ч")).wait_for(timeout=9e4)
            for name, page in pages.items():
                await page.screenshot(path=DOCS / name)
    finally:
        sim.terminate()
        await sim.communicate()


if __name__ == "__main__":
    asyncio.run(main())
