"""The core, the replay, the start-up, and the time from a car to the alarm."""

import json
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from bench.figure import SITES, Figure
from bench.rig import KSZP, Rig
from kszp.archive.traces.writer import Recording, as_matrix
from kszp.controller import Controller
from kszp.core.controller import Controller as Core
from kszp.core.scan import Memory, Scan
from kszp.field import loop
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove
from kszp.site.model import Site
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.script.model import VEHICLES, Flow, Load, Place, Script
from kszp_sim.script.spans import Change
from kszp_sim.world import World

TRAFFIC = (Flow(0, 1e9, 570, 20 / 3.6, (1, -1), tuple(VEHICLES)),)
RUNS = 3


def simulated_scans(site: Site, seconds: int, *, iced: bool = False) -> tuple[Memory, list[Scan]]:
    """Two-way traffic, with noise. Ice puts the beams in range 1, which costs more."""
    memory = Memory((1,) * len(site.beams)) if iced else Memory()
    weather = (Change(0, {"ice": 0.35}),) if iced else ()
    devices = Devices(World(site, Script(flows=TRAFFIC, weather=weather), seed=1))
    runtime = LoopWithDevices(site, Controller(site, prove(site), memory), devices)
    return memory, [scan for scan, _ in islice(runtime.scans(), 10 * seconds)]


def core_steps() -> Iterator[Figure]:
    for (size, name), target_ms in zip(SITES.items(), (0.2, 1.0), strict=True):
        site = load_site(name)
        for iced in (False, True):
            memory, scans = simulated_scans(site, 600, iced=iced)
            alone, whole = steps_ms(site, memory, scans)
            mean, worst = statistics.mean(whole), statistics.quantiles(whole, n=100)[-1]
            yield Figure(
                f"Step with the checker, {size}{', iced' if iced else ''}",
                f"mean {mean:.3f} ms ({statistics.mean(alone):.3f} ms for the core alone), "
                f"99th percentile {worst:.3f} ms",
                f"mean <= {target_ms:g} ms",
                mean <= target_ms,
            )


def steps_ms(site: Site, memory: Memory, scans: list[Scan]) -> list[list[float]]:
    """Each step's time, without the checker and with it: the least of a few runs."""
    coverage, kinds = prove(site), (Core, Controller)
    took_ms = [[math.inf] * len(scans) for _ in kinds]
    for _ in range(RUNS):
        for kind, least_ms in zip(kinds, took_ms, strict=True):
            controller = kind(site, coverage, memory)
            for n, scan in enumerate(scans):
                began = time.perf_counter()
                controller.step(scan)
                least_ms[n] = min(least_ms[n], 1000 * (time.perf_counter() - began))
    return took_ms


def timed(*arguments: str, runs: int = RUNS) -> float:
    """The median wall time of a whole command."""
    took_s = []
    for _ in range(runs):
        began = time.perf_counter()
        subprocess.run([*KSZP, *arguments], capture_output=True, check=True)
        took_s.append(time.perf_counter() - began)
    return statistics.median(took_s)


def peak_mb(*arguments: str) -> float:
    """The command's own high-water mark. A child's rusage would start from this process's size."""
    program = (
        "import sys; from kszp.cli.main import main; main(sys.argv[1:]);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    command = [sys.executable, "-c", program, *arguments]
    return int(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1]) / 1024


def replays(folder: Path) -> Iterator[Figure]:
    site = load_site("single-track")
    memory, scans = simulated_scans(site, 3600)
    recording = Recording(site, memory)
    recorded = [recording.line(scan) for scan in scans]
    written = [json.dumps({"t": s.t, "levels": as_matrix(s.levels, site)}) + "\n" for s in scans]
    path = folder / "trace.jsonl"
    for kind, lines in (("a written trace", written), ("a full recording", recorded)):
        path.write_text("".join(lines))
        speed = 3600 / timed("replay", site.path, str(path), "--json")
        yield Figure(f"Replay of {kind}", f"{speed:,.0f} x real time", ">= 1,000 x", speed >= 1000)
    sizes = []
    for count in (len(recorded) // 10, len(recorded)):
        path.write_text("".join(recorded[:count]))
        sizes.append(peak_mb("replay", site.path, str(path), "--json"))
    grown = "{:.0f} MB for 6 minutes, {:.0f} MB for an hour".format(*sizes)
    yield Figure("Replay's peak memory", grown, "no growth", sizes[1] < sizes[0] + 2)


def start_ups() -> Iterator[Figure]:
    for (size, name), target_s in zip(SITES.items(), (2, 10), strict=True):
        took_s = timed("sim", "--site", name, "--duration", "0.01", "--json")
        yield Figure(f"Start-up, {size}", f"{took_s:.2f} s", f"<= {target_s} s", took_s <= target_s)


async def alarm_delay_s(name: str, folder: Path, seed: int) -> float:
    appears_s = 2.0 + 0.05 * seed
    car = Load(appears_s, 1e9, Place("track", 0), None, 4.5, 1.8, 0)
    script = Script(loads=(car,), inputs=(Change(1.5, {"notice": True, "closed": True}),))
    async with Rig.of(name, script, folder, seed) as rig:
        await rig.start()
        await rig.until(lambda relays: relays["T"])
        return await rig.until(lambda relays: not relays["T"]) - appears_s


def alarms(folder: Path) -> Iterator[Figure]:
    for size, name in SITES.items():
        delays = [loop.run(alarm_delay_s(name, folder, seed)) for seed in range(RUNS)]
        low, high = min(delays), max(delays)
        measured, met = f"{low:.2f}-{high:.2f} s", 9.5 <= low <= high <= 10
        yield Figure(f"Car to T on the wire, {size}", measured, "9.5-10 s", met)
