"""`kszp sim`."""

import argparse
import asyncio
import contextlib
import json
import math
import secrets
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from kszp.archive.archivist import Archivist
from kszp.archive.feed import Feed
from kszp.archive.store import Run
from kszp.cli import BLIND_SITE, FAILED, OK
from kszp.cli.console import Console, Progress
from kszp.cli.direct import Orders
from kszp.cli.recorded import trajectories_entry
from kszp.cli.session import Session, open_session
from kszp.cli.streams import SpooledStreams
from kszp.cli.view import LiveView
from kszp.cli.virtual import VirtualRuntime
from kszp.core.scan import Scan
from kszp.core.state import State
from kszp.field import loop
from kszp.files.addresses import Address
from kszp.files.text import bundled_names
from kszp.language import printable
from kszp.runtime import Runtime
from kszp.site.file import load_site, sites_folder
from kszp.site.proof import prove
from kszp.terminal.handoff import Simulator
from kszp.terminal.users import Users
from kszp_sim.controls import Controls
from kszp_sim.devices import Devices
from kszp_sim.judge import Judge
from kszp_sim.scenario import Scenario, bundled
from kszp_sim.wires import Wires
from kszp_sim.world import World


def main(arguments: argparse.Namespace) -> int:
    if arguments.list:
        _list(as_json=arguments.json)
        return OK
    scenario = _scenario(arguments)
    site = load_site(arguments.site or scenario.site)
    seed = scenario.seed if arguments.seed is None else arguments.seed
    world = World(site, scenario.script(site), seed)
    coverage, live = prove(site), not arguments.fast
    end_s = arguments.duration or (
        math.inf if scenario.carry_on and live else scenario.end_s(world.script)
    )
    with open_session(arguments, site, coverage, arguments.data, live=live) as session:
        console = session.console
        if not coverage.covered:
            console.warn(f"{site.path}: {BLIND_SITE}")
        if not arguments.json:
            heading = f"{scenario.path.stem} on {site.name}, seed {seed}. {scenario.description}"
            console.say(printable(heading))
        play = _Play(session, world, end_s)
        if live:
            with contextlib.ExitStack() as stack:
                folder = arguments.data or _folder_with_guest(stack, console)
                loop.run(play.live(arguments.http, folder, keep=bool(arguments.data)))
        else:
            play.fast(arguments.data)
        console.close()
        if not arguments.json:
            console.say(play.summary())
        for failure in play.judge.failed:
            session.streams.err(f"kszp: {scenario.path}: {failure}\n")
    lost_recording = session.recorder and session.recorder.ended_early
    return FAILED if play.judge.failed or lost_recording else OK


def _scenario(arguments: argparse.Namespace) -> Scenario:
    entry = trajectories_entry(arguments)
    if entry and not arguments.scenario:
        return Scenario(arguments.traffic.name, {"format": 1, "trajectories": [entry]})
    scenario = Scenario(arguments.scenario or "demo")
    if entry and isinstance(own := scenario.data.get("trajectories", []), list):
        return Scenario(str(scenario.path), scenario.data | {"trajectories": [*own, entry]})
    return scenario


def _folder_with_guest(stack: contextlib.ExitStack, console: Console) -> Path:
    """For this run only. There is no default password, so it gets one of its own."""
    scratch = tempfile.TemporaryDirectory(prefix="kszp-", ignore_cleanup_errors=True)
    folder, password = Path(stack.enter_context(scratch)), secrets.token_hex(5)
    stack.enter_context(ThreadPoolExecutor()).submit(Users(folder).add, "guest", password)
    console.announce(
        console.phrase(
            "To give commands there, log in as {} with the password {}", "guest", password
        )
    )
    return folder


