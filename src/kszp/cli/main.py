"""The command line. Each command's module is imported only when it is needed, to start sooner."""

import argparse
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from kszp.cli import BAD_INPUT, OK
from kszp.cli.parser import make_parser
from kszp.files.errors import InputError
from kszp.messages.language import speaking


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser().parse_args(argv)
    with speaking(getattr(arguments, "lang", None)):
        return _run(arguments)


def _run(arguments: argparse.Namespace) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's idle threads only slow the start
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        command = importlib.import_module(f"kszp.cli.{arguments.command}")
        gc.freeze()  # or every full collection would walk all the libraries, and hold up a scan
        status: int = command.main(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"kszp: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        # Stopping is how these end. The others were cut short, and must not look passed.
        return OK if arguments.command in ("run", "sim", "devices") else 128 + signal.SIGINT
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return OK
    finally:
        signal.signal(signal.SIGTERM, before)
    return status
