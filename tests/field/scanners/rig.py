"""One simulated scanner behind a network that can misbehave, on real loopback sockets."""

import asyncio
import contextlib
import math
from dataclasses import replace
from itertools import pairwise

from kszp.field.scanners.link import Link
from kszp.files.addresses import numeric_address
from kszp.site.config.site_file import load_site
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.scanners.servers import ScannerServer
from kszp_sim.script.model import FIRST_SCANNER, SCANNER_LINE, DeviceFault, Script
from kszp_sim.world import World
from tests.wired import jumping

SITE = load_site("scanned-double")
SERIAL = "hokuyo-scip on a serial port"


def fault(kind, at_s, until_s=math.inf, **more):
    return DeviceFault(at_s, until_s, kind, FIRST_SCANNER, SCANNER_LINE, **more)


def now():
    return asyncio.get_running_loop().time()


class Network:
    """What a scanner sends is changed by `change`, and kept back until `due` says."""

    def __init__(self, address, change, due):
        self._address, self._change, self._due = numeric_address(address), change, due
        self.sent, self.connections = [], 0

    async def serve(self, reader, writer):
        self.connections += 1
        from_scanner, to_scanner = await asyncio.open_connection(*self._address)
        queue = asyncio.Queue()

        async def up():
            while data := await reader.read(1 << 16):
                self.sent.append(data)
                to_scanner.write(data)

        async def down():
            while data := await from_scanner.read(1 << 16):
                queue.put_nowait((self._due(now()), self._change(now(), data)))

        async def deliver():
            while not writer.is_closing():
                at, data = await queue.get()
                await asyncio.sleep(at - now())
                writer.write(data)

        tasks = [asyncio.create_task(each()) for each in (up, down, deliver)]
        try:
            with contextlib.suppress(asyncio.CancelledError):
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            writer.close()
            to_scanner.close()


@contextlib.asynccontextmanager
async def served(handle):
    async with await asyncio.start_server(handle, "127.0.0.1", 0) as server:
        yield "{}:{}".format(*server.sockets[0].getsockname())


class Rig:
    """Use it in `async with`. `scanner` is what a site file would say."""

    def __init__(self, protocol, *faults, change=None, due=None, folder=None, **plan):
        address = "/dev/null" if protocol == SERIAL else "127.0.0.1:1"
        plan = {"protocol": protocol.split()[0], "address": address, "step_deg": 2.0} | plan
        self.scanner = replace(SITE.scanners[0], **plan)
        world = World(replace(SITE, scanners=(self.scanner,)), Script(faults=faults), seed=1)
        self.devices, self._folder = Devices(world), folder
        self._meddling = change or (lambda t, data: data), due or (lambda t: t)
        self._stack = contextlib.AsyncExitStack()
        self.made = []  # the time and the distances of each scan, in the order of making
        self.device = device = self.devices.scanners[0]
        measure = device.measure

        def noted(t):
            if found := measure(t):
                self.made.append((device.measured_at, found))
            return found

        device.measure = noted

    def _now(self):
        self.devices.advance(t := now() - self._began)
        return t

    def plug_in(self):
        port = self._folder and self._folder / "tty-scanner"
        self.server = ScannerServer(self.device, self._now, port)

    async def __aenter__(self):
        self._began = now()
        self.plug_in()
        self._stack.callback(lambda: self.server.close())
        address = self.server.address
        if "/" not in address:
            self.network = Network(address, *self._meddling)
            address = await self._stack.enter_async_context(served(self.network.serve))
        self.scanner = replace(self.scanner, address=address)
        return self

    async def __aexit__(self, *_):
        await asyncio.sleep(0.01)  # for the last words
        await self._stack.aclose()

    def made_at(self, echoes):
        """None if the scanner never made such a scan."""
        listed = echoes.mm.tolist()
        return next((t for t, each in reversed(self.made) if each.mm.tolist() == listed), None)


class Watched(Link):
    def __init__(self, scanner):
        super().__init__(scanner)
        self.scans, self.problems, self.flaws = [], [], set()

    def on_scan(self, echoes, age_s):
        self.scans.append((now(), age_s, echoes))

    def on_problem(self, problem):
        self.problems.append((now(), problem))

    def on_bad_telegram(self, flaw):
        self.flaws.add(flaw)

    def on_bytes(self, data, facts):
        self.facts = facts

    def between(self, start, end):
        return [echoes for t, _, echoes in self.scans if start <= t < end]

    def kinds(self, start, end):
        """Those that the inbox would have shown at some time between."""
        before = [problem for t, problem in self.problems if t < start][-1:]
        within = [problem for t, problem in self.problems if start <= t < end]
        return {each.kind for each in before + within}

    def longest_gap_s(self, start, end):
        times = [start, *(t for t, _, _ in self.scans if start < t < end), end]
        return max(b - a for a, b in pairwise(times))


def watch(rig, seconds, meanwhile=None, **scanner):
    """In virtual time. Every scan that is taken must be one that was made, and truly fresh."""

    async def main():
        async with rig:
            link = Watched(replace(rig.scanner, **scanner))
            task = asyncio.create_task(link.keep_running())
            if meanwhile:
                await meanwhile()
            await asyncio.wait([task], timeout=seconds - now())
            assert not task.done()
            task.cancel()
            await asyncio.wait([task])
        return link

    link = jumping(main())
    for t, age_s, echoes in link.scans:
        assert t - rig.made_at(echoes) <= age_s + 0.002 < 0.203
    return link
