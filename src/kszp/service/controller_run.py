"""What `run` and `sim` share: a controller with its console, its files and its terminal."""

import asyncio
import secrets
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from kszp.archive.saved_state import SavedState
from kszp.archive.state_saver import StateSaver
from kszp.archive.traces.decisions import Decision
from kszp.archive.traces.recorder import Recorder
from kszp.archive.traces.writer import Recording
from kszp.controller import Controller
from kszp.core import codes
from kszp.core.scan import Memory, Scan
from kszp.core.state import State
from kszp.files.addresses import Address
from kszp.files.errors import in_file
from kszp.messages.text import Text, tr
from kszp.service.console import Console, JsonConsole
from kszp.service.error_counts import ErrorCounts
from kszp.service.live_loop import LiveLoop, ScanHandler
from kszp.service.live_view import LiveView, has_text_terminal
from kszp.service.log import Log
from kszp.service.standard_streams import NonBlockingStreams, StandardStreams
from kszp.service.systemd import output_is_journal
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.terminal.controller_side.link import Simulator, TerminalLink
from kszp.terminal.protocol import RunInfo
from kszp.terminal.tls import tls_context

FINISH_ARCHIVE_WITHIN_S = 8.0
_NOT_A_RECORDING = tr("a recording is JSON Lines; give it a name such as run.jsonl")
_NOT_RELEASED = tr("stopped, but only the watchdog can release the relays ({})")


class RunOptions(NamedTuple):
    http: Address  # of the web terminal
    data: Path | None = None  # the folder for the saved state, the archive and the users
    record: Path | None = None
    as_json: bool = False


@dataclass
class ControllerRun:
    site: Site
    coverage: Coverage
    controller: Controller
    console: Console
    recorder: Recorder | None
    saver: StateSaver | None
    error_counts: ErrorCounts
    stop: asyncio.Event = field(default_factory=asyncio.Event)

    def observe(self, scan: Scan, state: State) -> None:
        if self.saver:
            self.saver.keep(state.t, self.controller.memory)
        if self.recorder:
            self.recorder.add(scan, Decision.of(state))
        self.console.show(state)
        self.error_counts.observe(scan)

    def terminal_link(
        self, address: Address, folder: Path, simulator: Simulator | None = None
    ) -> TerminalLink:
        """The terminal's process is not started until `drive`."""
        tls_context(self.site)  # a bad certificate is bad input, and must stop the start
        run = RunInfo(self.site, self.coverage, secrets.token_hex(8), folder, bool(simulator))
        return TerminalLink(run, address, self.controller, self._hear_terminal, simulator)

    async def drive(
        self,
        live_loop: LiveLoop,
        on_scan: ScanHandler,
        terminal: TerminalLink,
        *,
        finish_archive: bool = True,
    ) -> None:
        """Runs the loop until `stop` is set, or until SIGINT, SIGTERM or SIGHUP."""
        cabinet, console = live_loop.cabinet, self.console
        self._stop_on_signals()
        cabinet.next_command = terminal.next_command
        cabinet.next_background = terminal.next_background
        live_loop.warn, self.error_counts.bad_replies = console.warn, cabinet.bad_replies
        if isinstance(console, LiveView):
            console.bad_replies = cabinet.bad_replies

        def after_scan(scan: Scan, state: State) -> None:
            on_scan(scan, state)
            terminal.observe(scan, state, cabinet)

        clean = False
        try:
            await live_loop.run(after_scan, self.stop, terminal.keep_running)
            clean = True
        finally:
            terminal.close(clean=clean, within_s=FINISH_ARCHIVE_WITHIN_S if finish_archive else 0)
        console.close()
        self.error_counts.report()
        if unreleased := cabinet.modules.unreleased:
            console.warn(_NOT_RELEASED.format(", ".join(map(codes.no_answer, unreleased))))
        else:
            console.say(tr("Stopped. Every relay is released."))

    def _stop_on_signals(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            is_under_nohup = number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN
            if not is_under_nohup:
                asyncio.get_running_loop().add_signal_handler(number, self.stop.set)

    def _hear_terminal(self, kind: str, text: Text | str) -> None:
        if kind == "listening":
            self.console.announce(tr("The terminal is at {}").format(text))
        else:
            self.console.warn(text)


@contextmanager
def open_run(
    site: Site, coverage: Coverage, options: RunOptions, *, live: bool, is_service: bool = False
) -> Iterator[ControllerRun]:
    """`live` means in real time, where nothing may wait for the disk or for a reader."""
    if options.record and options.record.suffix == ".toml":
        raise in_file(options.record, _NOT_A_RECORDING)
    with ExitStack() as stack:
        streams = NonBlockingStreams() if live else StandardStreams()
        stack.callback(streams.close)
        console = Console(streams, site)
        if options.as_json:
            console = JsonConsole(streams, site)
        elif live and has_text_terminal():
            console = LiveView(streams, site, coverage)
        elif is_service:
            console = Log(streams, site, to_journal=output_is_journal())
        stack.callback(console.close)

        saved = SavedState(options.data, site) if options.data else None
        if saved:
            stack.callback(saved.close)
        memory = saved.load(console.warn) if saved else Memory()
        recorder = None
        if options.record:
            recorder = Recorder(options.record, Recording(site, memory), console.warn, live=live)
            stack.callback(recorder.close)
        controller = Controller(site, coverage, memory)
        if isinstance(console, LiveView):
            console.insight = controller.insight
        saver = StateSaver(saved, console.warn) if saved else None
        if saver:
            stack.push(lambda error, *_: saver.close(controller.memory, clean=error is None))
        counts = ErrorCounts(console)
        yield ControllerRun(site, coverage, controller, console, recorder, saver, counts)
