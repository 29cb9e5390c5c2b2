"""The scans of a fixed set of stalls, recorded once from the simulator."""

import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from kszp.controller import Controller
from kszp.core.scan import Memory, Scan
from kszp.core.state import State
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World, taught

STANDS_S = 40.0  # what is not released by then is never released
_STARTS_UP_S, _LONGEST_S = 2.0, 120.0


class Stall(NamedTuple):
    name: str
    site: Site
    coverage: Coverage
    memory: Memory
    scans: list[Scan]
    stops_s: float
    relays: tuple[str, ...]

    def released_after_s(self, kind: Callable[[Site, Coverage, Memory], Any]) -> float | None:
        """How long it stands until a controller of this kind has released each of the relays."""
        controller, waiting = kind(self.site, self.coverage, self.memory), self.relays
        for scan in self.scans:
            state: State = controller.step(scan)
            if scan.t >= self.stops_s:
                waiting = tuple(name for name in waiting if getattr(state.relays, name))
                if not waiting:
                    return scan.t - self.stops_s
        return None


def recorded() -> Iterator[Stall]:
    proved: dict[str, tuple[Site, Coverage]] = {}
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    for name, data in tomllib.loads(text).items():
        where = data.setdefault("site", "single-track")
        if where not in proved:
            proved[where] = taught(site := load_site(where)), prove(site)
        yield _record(name, *proved[where], data)


def _record(name: str, site: Site, coverage: Coverage, data: dict[str, Any]) -> Stall:
    memory = Memory((data.pop("ranges", 0),) * len(site.beams))
    relays = tuple(data.pop("relays", ("T", "PT")))
    script = Scenario(name, {"format": 1, "duration_s": _LONGEST_S, **data}).script(site)
    world, scans, stops_s = World(site, script, seed=1), [], _LONGEST_S
    for scan, _ in LoopWithDevices(
        site, Controller(site, coverage, memory), Devices(world)
    ).scans():
        # The read-back is of this sound controller's relays, and would give a mutant away.
        scans.append(scan._replace(readback=(), readback_kf=None))
        if world.obstacle(with_people=False) and scan.t >= _STARTS_UP_S:
            stops_s = min(stops_s, scan.t)
        if scan.t >= stops_s + STANDS_S:
            break
    return Stall(name, site, coverage, memory, scans, stops_s, relays)
