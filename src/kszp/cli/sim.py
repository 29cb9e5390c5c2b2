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

from kszp.archive.feed import Feed
from kszp.archive.store import Run
from kszp.archive.writer import ArchiveWriter
from kszp.cli import FAILED, OK
from kszp.cli.recorded import trajectories_entry
from kszp.core.scan import Scan
from kszp.core.state import State
from kszp.field import loop
from kszp.files.addresses import Address
from kszp.files.bundled import bundled_names
from kszp.messages.text import printable, tr
from kszp.planning.warnings.beam_wording import BLIND_SITE
from kszp.service.console import Console, Progress
from kszp.service.controller_run import Session, open_session
from kszp.service.live_loop import LiveLoop
from kszp.service.live_view import LiveView
from kszp.service.standard_streams import NonBlockingStreams
from kszp.site.config.site_file import load_site, sites_folder
from kszp.site.coverage.proof import prove
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices, ScriptedCommands
from kszp.studies.railway.notice import approach_warnings
from kszp.terminal.controller_side.link import Simulator
from kszp.terminal.users import Users
from kszp_sim.controls import Controls
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.railway.line.line_file import FOLDER as LINES
from kszp_sim.railway.line.line_file import load_line
from kszp_sim.scenario import trajectory_reader as recorded
from kszp_sim.scenario.file import Scenario, bundled
from kszp_sim.scenario.judge import Judge
from kszp_sim.world import STEP_S, World, taught


def main(arguments: argparse.Namespace) -> int:
    if arguments.list:
        _list(as_json=arguments.json)
        return OK
    scenario = _scenario(arguments)
    site = taught(load_site(arguments.site or scenario.site))
    seed = scenario.seed if arguments.seed is None else arguments.seed
    world = World(site, scenario.script(site), seed)
    coverage, live = prove(site), not arguments.fast
    end_s = arguments.duration or (
        math.inf if scenario.carry_on and live else scenario.end_s(world.script)
    )
    with open_session(arguments, site, coverage, arguments.data, live=live) as session:
        console = session.console
        if not coverage.covered:
            console.warn(BLIND_SITE.format(site.path).en)
        for note in (*recorded.notes(world.script), *approach_warnings(scenario.line, site)):
            console.warn(printable(note.to(console.language)))
        if not arguments.json:
            heading = f"{scenario.path.stem} on {site.name}, seed {seed}. {scenario.description}"
            console.say(printable(heading))
        play = _Play(session, world, end_s)
        play.waits_for_technician = not arguments.duration
        if live:
            with contextlib.ExitStack() as stack:
                folder = arguments.data or _folder_with_guest(stack, console)
                loop.run(play.live(arguments.http, folder, keep=bool(arguments.data)))
        else:
            play.fast(arguments.data)
        console.close()
        if world.railway and world.script.railway:
            has_ended = world.t >= scenario.end_s(world.script) - STEP_S
            play.judge.close(world.railway.outcome, world.script.railway.outcome, has_ended)
        if not arguments.json:
            console.say(play.summary())
        for failure in play.judge.failed:
            session.streams.err(f"kszp: {scenario.path}: {failure}\n")
        if railway := world.railway:
            console.say(railway.outcome.for_people(world.vehicles).to(console.language))
            if arguments.json:
                session.streams.out(json.dumps({"outcome": railway.outcome.for_programs()}) + "\n")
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
            tr("To give commands there, log in as {} with the password {}"), "guest", password
        )
    )
    return folder