class _Play:
    """One run of a scenario."""

    def __init__(self, session: Session, world: World, end_s: float) -> None:
        self._session, self._world, self._end_s = session, world, end_s
        self._devices = Devices(world)
        self.judge = Judge(world.script.expectations)
        console = session.console
        if isinstance(console, LiveView):
            console.bodies, console.duration_s = world.bodies, end_s if end_s < math.inf else None
        else:
            console.progress = Progress(session.streams)

    def fast(self, data: Path | None) -> None:
        """With a data folder it writes the archive too, as if it had begun now."""
        session, began, feed = self._session, time.time(), None
        runtime = VirtualRuntime(session.site, session.controller, self._devices)
        orders = Orders(self._world.script.orders, runtime.cabinet.commands)
        with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
            if data:
                archivist = Archivist(
                    data, Run(secrets.token_hex(8), session.site), session.console.warn
                )
                feed = Feed(
                    session.controller, session.coverage, archivist.add, lambda t: began + t
                )
                stack.callback(archivist.close)
                stack.callback(feed.note, "run", "controller", "stopped")
            for scan, state in runtime.scans():
                self._observe(orders, scan, state)
                if feed:
                    feed.observe(scan, state)
                    archivist.flush()
                if session.stop.is_set():
                    break

    async def live(self, address: Address, folder: Path, *, keep: bool) -> None:
        session, site = self._session, self._world.site
        if isinstance(session.streams, SpooledStreams):
            session.streams.on_reader_gone = self._end_now
        controls = Controls(self._devices)
        epoch = asyncio.get_running_loop().time()
        with contextlib.closing(Wires(self._devices, epoch)) as wires:
            session.site = wires.site
            handoff = session.handoff(address, folder, Simulator(controls.scene, controls.obey))
            runtime = Runtime(wires.site, session.controller, epoch)
            ports = ", ".join(str(wire.port.resolve()) for wire in wires.each)
            session.console.say(f"Modbus RTU at {site.lines.baud} baud on {ports}")
            orders = Orders(self._world.script.orders, runtime.cabinet.commands)
            await session.drive(runtime, partial(self._observe, orders), handoff, keep=keep)

    def _end_now(self) -> None:
        self._end_s = 0.0

    def summary(self) -> str:
        judge, phrase = self.judge, self._session.console.phrase
        parts = [phrase("Expectations: {} met, {} failed", len(judge.met), len(judge.failed))]
        parts += [phrase("{} past the end of the run", len(judge.open))] * bool(judge.open)
        return ", ".join(parts) + "."

    def _observe(self, orders: Orders, scan: Scan, state: State) -> None:
        session, judge = self._session, self.judge
        if session.stop.is_set():
            return
        session.observe(scan, state)
        if judge.open:
            # The simulated relays' real contacts are judged. M counts as pulsing, and a
            # relay that is not wired as its command.
            relays = state.relays._asdict() | {
                name: real for name, real in self._devices.relays(state.t).items() if name != "M"
            }
            judge.observe(state.t, relays, state.faults)
            if not judge.open and self._end_s == math.inf:
                session.console.say(
                    f"{self.summary()} {session.console.phrase('Traffic goes on until Ctrl-C.')}"
                )
        orders.give(state.t)
        progress = session.console.progress
        if progress and progress.is_due():
            progress.report(state.t, state.t / self._end_s if 0 < self._end_s < math.inf else None)
        if state.t >= self._end_s:
            session.stop.set()


def _list(*, as_json: bool) -> None:
    scenarios = [
        {"name": s.path.stem, "duration_s": s.duration_s, "description": s.description}
        for s in bundled()
    ]
    sites = [
        {"name": name, "description": load_site(sites_folder() / f"{name}.toml").name}
        for name in bundled_names(sites_folder())
    ]
    if as_json:
        print(json.dumps({"scenarios": scenarios, "sites": sites}))
        return
    print("Scenarios (kszp sim NAME; add --fast for the long ones):")
    for scenario in scenarios:
        print("  {name:16} {duration_s:5g} s  {description}".format_map(scenario))
    print("Sites (--site NAME):")
    for site in sites:
        print("  {name:16} {description}".format(**site))
