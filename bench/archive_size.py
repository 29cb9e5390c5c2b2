"""A journal of a million events, the archive against `kill -9`, and what it writes."""

import asyncio
import os
import random
import re
import signal
import statistics
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import aiohttp

from bench.figure import Figure
from bench.rig import Rig
from kszp.archive import database, search_index
from kszp.archive.entries import Entry
from kszp.archive.feed import CHECKPOINT_EVERY_S
from kszp.archive.store import Run, Store
from kszp.core.state import Reason
from kszp.field import loop
from kszp.files.times import format_utc
from kszp.site.config.site_file import load_site
from kszp_sim.script.model import VEHICLES, Flow, Script
from kszp_sim.script.spans import Change

EVENTS, KILLS, WEEK_S = 1_000_000, 100, 7 * 86400
YEAR_S, FIRST_UTC = 360 * 86400, 1_767_225_600  # 2026-01-01
SIZED_FOR_S, WRITTEN_FOR_S = 120.0, 900.0  # so that SQLite copies its log into the file meanwhile
FILTERS: tuple[dict[str, str], ...] = (
    {},
    {"class": "alarm"},
    {"class": "alarm,fault,warning"},
    {"subject": "L0311", "class": "alarm"},
    {"subject": "B", "class": "fault"},
    {"subject": "nothing"},
    {"subject": "не отвечает ПРМ"},
    {"open": "1", "subject": "nothing"},
    {"open": "1", "class": "alarm,action"},
    {"to": "2026-01-02"},
    {"from": "2026-06-01T03:00", "to": "2026-06-01T03:20"},
    {"from": "2026-01-02", "class": "warning", "before": "500000"},
    {"from": "2030-01-01"},
)


def fill(folder: Path, events: int = EVENTS) -> None:
    """Mostly what traffic causes. Nothing is acknowledged."""
    chance, reason = (
        random.Random(1),
        Reason("O5", "present while the road is closed", 1.0, ((1, 2), (2, 1)), (0.5, -2.0)),
    )
    kinds = {
        ("relay", "B", "signals", reason): 30,
        ("relay", "B", "at rest", None): 30,
        ("input", "notice", "on", None): 30,
        ("relay", "KzP", "signals", reason): 7,
        ("fault", "L0311", "raised", None): 2.9,
        ("relay", "T", "signals", reason): 0.1,
    }
    folder.mkdir(parents=True, exist_ok=True)
    with closing(database.open_to_write(folder)) as connection:
        store = Store(connection, Run("a year", load_site("large")), FIRST_UTC)
        for first in range(0, events, 10_000):
            times = (n * YEAR_S / events for n in range(first, min(first + 10_000, events)))
            said = chance.choices(list(kinds), list(kinds.values()), k=10_000)
            store.add_entries(
                [Entry(FIRST_UTC + t, t, *each) for t, each in zip(times, said, strict=False)]
            )
        store.close_run()
        while search_index.catch_up(connection):
            pass


async def pages(url: str) -> Figure:
    worst_ms = 0.0
    async with aiohttp.ClientSession(url, raise_for_status=True) as client:
        for query in FILTERS:
            took_ms = []
            for _ in range(5):
                began = time.perf_counter()
                await (await client.get("/api/events", params=query)).read()
                took_ms.append(1000 * (time.perf_counter() - began))
            worst_ms = max(worst_ms, statistics.median(took_ms))
    measured = f"{worst_ms:.0f} ms for the slowest of {len(FILTERS)} filters"
    return Figure("A page of a million events", measured, "<= 100 ms", worst_ms <= 100)