class _Play:
    """One run of a scenario."""

    def __init__(self, session: Session, world: World, end_s: float) -> None:
        self._session, self._world, self._end_s = session, world, end_s
        self._devices, self._is_wired = Devices(world), True
        self.judge, self.waits_for_technician = Judge(world.script.expectations), False
        console = session.console
        if isinstance(console, LiveView):
            console.bodies, console.duration_s = world.bodies, end_s if end_s < math.inf else None
        else:
            console.progress = Progress(session.streams)

    def fast(self, data: Path | None) -> None:
        """With a data folder it writes the archive too, as if it had begun now."""
        session, began, feed = self._session, time.time(), None
        world = self._world
        # A day on the line takes minutes and not an hour, if there is no need for the wires.
        self._is_wired = not world.railway or LoopWithDevices.is_needed(session.site, world.script)
        runtime = (
            LoopWithDevices(session.site, session.controller, self._devices)
            if self._is_wired
            else LoopWithoutDevices(session.controller, world)
        )
        orders = ScriptedCommands(world.script.commands, runtime.commands)
        with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
            if data:
                archivist = ArchiveWriter(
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
        if isinstance(session.streams, NonBlockingStreams):
            session.streams.on_reader_gone = self._end_now
        controls = Controls(self._devices)
        epoch = asyncio.get_running_loop().time()
        with contextlib.closing(Wires(self._devices, epoch)) as wires:
            session.site = wires.site
            terminal_link = session.terminal_link(
                address, folder, Simulator(controls.scene, controls.obey)
            )
            runtime = LiveLoop(wires.site, session.controller, epoch)
            if ports := ", ".join(str(wire.port.resolve()) for wire in wires.each):
                session.console.say(f"Modbus RTU at {site.lines.baud} baud on {ports}")
            for each in wires.site.scanners:
                session.console.say(printable(f"{each.name}: {each.protocol}, {each.address}"))
            orders = ScriptedCommands(self._world.script.commands, runtime.cabinet.commands)
            await session.drive(runtime, partial(self._observe, orders), terminal_link, keep=keep)

    def _end_now(self) -> None:
        self._end_s, self.waits_for_technician = 0.0, False

    def summary(self) -> str:
        judge, phrase = self.judge, self._session.console.phrase
        parts = [phrase(tr("Expectations: {} met, {} failed"), len(judge.met), len(judge.failed))]
        parts += [phrase(tr("{} past the end of the run"), len(judge.open))] * bool(judge.open)
        return ", ".join(parts) + "."

    def _judged(self, state: State) -> dict[str, bool]:
        """The real contacts. M counts as pulsing, and a relay that is not wired as its command."""
        judged = state.relays._asdict() | {"KF": state.KF}
        if self._is_wired:
            judged |= self._devices.relays(state.t) | {"M": state.relays.M}
        if self._world.railway:
            judged |= self._world.railway.crossing.indications()
        return judged

    def _observe(self, orders: ScriptedCommands, scan: Scan, state: State) -> None:
        session, judge, railway = self._session, self.judge, self._world.railway
        if session.stop.is_set():
            return
        while railway and railway.news:
            t, text = railway.news.popleft()
            when = session.console.phrase(tr("{} s"), f"{t:8.2f}")
            session.console.say(f"{when}  {text.to(session.console.language)}")
        session.observe(scan, state)
        if judge.open:
            judge.observe(state.t, self._judged(state), state.faults)
            if not judge.open and self._end_s == math.inf:
                session.console.say(
                    self.summary()
                    + " "
                    + session.console.phrase(tr("Traffic goes on until Ctrl-C."))
                )
        orders.give(state.t)
        progress = session.console.progress
        if progress and progress.is_due():
            progress.report(state.t, state.t / self._end_s if 0 < self._end_s < math.inf else None)
        if state.t >= max(self._end_s, self._world.in_use_until_s * self.waits_for_technician):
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
    lines = [
        {"name": name, "description": load_line(LINES / f"{name}.toml").name}
        for name in bundled_names(LINES)
    ]
    if as_json:
        print(json.dumps({"scenarios": scenarios, "sites": sites, "lines": lines}))
        return
    print("Scenarios (kszp sim NAME; add --fast for the long ones):")
    for scenario in scenarios:
        print("  {name:20} {duration_s:5g} s  {description}".format_map(scenario))
    for title, rows in (("Sites (--site NAME):", sites), ("Lines (kszp line):", lines)):
        print(title, *("  {name:20} {description}".format(**row) for row in rows), sep="\n")
