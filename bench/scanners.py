"""A site with laser scanners: the live controller, the replay, and what the archive writes."""

import asyncio
import io
import json
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from operator import sub
from pathlib import Path

import aiohttp
from prometheus_client.parser import text_string_to_metric_families

from bench.figure import Figure, cpu_s, memory_mb
from bench.logic import TRAFFIC, peak_mb
from bench.rig import Rig
from kszp.archive import database, journal, stretches
from kszp.archive.feed import Feed
from kszp.archive.store import Run
from kszp.archive.stretches import Stretch
from kszp.archive.traces.checkpoint import resume
from kszp.archive.traces.echoes_json import as_row
from kszp.archive.traces.reader import Trace
from kszp.archive.writer import ArchiveWriter
from kszp.controller import Controller
from kszp.core.echoes import Echoes
from kszp.core.scan import Inputs, Scan
from kszp.core.state import State
from kszp.field import loop
from kszp.files.toml_writer import toml_document
from kszp.service.live_loop import SCAN_EVERY_S
from kszp.site.background import save_background
from kszp.site.config.site_file import load_site, site_from_bytes
from kszp.site.coverage.proof import prove
from kszp.site.model import Site
from kszp_sim.devices.cabinet import Devices
from kszp_sim.script.model import Load, Place, Script
from kszp_sim.script.spans import Change
from kszp_sim.world import World, taught

SETTLE_S, LIVE_S, REPLAY_S, ARCHIVE_S = 5, 70, 300, 450
STALL_EVERY_S = 225  # 16 an hour, the most false verdicts that a jam may give
SNOW = (Change(0, {"snow": 1.0}),)
_proved = cache(prove)


def two_scanners(folder: Path) -> Site:
    """The bundled site, where its background can be saved beside it."""
    path = folder / "two.toml"
    path.write_bytes(Path(load_site("scanned-double").path).read_bytes())
    return taught(load_site(path))


def four_scanners(folder: Path) -> Site:
    """One in each corner of the same crossing, in all three protocols."""
    two = load_site("scanned-double")
    west, east = (replace(each, step_deg=0.25, rate_hz=40.0, model="") for each in two.scanners)
    mirrored = [
        replace(each, y_m=-each.y_m, heading_deg=-each.heading_deg, protocol="hokuyo-scip")
        for each in (west, east)
    ]
    entries = [
        vars(each) | {"name": str(n), "address": f"127.0.0.1:{2110 + n}"}
        for n, each in enumerate([west, east, *mirrored], 1)
    ]
    path = folder / "four.toml"
    data = {"format": 1, "name": "Four", "crossing": vars(two.crossing), "scanners": entries}
    path.write_text(toml_document(data))
    return taught(load_site(path))


def simulated(world: World, seconds: float, step_s: float, every: int = 1) -> Iterator[Scan]:
    """One scan in `every` has echoes."""
    devices = Devices(world)
    for n in range(round(seconds / step_s)):
        devices.advance(t := round(n * step_s, 3))
        measured = (None if n % every else each.measure(t) for each in devices.scanners)
        echoes = tuple(each and Echoes(*each) for each in measured)
        yield Scan(t, inputs=Inputs(**world.inputs()), echoes=echoes)


def live(folder: Path) -> Iterator[Figure]:
    yield from loop.run(_live(folder, LIVE_S))


async def _live(folder: Path, seconds: float) -> list[Figure]:
    world = World(four_scanners(folder), Script(flows=TRAFFIC, weather=SNOW), seed=1)
    async with Rig(world, folder) as rig, aiohttp.ClientSession() as client:
        process = await rig.start()
        url = await rig.terminal_url()
        pids = process.pid, rig.terminal_pid()

        async def reading() -> tuple[float, list[float], dict[str, list[float]]]:
            async with client.get(f"{url}metrics") as reply:
                families = text_string_to_metric_families(await reply.text())
            metrics = {each.name: [sample.value for sample in each.samples] for each in families}
            return time.monotonic(), list(map(cpu_s, pids)), metrics

        await asyncio.sleep(SETTLE_S)
        began, used, first = await reading()
        await asyncio.sleep(seconds)
        ended, now_used, last = await reading()
        own_mb, terminal_mb = (memory_mb(pid, "VmHWM") for pid in pids)
        process.terminate()
        await process.wait()
        faults = {code for state in rig.states() for code in state["faults"]}
    own, terminal = (
        (now - then) / (ended - began) for now, then in zip(now_used, used, strict=True)
    )
    with database.open_to_read(rig.data) as connection:
        (stored_s,) = connection.execute("SELECT total(last_t - first_t) FROM chunks").fetchone()
        gaps = journal.page(connection, journal.Filter.parse({"subject": "gap"}))
    is_whole, stored = stored_s >= seconds and not gaps, f"{stored_s:.0f} s, with {len(gaps)} gaps"
    counts = zip(last["kszp_scanner_scans"], first["kszp_scanner_scans"], strict=True)
    rate_hz = min(now - then for now, then in counts) / (ended - began)
    oldest_s = max(last["kszp_scanner_longest_delay_seconds"])
    return [
        Figure(
            "4 x 1,081 rays: the controller",
            f"{own:.0%} of a core, {own_mb:.0f} MB",
            "< 50 %, 150 MB",
            own < 0.5 and own_mb < 150,
        ),
        Figure("  the terminal's process", f"{terminal:.0%} of a core, {terminal_mb:.0f} MB"),
        Figure("  the oldest scan in a verdict", f"{oldest_s:.3f} s", "<= 0.2 s", oldest_s <= 0.2),
        Figure("  scans from the slowest", f"{rate_hz:.1f} a second", ">= 39", rate_hz >= 39),
        Figure("  scans in the archive", stored, "all", is_whole),
        Figure("  faults", ", ".join(sorted(faults)) or "none", "none", not faults),
    ]


