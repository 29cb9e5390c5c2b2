"""The live runtime on real pseudo-terminals, under an event loop whose clock jumps."""

import asyncio
import concurrent.futures
import contextlib
import selectors
from dataclasses import dataclass, field, replace

from kszp.api import Controller
from kszp.core.state import AT_REST
from kszp.service.live_loop import LiveLoop
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.script.model import Script
from kszp_sim.world import World, taught
from tests.helpers import proved

RESTING = AT_REST._asdict()


class _JumpingSelector(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout=None):
        """Polling a pseudo-terminal makes the kernel hand over all that was written to it."""
        ready = super().select(0)
        self.now += 1e-6 if ready else max(timeout, 1e-6)
        return ready


class JumpingLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self.selector = _JumpingSelector()
        super().__init__(self.selector)

    def time(self):
        return self.selector.now

    def run_in_executor(self, executor, function, *arguments):
        """It is done at once, but the loop goes round before that is known, as with a thread."""
        done = concurrent.futures.Future()
        try:
            done.set_result(function(*arguments))
        except Exception as error:
            done.set_exception(error)
        return asyncio.wrap_future(done, loop=self)


def jumping(main):
    failures = []
    with asyncio.Runner(loop_factory=JumpingLoop) as runner:
        runner.get_loop().set_exception_handler(lambda _, context: failures.append(context))
        result = runner.run(main)
    assert not failures
    return result


@dataclass
class Run:
    devices: Devices
    scans: list = field(default_factory=list)
    states: list = field(default_factory=list)
    real: list = field(default_factory=list)  # the time and the real relays, at each scan
    requests: list = field(default_factory=list)  # line, time and request
    warnings: list = field(default_factory=list)
    runtime: LiveLoop = None
    wires: Wires = None

    @property
    def codes(self):
        return {code for state in self.states for code in state.faults}

    @property
    def bad(self):
        return self.runtime.cabinet.bad_replies

    def shown(self, code):
        """From when to when."""
        times = [state.t for state in self.states if code in state.faults]
        return times[0], times[-1]

    def rests_from(self, start):
        return all(relays == RESTING for t, relays in self.real if t >= start)

    def longest_unread_s(self, receiver):
        """On channel 1."""
        times = [scan.t for scan in self.scans if scan.levels[receiver - 1] is not None]
        return max(b - a for a, b in zip(times, [*times[1:], self.scans[-1].t], strict=True))


def wired(
    seconds,
    *faults,
    name="single-track",
    site=None,
    world=None,
    devices=None,
    each_scan=None,
    **script,
):
    """`site` is the named one with other settings."""
    site, coverage = taught(site or proved(name)[0]), proved(name)[1]
    run = Run(devices or Devices(world or World(site, Script(faults=faults, **script), seed=1)))

    async def main():
        stop = asyncio.Event()

        def observe(scan, state):
            run.scans.append(scan)
            run.states.append(state)
            run.real.append((state.t, run.devices.relays(run.wires.t)))
            if each_scan:
                each_scan(run, state)
            if state.t >= seconds:
                stop.set()

        with contextlib.closing(Wires(run.devices, epoch=0.0)) as run.wires:
            for wire in run.wires.each:
                wire.tap = lambda *heard: run.requests.append(heard)
            served = run.wires.site
            on_wires = replace(site, lines=served.lines, apps=served.apps, scanners=served.scanners)
            run.runtime = LiveLoop(on_wires, Controller(site, coverage), epoch=0.0)
            run.runtime.warn = lambda text: run.warnings.append(text.en)
            await run.runtime.run(observe, stop)

    jumping(main())
    return run
