"""Watching a rehearsal: its scans are held to the clock's pace, and go to a terminal of its own."""

import asyncio
import contextlib
import secrets
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from kszp.controller import Controller
from kszp.core.scan import Scan
from kszp.core.state import State
from kszp.messages.text import Text, tr, verbatim
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site, Terminal
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.virtual_time import VIRTUAL_SCAN_S
from kszp.terminal.controller_side.link import Simulator, TerminalLink
from kszp.terminal.protocol import RunInfo

FREE_PORT = "127.0.0.1", 0  # the usual one may be a real controller's
LISTENS_WITHIN_S = 60.0
_AT = tr("Watch it in a browser at {}")


@contextlib.contextmanager
def shown_in_terminal(
    site: Site,
    coverage: Coverage,
    controller: Controller,
    loop: LoopWithDevices,
    simulator: Simulator,
    tell: Callable[[Text], None],
) -> Iterator[Iterator[tuple[Scan, State]]]:
    """Gives the scans, once the terminal listens. Its process and its archive end with this."""
    heard: list[str] = []

    def hear(kind: str, text: Text | str) -> None:
        heard.append(kind)
        tell(_AT.format(text) if kind == "listening" else verbatim("{}").format(text))

    def paced() -> Iterator[tuple[Scan, State]]:
        due_s = time.monotonic()
        for scan, state in loop.scans():
            terminal_link.observe(scan, state, loop.cabinet)
            yield scan, state
            due_s = max(due_s + VIRTUAL_SCAN_S, time.monotonic())
            runner.run(asyncio.sleep(due_s - time.monotonic()))

    with contextlib.ExitStack() as stack:
        scratch = tempfile.TemporaryDirectory(prefix="kszp-", ignore_cleanup_errors=True)
        folder = Path(stack.enter_context(scratch))
        plain = replace(site, terminal=Terminal())  # with none of the real one's certificates
        crossing = RunInfo(plain, coverage, secrets.token_hex(8), folder, is_simulated=True)
        terminal_link = TerminalLink(crossing, FREE_PORT, controller, hear, simulator)
        stack.callback(terminal_link.close, clean=True, within_s=0)
        runner = stack.enter_context(asyncio.Runner())
        stack.callback(runner.get_loop().create_task(terminal_link.keep_running()).cancel)
        scans = paced()
        next(state for _, state in scans if heard or state.t > LISTENS_WITHIN_S)
        yield scans
