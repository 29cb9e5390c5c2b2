"""`kszp run` on the simulated lines: the scan, a contact's way to a relay, and what they cost."""

import asyncio
import math
import random
import statistics
import sys
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path

from pymodbus.pdu import ModbusPDU

from bench.figure import SITES, Figure, cpu_s, memory_mb
from bench.rig import Rig
from kszp.field import loop
from kszp.field.modbus.cycle_time import wire_time_s
from kszp.site.config.site_file import load_site
from kszp_sim.script.model import DeviceFault, Load, Place, Script
from kszp_sim.script.spans import Change

CHANGES, SETTLE_S, PLAIN_S, NOISE_S = 200, 3.0, 15.0, 10.0
_FIRST_RECEIVER, _ALARM_MODULE, _T, _WRITE_COILS = 17, 80, 1, 15


class Watch:
    """What the devices' ends of the wires hear."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._reads: list[float] = []
        self.alarm_writes: list[tuple[float, bool]] = []
        for wire in rig.wires.each:
            wire.tap = self._tap

    @property
    def scans_ms(self) -> list[float]:
        return [1000 * (b - a) for a, b in pairwise(self._reads) if a > SETTLE_S]

    async def cpu_share(self, until_s: float) -> float:
        rig = self._rig
        await rig.until(lambda _: rig.t > SETTLE_S)
        began, used = rig.t, self._cpu_s()
        await asyncio.sleep(until_s - rig.t)
        return (self._cpu_s() - used) / (rig.t - began)

    def _cpu_s(self) -> float:
        assert self._rig.process
        return cpu_s(self._rig.process.pid)

    def _tap(self, line: int, t: float, request: ModbusPDU) -> None:
        if (line, request.dev_id) == (1, _FIRST_RECEIVER):
            self._reads.append(t)
        elif (request.dev_id, request.function_code) == (_ALARM_MODULE, _WRITE_COILS):
            self.alarm_writes.append((t, request.bits[_T]))


def notices(first_s: float = SETTLE_S) -> tuple[list[float], Script]:
    """A car stands on the track, so `T` follows the notice at once, both ways."""
    chance = random.Random(1)
    spans = (0.05 * chance.randint(7, 13) for _ in range(CHANGES - 1))  # the world's step is 0.05 s
    times = [round(t, 2) for t in accumulate(spans, initial=first_s)]
    return times, Script(
        loads=(Load(0, math.inf, Place("track", 0), None, 4.5, 1.8, 0),),
        inputs=tuple(Change(t, {"notice": n % 2 == 0}) for n, t in enumerate(times)),
    )


async def controller(size: str, folder: Path) -> list[Figure]:
    times, script = notices()
    async with Rig.of(SITES[size], script, folder) as rig:
        watch, process = Watch(rig), await rig.start()
        share, peak_mb = await watch.cpu_share(times[-1] + 1), memory_mb(process.pid, "VmHWM")
    delays_ms = [
        1000 * (next((w for w, on in watch.alarm_writes if w >= t and on == n % 2), math.inf) - t)
        for n, t in enumerate(times)
    ]
    p99_ms = statistics.quantiles(delays_ms, n=100, method="inclusive")[-1]
    delay = f"median {statistics.median(delays_ms):.0f} ms, 99th percentile {p99_ms:.0f} ms"
    cost, is_large = f"{share:.1%} of a core, {peak_mb:.0f} MB", size == "15 x 15"
    short_gaps = sum(wire.short_gaps for wire in rig.wires.each)
    return [
        _scan_figure("Scan", size, watch.scans_ms, target=1.25),
        Figure(f"Gaps cut short, {size}", str(short_gaps), "none", not short_gaps),
        Figure(f"Contact to relay, {size}", delay, "<= 200 ms", p99_ms <= 200),
        Figure(
            f"Process, {size}", cost, "< 25 %, 100 MB" * is_large, share < 0.25 and peak_mb < 100
        ),
    ]


async def plain_loop(size: str, folder: Path) -> list[Figure]:
    async with Rig.of(SITES[size], Script(), folder) as rig:
        watch = Watch(rig)
        await rig.start(program=(sys.executable, "-m", "bench.plain_pymodbus"))
        share = await watch.cpu_share(PLAIN_S)
    short_gaps = sum(wire.short_gaps for wire in rig.wires.each)
    return [
        _scan_figure("Plain pymodbus scan", size, watch.scans_ms),
        Figure(
            f"Plain pymodbus process, {size}", f"{share:.1%} of a core, {short_gaps} gaps cut short"
        ),
    ]


async def in_noise(folder: Path) -> list[Figure]:
    noise = tuple(DeviceFault(1, math.inf, "noise", line=line) for line in (1, 2, 3, 4))
    async with Rig.of("large", Script(faults=noise), folder) as rig:
        watch, process = Watch(rig), await rig.start()
        share, peak_mb = await watch.cpu_share(NOISE_S), memory_mb(process.pid, "VmHWM")
    cost, met = f"{share:.1%} of a core, {peak_mb:.0f} MB", share < 0.25 and peak_mb < 100
    return [Figure("Process, noise on every line", cost, "< 25 %, 100 MB", met)]


def _scan_figure(what: str, size: str, scans_ms: list[float], target: float = math.inf) -> Figure:
    mean_ms, p99_ms = statistics.mean(scans_ms), statistics.quantiles(scans_ms, n=100)[-1]
    ratio = mean_ms / 1000 / wire_time_s(load_site(SITES[size]))
    measured = f"{mean_ms:.1f} ms = {ratio:.2f} x; 99th percentile {p99_ms:.1f} ms"
    return Figure(
        f"{what}, {size}", measured, f"<= {target} x" * (target < math.inf), ratio <= target
    )


def figures(folder: Path) -> Iterator[Figure]:
    for size in SITES:
        yield from loop.run(controller(size, folder))
        yield from loop.run(plain_loop(size, folder))
    yield from loop.run(in_noise(folder))
