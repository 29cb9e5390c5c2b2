"""Random wire faults for a long time, with a referee that looks only at the real relays."""

import asyncio
import math
import os
import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pymodbus.pdu import ModbusPDU

from bench.figure import Figure, memory_mb, share_of
from bench.rig import Rig
from kszp.controller import Controller
from kszp.field import loop
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove
from kszp.site.model import Site
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.virtual_time import VIRTUAL_SCAN_S
from kszp_sim.devices.cabinet import Devices
from kszp_sim.script.active_faults import ActiveFaults
from kszp_sim.script.model import RESTS_ENERGISED, DeviceFault, Load, Place, Script
from kszp_sim.script.spans import Change
from kszp_sim.world import STEP_S, World

REAL_S, VIRTUAL_S = share_of(30 * 60), share_of(30 * 86400)
QUIET_SCAN_EVERY_S = 0.45  # in virtual time, while there is no fault and no car
NOTICE_S, CAR_S = (8.0, 38.0), (10.0, 35.0)  # in each cycle
ALARM_BY_S = 9.5 + 3 + 1.5  # the rule, the allowance for movement, and a module's watchdog
RELEASED_BY_S, RECOVERED_BY_S = 1.5, 5.0
FLAT_MB = 2.0

_OF_LINES = ("dead_line", "noise", "unplugged", "echo")
_OF_REPLIES = (
    "lost",
    "bad_crc",
    "exception",
    "late",
    "wrong_length",
    "doubled",
    "stray_byte",
    "pieces",
)
_CUTS = ("dead_line", "noise", "unplugged", "silent", "frozen", "wrong_identity")


def random_faults(site: Site, seconds: float, every_s: float, seed: int) -> tuple[DeviceFault, ...]:
    chance, faults, t = random.Random(seed), [], 3.0
    receivers = [16 + rx.address for rx in site.receivers]
    modules = [module.device for module in site.modules]
    while (t := t + chance.expovariate(1 / every_s)) < seconds:
        span = t, t + chance.choice((0.05, 0.3, 1, 3, 6))
        kind = chance.choice((*_OF_LINES, *_OF_REPLIES, *_CUTS[3:], "restart"))
        line = chance.choice((1, 2, 4))
        if kind in _OF_LINES:
            faults.append(DeviceFault(*span, kind, line=chance.randint(1, 4)))
            continue
        line = 4 if kind == "restart" else chance.randint(1, 2) if kind in _CUTS[4:] else line
        device = chance.choice(modules if line == 4 else receivers)
        if kind in _OF_REPLIES:
            victim, share = chance.choice((device, None)), chance.choice((0.1, 0.5, 1))
            value = 2 if kind == "pieces" else chance.choice((0, 255))
            delay_s = chance.choice((0.03, 0.08, 0.15, 0.4, 1.2))
            faults.append(DeviceFault(*span, kind, victim, line, "", value, 0, share, delay_s))
        else:
            faults.append(DeviceFault(*span, kind, device, line))
    return tuple(faults)


class CyclingWorld(World):
    """No traffic, so time can jump. Once in each cycle a car stands on the track under notice."""

    def __init__(self, site: Site, faults: tuple[DeviceFault, ...], cycle_s: float) -> None:
        car = Load(*CAR_S, Place("track", 0), None, 4.5, 1.8, 0)
        notice = Change(NOTICE_S[0], {"notice": True}), Change(NOTICE_S[1], {"notice": False})
        super().__init__(site, Script(loads=(car,), inputs=notice, faults=faults), seed=1)
        self.cycle_s = cycle_s

    def advance(self, t: float) -> None:
        self.t = round(int(t % self.cycle_s / STEP_S) * STEP_S, 6)


