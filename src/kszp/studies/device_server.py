"""The simulated devices alone, on ports that any Modbus master can open."""

import asyncio
import contextlib
import json
import math
import signal
from collections.abc import Mapping
from pathlib import Path

from kszp.display.events import timed_line
from kszp.display.relays import RELAY_NAMES
from kszp.field import loop
from kszp.files.output import write_output
from kszp.messages.language import locale_language
from kszp.messages.text import Text, joined, printable, tr
from kszp.service.standard_streams import NonBlockingStreams, StandardStreams
from kszp.site.config.site_file import load_site
from kszp.site.config.writer import site_text
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import Script
from kszp_sim.world import World, save_taught

_LOOK_EVERY_S = 0.05
# The English is how the next run knows a file that it may replace, so it must not be reworded.
_FILE_HEADING = tr(
    "# Written by `kszp devices`, which replaces this file. Its ports last while that runs.\n"
)
_WROTE = tr("Wrote {}. The devices are on")
_TRY = tr(
    "Try `kszp doctor {0}` or `kszp run {0}`. Time starts with the first request. Ctrl-C stops."
)
_ENERGISED = tr("energised: {}")
_REFUSED = tr("{} refused to change a setting: {}")


def serve_devices(
    scenario_name: str | None,
    site_file: Path,
    *,
    site_name: str | None = None,
    seed: int | None = None,
    duration_s: float | None = None,
    with_apps: bool = True,
    as_json: bool = False,
) -> None:
    """Writes a site file that names the ports, and prints each change until it is stopped."""
    scenario = Scenario(scenario_name) if scenario_name else None
    site = load_site(site_name or (scenario.site if scenario else "single-track"))
    if seed is None:
        seed = scenario.seed if scenario else 1
    devices = Devices(World(site, scenario.script(site) if scenario else Script(), seed))
    if not with_apps:
        devices.network = None
    with contextlib.closing(NonBlockingStreams()) as streams:
        loop.run(_DeviceServer(devices, streams, as_json).run(site_file, duration_s or math.inf))


class _DeviceServer:
    def __init__(self, devices: Devices, streams: StandardStreams, as_json: bool) -> None:
        self._devices, self._streams, self._as_json = devices, streams, as_json

    async def run(self, site_file: Path, duration_s: float) -> None:
        running, stop, devices = asyncio.get_running_loop(), asyncio.Event(), self._devices
        for number in (signal.SIGINT, signal.SIGTERM):
            running.add_signal_handler(number, stop.set)
        end_at = running.time() + duration_s
        with contextlib.closing(Wires(devices)) as wires:
            self._write_site(wires, site_file)
            relays = devices.relays(wires.t)
            while not stop.is_set() and running.time() < end_at:
                await asyncio.sleep(_LOOK_EVERY_S)
                before, relays = relays, devices.relays(wires.t)
                if relays != before:
                    self._print_event(wires.t, {"relays": relays}, _energised(relays))
                for scanner in devices.scanners:
                    while scanner.changes:
                        name, asked = scanner.plan.name, scanner.changes.pop(0)
                        refusal = {"scanner": name, "refused": asked}
                        self._print_event(wires.t, refusal, _REFUSED.format(name, asked))

    def _write_site(self, wires: Wires, path: Path) -> None:
        heading = "".join(dict.fromkeys((_FILE_HEADING.en, str(_FILE_HEADING))))
        write_output(path, heading + site_text(wires.site), mark=_FILE_HEADING.en)
        save_taught(wires.site, path)
        ports = dict(wires.lines.ports)
        scanners = {each.name: each.address for each in wires.site.scanners}
        self._print(
            {"site": str(path.resolve()), "ports": ports, "scanners": scanners},
            _WROTE.format(str(path)),
            *(f"  {name:10} {port}" for name, port in (*ports.items(), *scanners.items())),
            _TRY.format(str(path)),
        )

    def _print_event(self, t: float, for_programs: Mapping[str, object], for_people: Text) -> None:
        line = timed_line(locale_language(), t, str(for_people))
        self._print({"t": round(t, 3), **for_programs}, line)

    def _print(self, for_programs: Mapping[str, object], *for_people: Text | str) -> None:
        lines = (printable(str(line)) for line in for_people)
        self._streams.out((json.dumps(for_programs) if self._as_json else "\n".join(lines)) + "\n")


def _energised(relays: Mapping[str, bool]) -> Text:
    names = [RELAY_NAMES[name] for name, is_energised in relays.items() if is_energised]
    return _ENERGISED.format(joined(names, " ") if names else tr("none"))
