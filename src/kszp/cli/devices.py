"""`kszp devices`."""

import argparse
import asyncio
import contextlib
import json
import math
import signal

from kszp.cli import OK
from kszp.field import loop
from kszp.files.output import write_output
from kszp.messages.text import printable
from kszp.service.standard_streams import NonBlockingStreams, StandardStreams
from kszp.site.config.site_file import load_site
from kszp.site.config.writer import site_text
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import Script
from kszp_sim.world import World, save_taught

HEADING = "# Written by `kszp devices`, which replaces this file. Its ports last while that runs.\n"
_LOOK_EVERY_S = 0.05


def main(arguments: argparse.Namespace) -> int:
    scenario = Scenario(arguments.scenario) if arguments.scenario else None
    site = load_site(arguments.site or (scenario.site if scenario else "single-track"))
    seed = arguments.seed if arguments.seed is not None else scenario.seed if scenario else 1
    devices = Devices(World(site, scenario.script(site) if scenario else Script(), seed))
    if arguments.no_apps:
        devices.network = None
    with contextlib.closing(NonBlockingStreams()) as streams:
        loop.run(_serve(devices, arguments, streams))
    return OK


async def _serve(devices: Devices, arguments: argparse.Namespace, streams: StandardStreams) -> None:
    running, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        running.add_signal_handler(number, stop.set)
    end_at, out = running.time() + (arguments.duration or math.inf), arguments.out

    def report(for_programs: dict[str, object], for_people: str) -> None:
        streams.out((json.dumps(for_programs) if arguments.json else for_people) + "\n")

    with contextlib.closing(Wires(devices)) as wires:
        write_output(out, HEADING + site_text(wires.site), mark=HEADING)
        save_taught(wires.site, out)
        scanners = {each.name: each.address for each in wires.site.scanners}
        places = *wires.lines.ports, *scanners.items()
        ports = "".join(f"  {printable(name):10} {port}\n" for name, port in places)
        report(
            {"site": str(out.resolve()), "ports": dict(wires.lines.ports), "scanners": scanners},
            f"Wrote {out}. The devices are on\n{ports}Try `kszp doctor {out}` or `kszp run {out}`. "
            "Time starts with the first request. Ctrl-C stops.",
        )
        shown = devices.relays(wires.t)
        while not stop.is_set() and running.time() < end_at:
            await asyncio.sleep(_LOOK_EVERY_S)
            if (relays := devices.relays(wires.t)) != shown:
                shown, energised = relays, " ".join(filter(relays.get, relays)) or "none"
                line = f"{wires.t:8.2f} s  energised: {energised}"
                report({"t": round(wires.t, 3), "relays": relays}, line)
            for scanner in devices.scanners:
                while scanner.changes:
                    name, asked = scanner.plan.name, scanner.changes.pop(0)
                    line = f"{wires.t:8.2f} s  {name} refused to change a setting: {asked}"
                    found = {"t": round(wires.t, 3), "scanner": name, "refused": asked}
                    report(found, printable(line))
