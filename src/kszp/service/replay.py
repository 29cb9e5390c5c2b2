"""Putting a recorded or written trace through the controller."""

import io
import os
from contextlib import closing

from kszp.archive.traces.checkpoint import proof_for, resume
from kszp.archive.traces.decisions import Comparison, Difference
from kszp.archive.traces.reader import Trace, open_trace
from kszp.controller import Controller
from kszp.display.differences import MORE, difference_text
from kszp.files.file_kinds import wrong_kind_error
from kszp.messages.text import tr
from kszp.planning.warnings.beam_wording import BLIND_SITE
from kszp.service.console import Console, JsonConsole
from kszp.service.standard_streams import StandardStreams
from kszp.site.background import require_background
from kszp.site.model import Site

DIFFERENCES_SHOWN = 50
_SCANS_BETWEEN_LOOKS_AT_THE_CLOCK = 256
_LEAST_BYTES_FOR_A_SHARE = 1 << 16  # reading runs ahead, so a small file looks finished at once
_REPLAYED = tr("Replayed {} scans, up to {:.12g} s.")


def replay(site: Site, path: str, *, as_json: bool) -> None:
    """Prints what the controller decides. The path "-" is standard input."""
    if path != "-" and (error := wrong_kind_error(path, "trace")):
        raise error
    name = str(tr("standard input")) if path == "-" else path
    console = (JsonConsole if as_json else Console)(StandardStreams(), site)
    with open_trace(path) as file, closing(console):
        trace = Trace(file, name, site, console.warn)
        scans, last_t = _play(trace, file, _controller_for(trace, site, console), console)
        if not as_json:
            console.say(_REPLAYED.format(scans, float(last_t)))


def _controller_for(trace: Trace, site: Site, console: Console) -> Controller:
    """A controller in the state in which the trace begins."""
    if not trace.memory.backgrounds:  # a recording has the ones that it was made with
        require_background(site)
    coverage = proof_for(trace.checkpoint)(site)
    if not coverage.covered:
        console.warn(BLIND_SITE.format(site.path))
    return resume(site, coverage, trace.memory, trace.checkpoint, console.warn)


def _play(
    trace: Trace, file: io.BufferedReader, controller: Controller, console: Console
) -> tuple[int, float]:
    """Gives the number of scans, and the time of the last."""
    size = os.fstat(file.fileno()).st_size if file.seekable() else 0
    scans, t, comparison, warnings = 0, 0.0, Comparison(), _DifferenceWarnings(console)
    for scans, scan in enumerate(trace, 1):
        t, state = scan.t, controller.step(comparison.fitted(scan))
        console.show(state)
        if trace.decided:
            warnings.add(comparison.observe(trace.decided, state))
        if not scans % _SCANS_BETWEEN_LOOKS_AT_THE_CLOCK and console.progress.is_due():
            share = file.tell() / size if size > _LEAST_BYTES_FOR_A_SHARE else None
            console.progress.say_time(t, share)
    warnings.add(comparison.unfinished())
    warnings.close()
    return scans, t


class _DifferenceWarnings:
    """Names the first places where a replay differs from its recording, and counts the rest."""

    def __init__(self, console: Console) -> None:
        self._console, self._count = console, 0

    def add(self, difference: Difference | None) -> None:
        if difference:
            self._count += 1
            if self._count <= DIFFERENCES_SHOWN:
                self._console.warn(difference_text(difference))

    def close(self) -> None:
        if self._count > DIFFERENCES_SHOWN:
            self._console.warn(MORE.format(self._count - DIFFERENCES_SHOWN))