async def kills(folder: Path, count: int = KILLS) -> Figure:
    """The terminal each time, and every fifth time the controller with it."""
    chance, shown = random.Random(1), dict[int, tuple[str, str]]()
    changes = tuple(Change(n * 0.15, {"notice": n % 2 == 0}) for n in range(40 * count))
    async with (
        Rig.of("single-track", Script(inputs=changes), folder) as rig,
        aiohttp.ClientSession() as client,
    ):

        async def keep_reading(url: str, reading: asyncio.Event) -> None:
            while True:
                try:
                    events = await (
                        await client.get(url + "api/events", raise_for_status=True)
                    ).json()
                    shown.update({each["id"]: (each["utc"], each["what"]) for each in events})
                    reading.set()
                except aiohttp.ClientError:
                    await asyncio.sleep(0.05)

        for n in range(count):
            if n % 5 == 0:
                process, url = await rig.start(), await rig.terminal_url()
            reader = asyncio.create_task(keep_reading(url, reading := asyncio.Event()))
            await reading.wait()
            await asyncio.sleep(chance.uniform(0, 0.6))
            os.kill(rig.terminal_pid(), signal.SIGKILL)
            if n % 5 == 4:
                process.kill()
                await process.wait()
            await asyncio.sleep(0.05)
            reader.cancel()
    with closing(database.open_to_write(rig.data)) as connection:
        is_whole = connection.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        kept = {
            row["id"]: (format_utc(row["utc"]), row["what"])
            for row in connection.execute("SELECT * FROM events")
        }
    lost = sum(kept.get(number) != said for number, said in shown.items())
    measured = (
        f"{lost} of {len(shown):,} events shown are lost; {'whole' if is_whole else 'DAMAGED'}"
    )
    return Figure(
        f"kill -9, {count} times", measured, "none", is_whole and not lost and len(shown) > count
    )


async def week(folder: Path, weather: str) -> Figure:
    traffic = (Flow(0, 1e9, 570, 20 / 3.6, (1, -1), tuple(VEHICLES)),)
    script = Script(flows=traffic, weather=(Change(0, {"rain": 1}),) if weather == "storm" else ())
    (folder / weather).mkdir()
    async with Rig.of("large", script, folder / weather) as rig:
        process = await rig.start()
        await asyncio.sleep(SIZED_FOR_S)
        process.terminate()
        await process.wait()
    with database.open_to_read(rig.data) as connection:
        seconds = connection.execute("SELECT max(last_t) - min(first_t) FROM chunks").fetchone()[0]
        size = connection.execute(
            "SELECT sum(pgsize) FROM dbstat WHERE name LIKE '%chunks%'"
        ).fetchone()[0]
    week_mb, limit_mb = size / seconds * WEEK_S / (1 << 20), rig.site.terminal.archive_limit_mb
    measured = f"{week_mb:,.0f} MB, from {size / seconds / 1000:.1f} kB/s over {seconds:.0f} s"
    return Figure(f"A week of scans, {weather}", measured, f"< {limit_mb} MB", week_mb < limit_mb)


async def written(folder: Path) -> Figure:
    """By the kernel's count for both processes, which leaves out the file system's own journal."""

    def so_far(pids: tuple[int, int]) -> int:
        counts = "".join(Path(f"/proc/{pid}/io").read_text() for pid in pids)
        return sum(map(int, re.findall(r"^write_bytes: (\d+)", counts, re.MULTILINE)))

    (folder / "quiet").mkdir()
    async with Rig.of("single-track", Script(), folder / "quiet") as rig:
        process = await rig.start()
        await rig.terminal_url()
        await asyncio.sleep(1.5 * CHECKPOINT_EVERY_S)  # so both counts fall between two chunks
        pids = process.pid, rig.terminal_pid()
        before = so_far(pids)
        await asyncio.sleep(WRITTEN_FOR_S)
        day_gb = (so_far(pids) - before) * 86400 / WRITTEN_FOR_S / 1e9
    measured = f"{day_gb:.2f} GB a day, over {WRITTEN_FOR_S:.0f} s"
    return Figure("Written on a quiet 6 x 6 site", measured, "< 0.5 GB", day_gb < 0.5)


def figures(folder: Path) -> Iterator[Figure]:
    yield loop.run(kills(folder))
    yield loop.run(written(folder))
    for weather in ("fair", "storm"):
        yield loop.run(week(folder, weather))
