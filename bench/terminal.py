"""The terminal: how soon the page follows a relay, and what a crowd does to the scans."""

import asyncio
import math
import os
import resource
import shutil
import signal
import socket
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
from playwright.async_api import Browser, Playwright, async_playwright

from bench import archive_size
from bench.figure import Figure, memory_mb
from bench.lines import Watch, notices
from bench.rig import Rig
from kszp.field import loop
from kszp_sim.script.model import Load, Place, Script
from kszp_sim.script.spans import Change

BROWSERS, PHASE_S = 50, 25.0
PHASES = ("nobody watching", "a crowd and an export", "the terminal killed", "the disk full")
_NOTE_CHANGES = """() => {
  window.changes = [];
  let last = false;
  new MutationObserver(() => {
    const now = document.querySelector('[data-relay="T"]').className === "active";
    if (now !== last) requestAnimationFrame(() => changes.push([Date.now() / 1000, now]));
    last = now;
  }).observe(document.body, { subtree: true, childList: true, attributes: true });
}"""


def find_chromium() -> str | None:
    return next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


async def launch(playwright: Playwright) -> Browser:
    """It can look up no name, so it can reach nothing but a numeric loopback address."""
    options = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    return await playwright.chromium.launch(executable_path=find_chromium(), args=options)


async def page_delay(folder: Path) -> Figure:
    """From the contact that moves `T`, which is sooner than the relay moves."""
    times, script = notices(first_s=8.0)
    async with Rig.of("large", script, folder) as rig, async_playwright() as playwright:
        page = await (await launch(playwright)).new_page()
        await rig.start()
        await page.goto(await rig.terminal_url())
        await page.locator('[data-relay="T"]:not(.active)').wait_for()
        await page.evaluate(_NOTE_CHANGES)
        await asyncio.sleep(times[-1] + 1 - rig.t)
        began_utc, changes = time.time() - rig.t, await page.evaluate("changes")
    delays_ms = [
        1000
        * (
            next((at for at, on in changes if at - began_utc >= t and on != n % 2), math.inf)
            - began_utc
            - t
        )
        for n, t in enumerate(times)
    ]
    p99_ms = statistics.quantiles(delays_ms, n=100, method="inclusive")[-1]
    measured = f"median {statistics.median(delays_ms):.0f} ms, 99th percentile {p99_ms:.0f} ms"
    return Figure("Contact to page, 15 x 15", measured, "<= 250 ms", p99_ms <= 250)


async def crowd(url: str) -> None:
    """WebSocket clients, of which one never reads, and an export. It prints what it got."""
    os.nice(15)  # real browsers are on other computers
    place, views = urlsplit(url), 0
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        stalled.connect((place.hostname, place.port))
        stalled.sendall(
            f"GET /api/live HTTP/1.1\r\nHost: {place.netloc}\r\nConnection: "
            "Upgrade\r\nUpgrade: websocket\r\n"
            f"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode()
        )
        async with aiohttp.ClientSession(url, connector=aiohttp.TCPConnector(limit=0)) as client:

            async def watch() -> None:
                nonlocal views
                async for _ in await client.ws_connect("/api/live"):
                    views += 1

            watchers, began = (
                [asyncio.create_task(watch()) for _ in range(BROWSERS - 1)],
                time.monotonic(),
            )
            export = await client.get("/api/events.csv", timeout=aiohttp.ClientTimeout())
            rows = sum([part.count(b"\n") async for part in export.content.iter_any()])
            took_s = time.monotonic() - began
            print(rows - 1, round(took_s), round(views / len(watchers) / took_s, 1))
            for watcher in watchers:
                watcher.cancel()


async def under_load(folder: Path) -> list[Figure]:
    """In each phase a car appears under notice. The crowd stays until its export has ended."""
    async with Rig.of("large", Script(), folder) as rig:
        await asyncio.to_thread(archive_size.fill, rig.data)
        watch, world, _ = Watch(rig), rig.devices.world, await rig.start()
        url, found, usual_ms = await rig.terminal_url(), list[Figure](), 0.0
        await asyncio.sleep(3)
        found.append(await archive_size.pages(url))
        for phase in PHASES:
            before_mb, first, began = (
                memory_mb(rig.terminal_pid(), "VmHWM"),
                len(watch.scans_ms),
                rig.t,
            )
            if "crowd" in phase:
                code = f"import asyncio, bench.terminal as t; asyncio.run(t.crowd({url!r}))"
                others = await asyncio.create_subprocess_exec(sys.executable, "-c", code, stdout=-1)
            elif "killed" in phase:
                asyncio.get_running_loop().call_later(
                    12, os.kill, rig.terminal_pid(), signal.SIGKILL
                )
            elif "full" in phase:
                resource.prlimit(rig.terminal_pid(), resource.RLIMIT_FSIZE, (1, 1))
            appears_s = math.ceil(began) + 4
            car = Load(appears_s, appears_s + 12, Place("track", 0), None, 4.5, 1.8, 0)
            world.drop(car)
            world.change_inputs(
                Change(appears_s - 1, {"notice": True}), Change(car.until_s, {"notice": False})
            )
            alarm_s = await rig.until(lambda relays: not relays["T"]) - appears_s
            await asyncio.sleep(began + PHASE_S - rig.t)
            if "crowd" in phase:
                rows, took_s, rate = (await others.communicate())[0].decode().split()
                grown_mb = memory_mb(rig.terminal_pid(), "VmHWM") - before_mb
                export = (
                    f"{int(rows):,} rows in {took_s} s, {grown_mb:+.0f} MB; {rate} views/s each"
                )
                found.append(
                    Figure(
                        "Export beside 50 browsers",
                        export,
                        "streams",
                        grown_mb < 50 and int(rows) >= archive_size.EVENTS,
                    )
                )
            scan_ms = statistics.mean(watch.scans_ms[first:])
            usual_ms = usual_ms or scan_ms
            measured = (
                f"{scan_ms:.1f} ms ({scan_ms / usual_ms - 1:+.1%}); alarm after {alarm_s:.2f} s"
            )
            met = scan_ms <= 1.1 * usual_ms and 9.5 <= alarm_s <= 10
            found.append(Figure(f"Scan, {phase}", measured, "10 %, 9.5-10 s", met))
    return found


def figures(folder: Path) -> Iterator[Figure]:
    for name in ("page", "load"):
        (folder / name).mkdir()
    yield loop.run(page_delay(folder / "page"))
    yield from loop.run(under_load(folder / "load"))
