"""`kszp replay`."""

import argparse
import os
from contextlib import closing

from kszp.archive.traces.checkpoint import proof_for, resume
from kszp.archive.traces.decisions import Comparison
from kszp.archive.traces.reader import Trace, open_trace
from kszp.cli import OK
from kszp.files.file_kinds import wrong_kind_error
from kszp.messages.text import tr
from kszp.planning.warnings.beam_wording import BLIND_SITE
from kszp.service.console import Console, DifferenceWarnings, JsonConsole, Progress
from kszp.service.standard_streams import StandardStreams
from kszp.site.background import require_background
from kszp.site.config.site_file import load_site


def main(arguments: argparse.Namespace) -> int:
    site, streams = load_site(arguments.site), StandardStreams()
    name = "standard input" if arguments.trace == "-" else arguments.trace
    console = JsonConsole(streams, site) if arguments.json else Console(streams)
    if arguments.trace != "-" and (mixed_up := wrong_kind_error(arguments.trace, "trace")):
        raise mixed_up
    with open_trace(arguments.trace) as file, closing(console):
        trace = Trace(file, name, site, console.warn)
        if not trace.memory.backgrounds:  # a recording has the ones that it was made with
            require_background(site)
        coverage = proof_for(trace.checkpoint)(site)
        if not coverage.covered:
            console.warn(BLIND_SITE.format(site.path).en)
        controller = resume(site, coverage, trace.memory, trace.checkpoint, console.warn)
        size = os.fstat(file.fileno()).st_size if file.seekable() else 0
        progress = console.progress = Progress(streams)
        scans, comparison, warnings = 0, Comparison(), DifferenceWarnings(console)
        for scan in trace:
            console.show(state := controller.step(comparison.fitted(scan)))
            if trace.decided:
                warnings.add(comparison.observe(trace.decided, state))
            scans += 1
            if not scans % 256 and progress.is_due():
                progress.report(scan.t, file.tell() / size if size > 1 << 16 else None)
        warnings.add(comparison.unfinished())
        warnings.close()
        if not arguments.json:
            console.say(
                console.phrase(tr("Replayed {} scans, up to {} s."), scans, f"{scan.t:.12g}")
            )
    return OK
