"""`kszp replay`."""

import argparse
import io
import os
import sys
from contextlib import closing
from pathlib import Path

from kszp.archive.checkpoint import proof_for, resume
from kszp.archive.trace import Trace
from kszp.cli import BLIND_SITE, OK
from kszp.cli.console import Console, JsonConsole, Progress
from kszp.cli.streams import Streams
from kszp.files.errors import InputError
from kszp.site.file import load_site


def main(arguments: argparse.Namespace) -> int:
    site, streams = load_site(arguments.site), Streams()
    name = "standard input" if arguments.trace == "-" else arguments.trace
    console = JsonConsole(streams, site) if arguments.json else Console(streams)
    with _open(arguments.trace) as file, closing(console):
        trace = Trace(file, name, site, console.warn)
        coverage = proof_for(trace.checkpoint)(site)
        if not coverage.covered:
            console.warn(f"{site.path}: {BLIND_SITE}")
        controller = resume(site, coverage, trace.memory, trace.checkpoint, console.warn)
        size = os.fstat(file.fileno()).st_size if file.seekable() else 0
        progress = console.progress = Progress(streams)
        scans = 0
        for scan in trace:
            console.show(controller.step(scan))
            scans += 1
            if not scans % 256 and progress.is_due():
                progress.report(scan.t, file.tell() / size if size > 1 << 16 else None)
        if not arguments.json:
            console.say(console.phrase("Replayed {} scans, up to {} s.", scans, f"{scan.t:.12g}"))
    return OK


def _open(name: str) -> io.BufferedReader:
    try:
        if name == "-":
            return open(sys.stdin.fileno(), "rb", closefd=False)
        return Path(name).open("rb")
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
