"""A scanner as a device: it counts its scans, knows its health, and can fail."""

import re
from typing import Literal, NamedTuple

import numpy as np

from kszp_sim.script.active_faults import ActiveFaults
from kszp_sim.script.model import FIRST_SCANNER, SCANNER_LINE, DeviceFault
from kszp_sim.sensing.optics import Millimetres, Sector, sector_of
from kszp_sim.world import World

Health = Literal["ok", "dirty", "error"]
COVER_MM = 120  # how far off a bag or a cake of snow on the window seems
FIRMWARE = "V1.0-simulated"
_MOST_CHANGES = 1000


class Measurement(NamedTuple):
    start_deg: float
    step_deg: float
    mm: Millimetres
    counter: int
    status: Health


class ScannerDevice:
    """`number` counts from 0, in the site file's order."""

    def __init__(self, world: World, number: int, faults: ActiveFaults | None = None) -> None:
        self.plan, self.number = world.site.scanners[number], number
        self._world, self._faults = world, faults or ActiveFaults(())
        self._optics, self._usual = world.optics[number], sector_of(self.plan)
        self._last: Measurement | None = None
        self.measured_at = self._powered_at = 0.0
        self.serial = 1_000_001 + number
        usual = "UTM-30LX-EW" if self.plan.protocol == "hokuyo-scip" else "LMS111"
        self.model = re.sub(r"[^\w .-]", "_", self.plan.model[:30] or usual, flags=re.ASCII)
        self.model += " simulated"
        self.changes: list[str] = []
        """Each request that would have changed a real scanner's settings. None is obeyed."""

    def note_change(self, request: str) -> None:
        if len(self.changes) < _MOST_CHANGES:
            self.changes.append(request)

    def uptime_s(self, t: float) -> float:
        return t - self._powered_at

    def fault(self, kind: str) -> DeviceFault | None:
        return self._faults.find(kind, SCANNER_LINE, FIRST_SCANNER + self.number)

    @property
    def is_cut_off(self) -> bool:
        return bool(self.fault("silent") or self.fault("power_cut"))

    @property
    def health(self) -> Health:
        return "error" if self.fault("error") else "dirty" if self.fault("dirty") else "ok"

    @property
    def sector(self) -> Sector:
        """The sector that it scans. The fault `changed_sector` takes a tenth off each end."""
        start_deg, step_deg, rays = self._usual
        cut = max(rays // 10, 1) if self.fault("changed_sector") else 0
        return Sector(start_deg + cut * step_deg, step_deg, rays - 2 * cut)

    def latest(self, t: float) -> Measurement | None:
        return self._last or self.measure(t)

    def measure(self, t: float) -> Measurement | None:
        """Its next scan of the world as it stands, or None while nothing gets through."""
        if self.fault("power_cut"):
            self._last, self._powered_at = None, t
        if self.is_cut_off:
            return None
        if self._last and self.fault("frozen"):
            return self._last
        sector, turned = self.sector, self.fault("turned")
        self._optics.aim(sector, turned.by_deg if turned else 0.0)
        mm = self._optics.scan(self._world.bodies(), self._world.weather)
        if self.fault("blind"):
            mm = np.zeros_like(mm)
        elif self.fault("covered"):
            mm = np.full_like(mm, COVER_MM)
        self.measured_at, counter = t, (self._last.counter + 1) & 0xFFFF if self._last else 0
        self._last = Measurement(sector.start_deg, sector.step_deg, mm, counter, self.health)
        return self._last