def replay(folder: Path, seconds: int = REPLAY_S) -> Iterator[Figure]:
    """The long trace is the short one, ten times over."""
    site, path = two_scanners(folder), folder / "trace.jsonl"
    save_background(site, site.backgrounds, site.taught)
    rows = []
    for scan in simulated(World(site, Script(flows=TRAFFIC), seed=1), seconds, 0.1):
        pairs = zip(site.scanners, scan.echoes, strict=True)
        rows.append(json.dumps({scanner.name: each and as_row(each) for scanner, each in pairs}))
    sizes_mb = []
    for times in (1, 10):
        with path.open("w") as file:
            file.writelines(
                f'{{"t": {n / 10}, "echoes": {r}}}\n' for n, r in enumerate(rows * times)
            )
        began = time.perf_counter()
        sizes_mb.append(peak_mb("replay", site.path, str(path), "--json"))
        speed = times * seconds / (time.perf_counter() - began)
    yield Figure("Replay of 2 x 541 rays", f"{speed:,.0f} x real time", ">= 100 x", speed >= 100)
    grown = "{:.0f} MB, and {:.0f} MB at ten times the length".format(*sizes_mb)
    yield Figure("  its peak memory", grown, "no growth", sizes_mb[1] < sizes_mb[0] + 2)


def archive(folder: Path, seconds: int = ARCHIVE_S) -> Iterator[Figure]:
    """The target is for the bundled site. Four fine scanners have four times its rays."""
    sizes = ("2 x 541", two_scanners(folder), 1.0), ("4 x 1,081", four_scanners(folder), None)
    for size, site, target_gb in sizes:
        for name, weather in (("fair", ()), ("snow", SNOW)):
            data = folder / f"{size} {name}"
            world = World(site, busy(seconds, weather), seed=1)
            before = _written_bytes()
            states = archived(world, simulated(world, seconds, SCAN_EVERY_S, every=2), data)
            to_gb_a_day = 86400 / seconds / 1e9
            written_gb = max(map(sub, _written_bytes(), before)) * to_gb_a_day
            kept_gb = (data / database.FILE_NAME).stat().st_size * to_gb_a_day
            measured = f"{written_gb:.2f} GB written a day, {kept_gb:.2f} GB kept"
            target = f"< {target_gb:g} GB written" if target_gb else ""
            yield Figure(
                f"Archive of {size}, {name}", measured, target, written_gb < (target_gb or math.inf)
            )
            exact = list(alarms_replay_exactly(data, states))
            count = f"{sum(exact)} of {len(exact)}"
            yield Figure("  alarms that replay exactly", count, "all", bool(exact) and all(exact))


def busy(seconds: int, weather: tuple[Change, ...]) -> Script:
    """Two-way traffic, and now and then a load that lies on the track under notice."""
    starts = range(100, seconds, STALL_EVERY_S)
    return Script(
        flows=TRAFFIC,
        loads=tuple(Load(t, t + 16, Place("track", 0), None, 1.0, 0.8, 0) for t in starts),
        inputs=tuple(
            Change(t + later_s, {"notice": not later_s}) for t in starts for later_s in (0, 20)
        ),
        weather=weather,
    )


def archived(world: World, scans: Iterator[Scan], data: Path) -> dict[float, int]:
    """Runs them into the archive as the terminal would. Gives each state's fingerprint."""
    coverage, states = _proved(world.site), {}
    controller, archivist = (
        Controller(world.site, coverage),
        ArchiveWriter(data, Run("1", world.site), print),
    )
    feed = Feed(controller, coverage, archivist.add)
    for scan in scans:
        feed.observe(scan, state := controller.step(scan))
        archivist.flush()
        states[scan.t] = _fingerprint(state)
    archivist.close()
    return states


def alarms_replay_exactly(
    data: Path, states: dict[float, int], before_s: float = 5
) -> Iterator[bool]:
    with database.open_to_read(data) as connection:
        for row in journal.page(connection, journal.Filter.parse({"class": "alarm"})):
            stretch = stretches.around(connection, row["run"], row["t"], before_s, 10)
            yield replays_exactly(stretch, states)


def replays_exactly(stretch: Stretch, states: dict[float, int]) -> bool:
    """From its export alone, every state must be the run's: relays, reasons, spots and events."""
    site, doubts = site_from_bytes(stretch.site_text.encode(), Path("then.toml")), list[str]()
    text = io.BytesIO("".join(stretch.trace_lines()).encode())
    trace = Trace(io.BufferedReader(text), "export", site, doubts.append)
    controller = resume(site, _proved(site), trace.memory, trace.checkpoint, doubts.append)
    replayed = {scan.t: _fingerprint(controller.step(scan)) for scan in trace}
    first_t = stretch.first.scans[0].t
    wanted = {t: each for t, each in states.items() if first_t <= t <= stretch.until_t}
    return replayed == wanted and not doubts


def _fingerprint(state: State) -> int:
    return hash(tuple(tuple(v.items()) if v is state.reasons else v for v in state))


def _written_bytes() -> list[int]:
    """What this process has sent to the disk in whole pages, and what it has asked to write."""
    counts = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return [int(counts["write_bytes"]), int(counts["wchar"])]