class Referee:
    def __init__(self, world: CyclingWorld, devices: Devices) -> None:
        self._world, self._devices, self._faults = world, devices, ActiveFaults(world.script.faults)
        self._calm_from = RECOVERED_BY_S
        self.counts: Counter[str] = Counter()
        self.breaches: list[str] = []
        self.not_at_rest: list[float] = []

    def is_calm(self, t: float) -> bool:
        in_episode = NOTICE_S[0] - 1 <= t % self._world.cycle_s <= NOTICE_S[1] + RECOVERED_BY_S
        return t >= self._calm_from and not in_episode

    def look(self, t: float) -> None:
        relays = self._devices.relays(t)
        for fault in self._faults.advance(t):
            self._calm_from = max(self._calm_from, fault.until_s + RECOVERED_BY_S)
            self.counts["faults"] += 1
        if CAR_S[0] + ALARM_BY_S <= t % self._world.cycle_s < CAR_S[1]:
            self._must_be_released(t, relays, ["T"], "under a car")
        for fault in self._faults.now:
            if fault.kind in _CUTS and t - fault.at_s >= RELEASED_BY_S:
                cut_off = [
                    name
                    for module in self._world.site.modules
                    for name, _ in module.relays
                    if fault.line == 4 and fault.device in (None, module.device)
                ]
                self._must_be_released(t, relays, ["KI", *cut_off], f"during {fault}")
        for module in self._world.site.modules:
            if module.relays and not self._devices.modules[module.device].watchdog_s:
                self._must_be_released(t, relays, [n for n, _ in module.relays], "with no watchdog")
        if self.is_calm(t):
            self.counts["calm looks"] += 1
            if any(on != (name in RESTS_ENERGISED) for name, on in relays.items()):
                self.not_at_rest.append(t)

    def figures(self, title: str, wraps: int, sizes_mb: list[float]) -> Iterator[Figure]:
        counts, breaches = self.counts, self.breaches
        yield Figure(title, f"{counts['faults']:,} faults; the sweep number wrapped {wraps} times")
        energised = f"{len(breaches)} of {counts['judged']:,} looks {' '.join(breaches[:1])}"
        yield Figure("  Energised against the rules", energised, "none", not breaches)
        first = f" (first at {self.not_at_rest[0]:.1f} s)" if self.not_at_rest else ""
        restless = f"{len(self.not_at_rest)} of {counts['calm looks']:,} looks{first}"
        yield Figure("  Not at rest 5 s after a fault", restless, "none", not self.not_at_rest)
        grown = f"{sizes_mb[0]:.1f} MB after a tenth, {sizes_mb[-1]:.1f} MB at the end"
        yield Figure("  Memory", grown, "flat", sizes_mb[-1] - sizes_mb[0] < FLAT_MB)

    def _must_be_released(
        self, t: float, relays: dict[str, bool], names: list[str], why: str
    ) -> None:
        self.counts["judged"] += 1
        self.breaches += [f"{name} at {t:.2f} s {why}" for name in names if relays[name]]


def in_virtual_time(
    seconds: float = VIRTUAL_S, every_s: float = 300, seed: int = 1
) -> Iterator[Figure]:
    site = load_site("single-track")
    world = CyclingWorld(site, random_faults(site, seconds, every_s, seed), min(12 * every_s, 3600))
    devices = Devices(world)
    runtime = LoopWithDevices(site, Controller(site, prove(site)), devices)
    referee, t, sizes_mb = Referee(world, devices), 0.0, list[float]()
    while t < seconds:
        runtime.scan(t)
        referee.look(t)
        t = round(t + (QUIET_SCAN_EVERY_S if referee.is_calm(t) else VIRTUAL_SCAN_S), 3)
        if t >= seconds * (len(sizes_mb) + 1) / 10:
            sizes_mb.append(memory_mb(os.getpid()))
    title = f"Soak, {seconds / 86400:g} virtual days"
    yield from referee.figures(title, runtime.cabinet.sweeps.count >> 16, sizes_mb)


def in_real_time(folder: Path, seconds: float = REAL_S) -> Iterator[Figure]:
    async def soak() -> list[Figure]:
        site, sizes_mb, wraps = load_site("large"), list[float](), 0
        world = CyclingWorld(site, random_faults(site, seconds, 6, seed=1), 90)
        rig, last_sweep = Rig(world, folder), -math.inf

        def tap(_line: int, _t: float, request: ModbusPDU) -> None:
            nonlocal wraps, last_sweep
            wraps, last_sweep = wraps + (request.registers[0] < last_sweep), request.registers[0]

        async with rig:
            referee, process = Referee(world, rig.devices), await rig.start()
            rig.wires.each[2].tap = tap
            while len(sizes_mb) < 10:
                await asyncio.sleep(0.02)
                referee.look(rig.t)
                if rig.t >= seconds * (len(sizes_mb) + 1) / 10:
                    sizes_mb.append(memory_mb(process.pid))
        return list(referee.figures(f"Soak, {seconds / 60:g} real minutes", wraps, sizes_mb))

    yield from loop.run(soak())
