"""What `run` and `sim` share: a controller with its console, its files and its terminal."""

import argparse
import asyncio
import secrets
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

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
from kszp.files.errors import InputError
from kszp.messages.text import printable, tr
from kszp.service.console import Console, JsonConsole
from kszp.service.error_counts import ErrorCounts
from kszp.service.live_loop import LiveLoop, Observer
from kszp.service.live_view import LiveView, wants_view
from kszp.service.log import Log
from kszp.service.standard_streams import NonBlockingStreams, StandardStreams
from kszp.service.systemd import output_is_journal
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.terminal.controller_side.link import Simulator, TerminalLink
from kszp.terminal.protocol import RunInfo
from kszp.terminal.tls import tls_context

FINISH_ARCHIVE_WITHIN_S = 8.0


@dataclass
class Session:
    site: Site
    coverage: Coverage
    controller: Controller
    console: Console
    streams: StandardStreams
    recorder: Recorder | None
    keeper: StateSaver | None
    tallies: ErrorCounts
    stop: asyncio.Event = field(default_factory=asyncio.Event)

    def observe(self, scan: Scan, state: State) -> None:
        if self.keeper:
            self.keeper.keep(state.t, self.controller.memory)
        if self.recorder:
            self.recorder.add(scan, Decision.of(state))
        self.console.show(state)
        self.tallies.observe(scan)

    def terminal_link(
        self, address: Address, folder: Path, simulator: Simulator | None = None
    ) -> TerminalLink:
        """To the terminal, which `drive` starts."""
        tls_context(self.site)
        crossing = RunInfo(self.site, self.coverage, secrets.token_hex(8), folder, bool(simulator))
        return TerminalLink(crossing, address, self.controller, self._tell, simulator)

    async def drive(
        self,
        runtime: LiveLoop,
        observe: Observer,
        terminal_link: TerminalLink,
        *,
        keep: bool = True,
    ) -> None:
        """Until `stop` is set, or SIGINT, SIGTERM or SIGHUP. `keep`: finish the archive."""
        loop, cabinet, console = asyncio.get_running_loop(), runtime.cabinet, self.console
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                loop.add_signal_handler(number, self.stop.set)
        self.tallies.bad_replies, cabinet.next_command = (
            cabinet.bad_replies,
            terminal_link.next_command,
        )
        cabinet.next_background = terminal_link.next_background
        runtime.warn = lambda text: console.warn(text.to(console.language))
        if isinstance(console, LiveView):
            console.bad_replies = cabinet.bad_replies

        def observe_all(scan: Scan, state: State) -> None:
            observe(scan, state)
            terminal_link.observe(scan, state, cabinet)

        clean = False
        try:
            await runtime.run(observe_all, self.stop, terminal_link.keep_running)
            clean = True
        finally:
            terminal_link.close(clean=clean, within_s=FINISH_ARCHIVE_WITHIN_S * keep)
        console.close()
        self.tallies.report()
        if unreleased := cabinet.modules.unreleased:
            modules = ", ".join(map(codes.no_answer, unreleased))
            console.warn(f"stopped, but only the watchdog can release the relays ({modules})")
        else:
            console.say(console.phrase(tr("Stopped. Every relay is released.")))

    def _tell(self, kind: str, text: str) -> None:
        if kind == "listening":
            self.console.announce(self.console.phrase(tr("The terminal is at {}"), printable(text)))
        else:
            self.console.warn(printable(text))


@contextmanager
def open_session(
    arguments: argparse.Namespace, site: Site, coverage: Coverage, data: Path | None, *, live: bool
) -> Iterator[Session]:
    record: Path | None = arguments.record
    if record and record.suffix == ".toml":
        raise InputError(f"{record}: a recording is JSON Lines; give it a name such as run.jsonl")
    with ExitStack() as stack:
        streams = NonBlockingStreams() if live else StandardStreams()
        stack.callback(streams.close)
        console = Console(streams)
        if arguments.json:
            console = JsonConsole(streams, site)
        elif live and wants_view():
            console = LiveView(streams, site, coverage)
        elif arguments.command == "run":
            console = Log(streams, to_journal=output_is_journal())
        stack.callback(console.close)

        saved = SavedState(data, site) if data else None
        if saved:
            stack.callback(saved.close)
        memory = saved.load(console.warn) if saved else Memory()
        recorder = None
        if record:
            recorder = Recorder(record, Recording(site, memory), console.warn, live=live)
            stack.callback(recorder.close)
        controller = Controller(site, coverage, memory)
        if isinstance(console, LiveView):
            console.insight = controller.insight
        keeper = StateSaver(saved, console.warn) if saved else None
        if keeper:
            stack.push(lambda error, *_: keeper.close(controller.memory, clean=error is None))
        yield Session(
            site, coverage, controller, console, streams, recorder, keeper, ErrorCounts(console)
        )
