"""The scans of one scenario, in real or in virtual time, with its commands and its expectations."""

import asyncio
import contextlib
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
from kszp.core.scan import Scan
from kszp.core.state import State
from kszp.display.events import timed_line
from kszp.files.addresses import Address
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.service.controller_run import ControllerRun
from kszp.service.live_loop import LiveLoop
from kszp.service.live_view import LiveView
from kszp.service.standard_streams import NonBlockingStreams
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp.studies.virtual_time import ScriptedCommands
from kszp.terminal.controller_side.link import Simulator
from kszp.terminal.users import Users
from kszp_sim.controls import Controls
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.scenario.judge import Judge
from kszp_sim.world import World

_GUEST = tr("To give commands there, log in as {} with the password {}")
_PORTS = tr("Modbus RTU at {} baud on {}")


class ScenarioPlayer:
    """With `waits_for_technician`, it goes on past `end_s` while a commissioning is under way."""

    def __init__(
        self, run: ControllerRun, world: World, end_s: float, *, waits_for_technician: bool
    ) -> None:
        self._run, self._console, self._world = run, run.console, world
        self._end_s, self._waits_for_technician = end_s, waits_for_technician
        self._devices, self._uses_devices = Devices(world), True
        self.judge = Judge(world.script.expectations)
        if isinstance(view := run.console, LiveView):
            view.bodies, view.duration_s = world.bodies, end_s if end_s < math.inf else None

    def in_virtual_time(self, data: Path | None) -> None:
        """With a data folder it writes the archive too, dated as if the run had begun now."""
        run, world, began, feed = self._run, self._world, time.time(), None
        # Without the devices, a day on a railway line takes minutes and not an hour.
        self._uses_devices = not world.railway or LoopWithDevices.is_needed(run.site, world.script)
        loop = (
            LoopWithDevices(run.site, run.controller, self._devices)
            if self._uses_devices
            else LoopWithoutDevices(run.controller, world)
        )
        commands = ScriptedCommands(world.script.commands, loop.commands)
        with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
            if data:
                archive = ArchiveWriter(data, Run(secrets.token_hex(8), run.site), run.console.warn)
                feed = Feed(run.controller, run.coverage, archive.add, lambda t: began + t)
                stack.callback(archive.close)
                stack.callback(feed.note, "run", "controller", "stopped")
            for scan, state in loop.scans():
                self._on_scan(commands, scan, state)
                if feed:
                    feed.observe(scan, state)
                    archive.flush()
                if run.stop.is_set():
                    break

    async def in_real_time(self, http: Address, data: Path | None) -> None:
        """With no data folder, the terminal gets one that lasts as long as the run."""
        run, console = self._run, self._console
        if isinstance(console.streams, NonBlockingStreams):
            console.streams.on_reader_gone = self._end_now
        with contextlib.ExitStack() as stack:
            folder, controls = data or self._folder_with_guest(stack), Controls(self._devices)
            epoch = asyncio.get_running_loop().time()
            wires = stack.enter_context(contextlib.closing(Wires(self._devices, epoch)))
            run.site = wires.site  # which names the ports that have just been made
            terminal = run.terminal_link(http, folder, Simulator(controls.scene, controls.obey))
            loop = LiveLoop(run.site, run.controller, epoch)
            if ports := ", ".join(str(wire.port.resolve()) for wire in wires.each):
                console.say(_PORTS.format(self._world.site.lines.baud, ports))
            for scanner in run.site.scanners:
                console.say(f"{scanner.name}: {scanner.protocol}, {scanner.address}")
            commands = ScriptedCommands(self._world.script.commands, loop.cabinet.commands)
            on_scan = partial(self._on_scan, commands)
            await run.drive(loop, on_scan, terminal, finish_archive=bool(data))

    def summary(self) -> Text:
        judge = self.judge
        parts = [tr("Expectations: {} met, {} failed").format(len(judge.met), len(judge.failed))]
        if judge.open:
            parts.append(tr("{} past the end of the run").format(len(judge.open)))
        return verbatim("{}.").format(joined(parts))

    def _folder_with_guest(self, stack: contextlib.ExitStack) -> Path:
        """The product has no default password, so the guest gets a new one for each run."""
        scratch = tempfile.TemporaryDirectory(prefix="kszp-", ignore_cleanup_errors=True)
        folder, password = Path(stack.enter_context(scratch)), secrets.token_hex(5)
        # Hashing a password is slow on purpose, and the first scan must not wait for it.
        stack.enter_context(ThreadPoolExecutor()).submit(Users(folder).add, "guest", password)
        self._console.announce(_GUEST.format("guest", password))
        return folder

    def _end_now(self) -> None:
        self._end_s, self._waits_for_technician = 0.0, False

    def _on_scan(self, commands: ScriptedCommands, scan: Scan, state: State) -> None:
        run, console, world = self._run, self._console, self._world
        if run.stop.is_set():
            return
        while world.railway and world.railway.news:
            t, news = world.railway.news.popleft()
            console.say(timed_line(console.language, t, str(news)))
        run.observe(scan, state)
        if self.judge.open:
            self.judge.observe(state.t, self._relays_to_judge(state), state.faults)
            if not self.judge.open and self._end_s == math.inf:
                console.say(joined((self.summary(), tr("Traffic goes on until Ctrl-C.")), " "))
        commands.give(state.t)
        if console.progress.is_due() and not isinstance(console, LiveView):
            share = state.t / self._end_s if 0 < self._end_s < math.inf else None
            console.progress.say_time(state.t, share)
        if state.t >= max(self._end_s, world.in_use_until_s if self._waits_for_technician else 0):
            run.stop.set()

    def _relays_to_judge(self, state: State) -> dict[str, bool]:
        """The real contacts. The flasher M, and a relay that is not wired, count as commanded."""
        relays = state.relays._asdict() | {"KF": state.KF}
        if self._uses_devices:
            relays |= self._devices.relays(state.t) | {"M": state.relays.M}
        if self._world.railway:
            relays |= self._world.railway.crossing.indications()
        return relays
