"""The live loop: field -> core -> field, on the site's serial lines, scanners and APPS link."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack, closing
from pathlib import Path

from kszp.controller import Controller
from kszp.core.scan import Inputs, Scan
from kszp.core.state import State
from kszp.field.apps.key import Key, read_secret
from kszp.field.apps.udp import AppsSocket
from kszp.field.cabinet import Cabinet
from kszp.field.line_ports import ports_of
from kszp.field.modbus.line import Line
from kszp.field.modbus.line_log import LineLog
from kszp.field.modbus.sensor_polling import SensorChannel
from kszp.field.port import Port, PortError
from kszp.field.scanners.link import InboxLink
from kszp.files.errors import InputError, in_file
from kszp.messages.text import Text, verbatim
from kszp.site.model import Site

SCAN_EVERY_S = 0.04
SHORTEST_SENSOR_CYCLE_S, SHORTEST_MODULE_CYCLE_S = 0.04, 0.05
FIRST_SCAN_WITHIN_S = 0.45

ScanHandler = Callable[[Scan, State], None]
"""It is called after every scan, and must not block."""


def apps_key(site: Site) -> Key | None:
    """The key that signs the telegrams, if the site has APPS. Raises InputError."""
    try:
        return Key(read_secret(Path(site.apps.key_file))) if site.apps else None
    except InputError as error:
        raise _at_key(site, "apps.key_file", error.text) from None


def _at_key(site: Site, key: str, cause: Text) -> InputError:
    return in_file(site.path, verbatim("{}: {}").format(key, cause))


class LiveLoop:
    """Each line goes at its own pace, and each scan takes whatever has come since the last."""

    def __init__(self, site: Site, controller: Controller, epoch: float | None = None) -> None:
        self._site, self._controller = site, controller
        self._loop = asyncio.get_running_loop()
        self._epoch = self._loop.time() if epoch is None else epoch
        self._inputs_of_last_scan: Inputs | None = None
        self._socket: AppsSocket | None = None
        self.cabinet = Cabinet(site, self.clock, apps_key(site))
        self.warn: Callable[[Text], None] = lambda _: None

    def clock(self) -> float:
        return self._loop.time() - self._epoch

    async def run(
        self,
        on_scan: ScanHandler,
        stop: asyncio.Event,
        *others: Callable[[], Coroutine[None, None, None]],
    ) -> None:
        """Runs until `stop` is set or a task fails. Either way the relays are released.

        `others` are further tasks, which begin once the ports are open.
        """
        async with AsyncExitStack() as stack:
            lines = {key: await self._open(key, stack) for key in self._site.line_keys}
            if modules := lines.get("modules"):
                stack.push_async_callback(lambda: modules.talk(self.cabinet.modules.release()))
            if socket := self._open_socket():
                self._socket = stack.enter_context(closing(socket))
            async with asyncio.TaskGroup() as group:
                jobs = [
                    *self._beam_jobs(lines),
                    *self._scanner_jobs(),
                    *((self._drive(modules, on_scan),) if modules else ()),
                    self._scan(on_scan),
                    *map(self._keep_open, lines, lines.values()),
                    *((socket.keep_sending(), socket.keep_hearing()) if socket else ()),
                    *(other() for other in others),
                ]
                tasks = [group.create_task(job) for job in jobs]
                await stop.wait()
                for task in tasks:
                    task.cancel()

    async def _open(self, key: str, stack: AsyncExitStack) -> Line:
        port = Port(ports_of(self._site)[key], self._site.lines.of(key))
        stack.push_async_callback(port.close)
        try:
            await port.open()
        except PortError as error:
            raise _at_key(self._site, f"lines.{key}", error.text) from None
        return Line(port)

    def _keep_open(self, key: str, line: Line) -> Coroutine[None, None, None]:
        log = LineLog(key, line, self.clock, self.warn)
        line.on_answer = log.answer
        return line.port.keep_open(log.port_trouble)

    def _open_socket(self) -> AppsSocket | None:
        site, cabinet = self._site, self.cabinet
        if not (site.apps and cabinet.apps):
            return None
        try:
            return AppsSocket(site.apps, cabinet.apps, self.clock, cabinet.modules.fresh_relays)
        except InputError as error:
            raise _at_key(site, "apps.listen", error.text) from None

    def _beam_jobs(self, lines: dict[str, Line]) -> list[Coroutine[None, None, None]]:
        if not self.cabinet.channels:
            return []
        polled = lines["channel_a"], lines["channel_b"]
        return [self._sweep(lines["sweep"]), *map(self._poll, polled, self.cabinet.channels)]

    def _scanner_jobs(self) -> list[Coroutine[None, None, None]]:
        """A scanner that is missing is a fault of its own, and no reason not to start."""
        inbox, bad = self.cabinet.scanners, self.cabinet.bad_replies
        return [
            InboxLink(scanner, number, inbox, bad).keep_running()
            for number, scanner in enumerate(self._site.scanners)
        ]

    async def _sweep(self, line: Line) -> None:
        """Sweeps follow each other without waiting to be read, so every reading is a new one."""
        sweeps = self.cabinet.sweeps
        while True:
            line.broadcast(sweeps.start())
            # Nothing replies on this line. It is alive if the sensors report its sweeps.
            if sweeps.outage.is_alive(self.clock()):
                line.port.prove_alive()
            await asyncio.sleep(sweeps.period_s)

    async def _poll(self, line: Line, channel: SensorChannel) -> None:
        await asyncio.sleep(self.cabinet.sweeps.period_s)
        while True:
            next_at = self.clock() + SHORTEST_SENSOR_CYCLE_S
            await line.talk(channel.poll())
            await asyncio.sleep(next_at - self.clock())

    async def _drive(self, line: Line, on_scan: ScanHandler) -> None:
        modules = self.cabinet.modules
        while True:
            next_at = self.clock() + SHORTEST_MODULE_CYCLE_S
            await line.talk(modules.listen())
            if self._inputs_of_last_scan not in (None, modules.inputs()):
                self._step(on_scan)  # so that this cycle's writes already follow the contacts
            await line.talk(modules.drive())
            await asyncio.sleep(next_at - self.clock())

    async def _scan(self, on_scan: ScanHandler) -> None:
        """The first scan waits a little for every device, or it would find them all silent."""
        latest = self.clock() + FIRST_SCAN_WITHIN_S
        while self.clock() < latest and not self._all_heard():  # noqa: ASYNC110
            await asyncio.sleep(SCAN_EVERY_S / 4)
        while True:
            self._step(on_scan)
            await asyncio.sleep(SCAN_EVERY_S)

    def _all_heard(self) -> bool:
        cabinet = self.cabinet
        return (
            bool(cabinet.modules.cycles or not cabinet.modules.links)
            # A channel's first polling cycle only learns each sensor's sweep number.
            and all(channel.cycles > 1 for channel in cabinet.channels)
            and cabinet.scanners.all_heard
        )

    def _step(self, on_scan: ScanHandler) -> None:
        scan = self.cabinet.scan()
        state = self.cabinet.modules.verdict = self._controller.step(scan)
        self._inputs_of_last_scan = scan.inputs
        if self._socket:
            self._socket.send()
        on_scan(scan, state)
