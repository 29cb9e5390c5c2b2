"""The entry point, and what every command does about language, errors and signals."""

import argparse
import io
import os
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from kszp.cli import BAD_INPUT, INTERRUPTED, OK
from kszp.cli.parser import make_parser
from kszp.files.errors import DASHES, InputError
from kszp.messages.language import LANGUAGES, Language, speaking

_RUN_UNTIL_STOPPED = ("run", "sim", "devices")


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    with speaking(_language_among(words)):
        arguments = make_parser().parse_args(words)
    with _in_language(getattr(arguments, "lang", None)):
        return _run(arguments)


def _language_among(words: Sequence[str]) -> Language | None:
    """The help and the parser's errors need --lang before the parser has read it."""
    line = " ".join(words).lower()
    return next(
        (each for each in LANGUAGES if re.search(rf"[-{DASHES}]lang[= ]{each}\b", line)), None
    )


@contextmanager
def _in_language(language: Language | None) -> Iterator[None]:
    """The terminal's process writes to the log too, and it learns of --lang from the variable."""
    before = os.environ.get("LANGUAGE", "")
    os.environ["LANGUAGE"] = language or before
    try:
        with speaking(language):
            yield
    finally:
        os.environ["LANGUAGE"] = before


def _run(arguments: argparse.Namespace) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's idle threads only slow the start
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status: int = arguments.main(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"kszp: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        # Any other command has been cut short, and must not look as if it had passed.
        return OK if arguments.command in _RUN_UNTIL_STOPPED else INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return OK
    finally:
        signal.signal(signal.SIGTERM, before)
    return status
